//! Groups neighbouring passes into steps, each of which gets at most one barrier call.
//!
//! Raster passes over the same attachments share a rendering scope, which keeps the pixels on chip
//! on a tiled GPU. Independent dispatches and copies share a barrier and overlap on any GPU.

use std::ops::Range;

use stagger_api::{Queue, vk};

use super::context::{Context, PASS_QUEUES};
use super::dependencies::Node;
use super::footprint::Footprint;
use super::{Effect, PassKind, Role, Use};

/// An index into `Steps::list`. Those of one queue rise in the order that it runs them.
pub(super) type StepId = u32;

/// The step before all others, which runs nothing. As a time it means "never".
pub(super) const NEVER: StepId = 0;

pub(super) struct StepNode {
    pub queue: Queue,
    pub passes: Range<u32>,
}

pub(super) struct Steps {
    /// `NEVER`, the steps with passes, and a closing step for each queue.
    pub list: Vec<StepNode>,
    pub passes: Vec<u32>,
}

impl Steps {
    /// The step, without passes, in which a queue hands resources over to what follows the frame.
    pub fn closing(&self, queue: Queue) -> StepId {
        (self.list.len() - PASS_QUEUES.len() + queue.index()) as StepId
    }

    #[inline]
    pub fn queue(&self, step: StepId) -> Queue {
        self.list[step as usize].queue
    }

    #[inline]
    pub fn passes_of(&self, step: StepId) -> &[u32] {
        let passes = &self.list[step as usize].passes;
        &self.passes[passes.start as usize..passes.end as usize]
    }

    pub fn ids(&self) -> Range<StepId> {
        1..self.list.len() as StepId
    }
}

/// How the latest step to use a cell did so.
#[derive(Clone, Copy, Default)]
struct Claim {
    step: StepId,
    layout: vk::ImageLayout,
    written: bool,
}

pub(super) fn merge(context: &Context, nodes: &[Node], order: &[u32], budget: u64) -> Steps {
    let passes: Vec<_> = order.iter().map(|&position| nodes[position as usize].pass).collect();
    let footprint = Footprint::new(context, passes.iter().copied());
    let mut claims = vec![Claim::default(); context.cells.count()];
    let mut list = Vec::with_capacity(order.len() + 3);
    list.push(StepNode { queue: Queue::Graphics, passes: 0..0 });
    let mut waited = [None; 2];
    let mut step_bytes = 0;
    let mut previous: Option<&Node> = None;
    for (index, &position) in order.iter().enumerate() {
        let node = &nodes[position as usize];
        let open = list.len() - 1;
        let fresh = footprint.fresh[index];
        // A new wait would hold back the whole step, and a longer step would hold back its signal.
        let joins = context.optimizations.merging
            && previous.is_some_and(|previous| {
                previous.queue == node.queue
                    && node.awaits <= waited[node.queue.index()]
                    && (node.awaited || !previous.awaited)
                    && (fresh == 0 || step_bytes + fresh <= budget)
                    && can_share_step(context, previous.pass, node.pass, &claims, open as StepId)
            });
        if joins {
            list[open].passes.end += 1;
            step_bytes += fresh;
        } else {
            list.push(StepNode { queue: node.queue, passes: index as u32..index as u32 + 1 });
            step_bytes = footprint.live[index];
        }
        let step = list.len() as StepId - 1;
        for (_, usage, block) in context.uses(node.pass) {
            let claim = Claim { step, layout: usage.layout, written: usage.effect.changes_contents() };
            block.into_iter().for_each(|cell| claims[cell] = claim);
        }
        waited[node.queue.index()] = waited[node.queue.index()].max(node.awaits);
        previous = Some(node);
    }
    let end = passes.len() as u32;
    list.extend(PASS_QUEUES.map(|queue| StepNode { queue, passes: end..end }));
    Steps { list, passes }
}

fn can_share_step(context: &Context, previous: u32, pass: u32, claims: &[Claim], step: StepId) -> bool {
    let is_raster = |pass| context.pass(pass).kind == PassKind::Raster;
    if (is_raster(previous) || is_raster(pass)) && !continues_scope(context, previous, pass) {
        return false;
    }
    context.uses(pass).all(|(_, usage, block)| {
        // Rasterization order keeps the draws to one attachment in sequence.
        attachments(context, previous).any(|earlier| same_attachment(earlier, usage))
            || block.into_iter().all(|cell| {
                let claim = claims[cell];
                claim.step != step || (!claim.written && usage.effect == Effect::Read && claim.layout == usage.layout)
            })
    })
}

/// Whether `pass` draws to just the attachments of `previous`. It may add resolves.
pub(super) fn continues_scope(context: &Context, previous: u32, pass: u32) -> bool {
    let (earlier, later) = (context.pass(previous), context.pass(pass));
    let has = |pass, usage| attachments(context, pass).any(|candidate| same_attachment(candidate, usage));
    (earlier.kind, later.kind) == (PassKind::Raster, PassKind::Raster)
        && earlier.view_mask == later.view_mask
        && attachments(context, previous).next().is_some()
        && attachments(context, previous).all(|usage| has(pass, usage))
        && attachments(context, pass).all(|usage| {
            matches!(usage.role, Role::ColorResolve(_) | Role::DepthResolve)
                || (usage.effect != Effect::Clear && has(previous, usage))
        })
}

fn attachments<'a>(context: &Context<'a>, pass: u32) -> impl Iterator<Item = &'a Use> + use<'a> {
    context.structure.uses_of(pass).iter().filter(|usage| usage.role != Role::Plain)
}

fn same_attachment(a: &Use, b: &Use) -> bool {
    (a.role, a.resource, a.range, a.layout) == (b.role, b.resource, b.range, b.layout)
        && a.effect.changes_contents() == b.effect.changes_contents()
}
