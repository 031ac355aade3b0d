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
    /// Per step that `exits` can name, the ordinal of its submission.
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

    let nodes = dependencies::dependencies(context, &survivors.passes);
    let footprint = footprint::Footprint::new(context, survivors.passes.iter().copied());
    let budget = footprint.budget(context);
    let order = reorder::reorder(context, &nodes, footprint, budget);
    let steps = &merge::merge(context, &nodes, &order, budget);
    let attachments = &attachments::attachments(context, steps, &survivors.result_needed);

    let mut tracker = hazards::track(context, steps, &attachments.accesses);
    let exits = exits::exits(context, steps, &mut tracker);
    drafts::coalesce(&mut tracker.drafts, context.cells.count() > structure.resources.len());
    let mut waits = waits::Waits::new(steps, std::mem::take(&mut tracker.follows));

    let lives = &lifetimes::lifetimes(context, steps, &tracker, &waits);
    let hazards::Tracker { mut drafts, .. } = tracker;
    let (memory, extents) = memory::place(context, lives, steps.list.len());
    reuse::order_reuse(context, steps, lives, (&memory, &extents), &mut drafts, &mut waits);

    let cuts = submissions::cut(context, steps, &drafts, &waits, &exits);
    let sources = template::Sources { context, steps, attachments, drafts: &drafts, lives, waits: &waits, cuts: &cuts };
    Ok(Plan {
        memory,
        culled: survivors.culled,
        template: template::template(&sources),
        exits,
        ordinals: cuts.ordinals,
        families: device.families,
        narrow_barriers: optimizations.narrow_barriers,
    })
}
