//! The planner: a pure function from a graph's structure to a plan. It makes no Vulkan call.
//!
//! [`plan`] runs the stages, one a file, and [`Plan::link`] joins the result to earlier frames.

mod attachments;
mod cells;
mod context;
mod cull;
mod dependencies;
mod drafts;
mod entries;
mod exits;
mod footprint;
mod hazards;
mod input;
mod lifetimes;
mod link;
mod memory;
mod merge;
mod output;
mod packing;
mod queues;
mod reorder;
mod reuse;
mod submissions;
mod template;
#[cfg(test)]
mod tests;
mod validate;
mod waits;

use stagger_api::MemoryNeeds;

pub use input::Optimizations;
pub(crate) use input::{DeviceModel, Effect, Lifetime, PassKind, PassNode, ResourceNode, Role, Structure, Use};
pub(crate) use link::Continuity;
pub(crate) use output::{
    Attachment, Barrier, BarrierTarget, Cause, CullReason, Hazard, MemoryPlan, Placement, PlanError, Schedule, Step,
    Submission, SwapchainSync, Wait,
};

/// All that can be decided about a graph from its structure.
pub(crate) struct Plan {
    pub memory: MemoryPlan,
    /// In declaration order.
    pub culled: Vec<(u32, CullReason)>,
    template: template::Template,
    exits: Vec<exits::Exit>,
    heap_use: lifetimes::HeapUse,
    /// Per step that `exits` and `heap_use` can name, the ordinal of its submission.
    ordinals: Vec<u32>,
    families: entries::Families,
    narrow_barriers: bool,
}

/// Plans a graph. `needs` has an entry per resource, of which only the transients' are read.
pub(crate) fn plan(
    structure: &Structure,
    needs: &[MemoryNeeds],
    device: &DeviceModel,
    optimizations: Optimizations,
) -> Result<Plan, PlanError> {
    let context = &context::Context { structure, needs, device, optimizations, cells: cells::Cells::new(structure) };
    validate::validate(context)?;
    let survivors = cull::cull(context);
    let steps = &order(context, survivors.passes);
    let attachments = &attachments::attachments(context, steps, survivors.result_needed);

    let mut tracker = hazards::track(context, steps, &attachments.discards);
    let endings = exits::close(context, steps, &mut tracker);
    let hazards::Tracker { cells, mut drafts, follows, .. } = tracker;
    drafts::coalesce(&mut drafts, context.cells.count() > structure.resources.len());
    let mut waits = waits::Waits::new(steps, follows);
    let exits: Vec<_> = endings.iter().map(|ending| exits::summarize(context, &cells, &waits, ending)).collect();

    let lives = lifetimes::lifetimes(context, steps, cells, &drafts, &waits);
    let heap_use = lifetimes::HeapUse::new(&lives);
    let (memory, extents) = memory::place(context, &lives, steps.list.len());
    reuse::order_reuse(context, steps, lives, (&memory, extents), &mut drafts, &mut waits);

    let cuts = submissions::cut(context, steps, &drafts, &waits, &exits);
    let sources = template::Sources { context, steps, attachments, drafts: &drafts, waits: &waits, cuts: &cuts };
    Ok(Plan {
        memory,
        culled: survivors.culled,
        template: template::template(&sources),
        exits,
        heap_use,
        ordinals: cuts.ordinals,
        families: device.families,
        narrow_barriers: optimizations.narrow_barriers,
    })
}

/// Gives each surviving pass its queue and its step.
fn order(context: &context::Context, passes: Vec<u32>) -> merge::Steps {
    let nodes = dependencies::dependencies(context, &passes);
    let footprint = footprint::Footprint::new(context, passes.into_iter());
    let budget = footprint.budget(context);
    let order = reorder::reorder(context, &nodes, footprint, budget);
    merge::merge(context, &nodes, &order, budget)
}
