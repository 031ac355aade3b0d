//! When each transient holds its memory, as a happens-before order.
//!
//! Places in a list say nothing across queues, which run at their own pace. Two transients may
//! share memory only if the waits that the frame has anyway put one wholly before the other.

use super::Lifetime;
use super::context::{Context, PASS_QUEUES, other};
use super::drafts::{Draft, Kind};
use super::hazards::{CellState, Trace};
use super::merge::{NEVER, StepId, Steps};
use super::waits::Waits;

#[derive(Clone, Copy)]
pub(super) struct Life {
    pub resource: u32,
    /// Per queue, the first step that is the first to use some part of it.
    pub starts: [StepId; 2],
    /// Per queue, what the next occupant of its memory has to follow.
    pub ends: [Trace; 2],
    pub span: Span,
}

/// The times that decide whether memory can be shared. Each array has a step per queue.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub first: StepId,
    last: [StepId; 2],
    /// These steps can be ordered before all of its starts without a new wait.
    behind: [StepId; 2],
    /// Sharing with anything used after these would make it wait longer for the previous frame,
    /// and so stop one queue from running ahead of the other.
    horizon: [StepId; 2],
}

impl Span {
    #[inline]
    pub fn last(&self) -> StepId {
        self.last[0].max(self.last[1])
    }

    /// A bit for each queue on which it ends.
    pub fn queues(&self) -> u8 {
        u8::from(self.last[0] != NEVER) | u8::from(self.last[1] != NEVER) << 1
    }

    /// Whether `later` may take over its memory.
    #[inline]
    pub fn precedes(&self, later: &Self) -> bool {
        let within = |a: [StepId; 2], b: [StepId; 2]| (a[0] <= b[0]) & (a[1] <= b[1]);
        within(self.last, later.behind) & within(later.last, self.horizon)
    }

    /// A span that comes after just those that both of these come after.
    pub fn beside(&self, other: &Self) -> Self {
        let last = [0, 1].map(|queue| self.last[queue].max(other.last[queue]));
        Self { last, behind: [0, 1].map(|queue| self.behind[queue].min(other.behind[queue])), ..*self }
    }

    /// The span of memory that `later` has taken over.
    pub fn then(&self, later: &Self) -> Self {
        let horizon = [0, 1].map(|queue| self.horizon[queue].min(later.horizon[queue]));
        Self { last: later.last, horizon, ..*self }
    }
}

/// The transients that a surviving pass uses, in the order that they start.
pub(super) fn lifetimes(
    context: &Context,
    steps: &Steps,
    cells: Vec<CellState>,
    drafts: &[Draft],
    waits: &Waits,
) -> Vec<Life> {
    let mut indices = vec![u32::MAX; context.structure.resources.len()];
    let mut lives: Vec<Life> = Vec::with_capacity(indices.len());
    for draft in drafts.iter().filter(|draft| draft.kind == Kind::FirstUse) {
        let resource = draft.resource;
        if context.resource(resource).lifetime != Lifetime::Transient {
            continue;
        }
        if indices[resource as usize] == u32::MAX {
            indices[resource as usize] = lives.len() as u32;
            let mut ends = [Trace::default(); 2];
            for cell in context.cells.of_resource(resource) {
                for queue in PASS_QUEUES {
                    ends[queue.index()].add(cells[cell].outstanding(queue));
                }
            }
            let unbounded = [StepId::MAX; 2];
            let span =
                Span { first: draft.step, last: ends.map(|end| end.step), behind: unbounded, horizon: unbounded };
            lives.push(Life { resource, starts: [NEVER; 2], ends, span });
        }
        let Life { starts, span, .. } = &mut lives[indices[resource as usize] as usize];
        let queue = steps.queue(draft.step);
        if starts[queue.index()] == NEVER {
            starts[queue.index()] = draft.step;
            let (behind, far) = (waits.behind(draft.step, queue), other(queue).index());
            span.behind = [0, 1].map(|queue| span.behind[queue].min(behind[queue]));
            if behind[far] == NEVER {
                span.horizon[far] = span.last[far].max(waits.reached_by_end(steps, queue));
            }
        }
    }
    lives
}

/// Per queue, the first step in which a transient starts and the last in which one ends.
#[derive(Clone, Copy)]
pub(super) struct HeapUse {
    pub first: [StepId; 2],
    pub last: [StepId; 2],
}

impl HeapUse {
    pub fn new(lives: &[Life]) -> Self {
        let first = |queue: usize| lives.iter().map(|life| life.starts[queue]).filter(|&step| step != NEVER).min();
        let last = |queue: usize| lives.iter().map(|life| life.ends[queue].step).max();
        Self { first: [0, 1].map(|q| first(q).unwrap_or(NEVER)), last: [0, 1].map(|q| last(q).unwrap_or(NEVER)) }
    }
}
