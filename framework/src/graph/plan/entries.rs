//! Joins external resources to the state that earlier frames left them in, and updates that state.
//!
//! The reads in a `ResourceState` carry a promise: its writes are already visible to any of their
//! accesses in any of their stages. That is why a texture that is only read costs no barrier.

use stagger_api::vk::{ImageLayout, PipelineStageFlags2};
use stagger_api::{LastUse, Queue, ResourceState, Scope, Subresources, TimelineValues};

use super::context::{ALL_STAGES, PASS_QUEUES, execution, other};
use super::drafts::{Arrival, Draft};
use super::exits::{EarlierUses, Exit};
use super::hazards::Trace;
use super::{Barrier, BarrierTarget, Cause, Hazard, ResourceNode};

/// The family of each queue.
pub(super) type Families = [Option<u32>; 3];

/// The first use in the frame, on one queue, of a range of an external.
pub(super) struct Entry {
    /// An index into the template's steps.
    pub step: u32,
    pub resource: u32,
    queue: Queue,
    arrival: Arrival,
    is_image: bool,
    concurrent: bool,
    precedes_change: bool,
    shared: bool,
    range: Subresources,
    layout: ImageLayout,
    destination: Scope,
}

/// The owner, if the resource is exclusive to a family other than that of `queue`.
#[inline]
fn foreign_owner(state: &ResourceState, concurrent: bool, queue: Queue, families: &Families) -> Option<Queue> {
    let owner = if families[state.owner.index()].is_some() { state.owner } else { Queue::Graphics };
    (!concurrent && families[owner.index()] != families[queue.index()]).then_some(owner)
}

/// Orders what comes next on `queue` after the state's writes, and perhaps its reads. Returns the
/// source of the barrier that this takes, and raises `waits` for the other queues.
#[inline]
fn follow(state: &ResourceState, queue: Queue, reads_too: bool, waits: &mut TimelineValues) -> Scope {
    let mut source = Scope::NONE;
    for (index, wait) in waits.iter_mut().enumerate() {
        let (write, read) = (state.writes[index], if reads_too { state.reads[index] } else { LastUse::default() });
        if index != queue.index() {
            *wait = (*wait).max(write.value).max(read.value);
            continue;
        }
        if write.value != 0 {
            source = write.scope;
        }
        if read.value != 0 {
            source.stages |= read.scope.stages;
        }
    }
    source
}

impl Entry {
    pub fn new(draft: &Draft, arrival: Arrival, node: &ResourceNode, queue: Queue, step: u32) -> Self {
        let Draft { resource, range, new_layout: layout, destination, precedes_change, shared, .. } = *draft;
        let ResourceNode { is_image, concurrent, .. } = *node;
        Self {
            step,
            resource,
            queue,
            arrival,
            is_image,
            concurrent,
            precedes_change,
            shared,
            range,
            layout,
            destination,
        }
    }

    #[inline]
    fn changes(&self, state: &ResourceState, families: &Families) -> bool {
        (self.is_image && state.layout != self.layout)
            || foreign_owner(state, self.concurrent, self.queue, families).is_some()
    }

    #[inline]
    fn discards(&self, state: &ResourceState) -> bool {
        self.arrival == Arrival::Discards || (self.is_image && state.layout == ImageLayout::UNDEFINED)
    }

    /// The queue that has to release the range first.
    #[inline]
    fn releaser(&self, state: &ResourceState, families: &Families) -> Option<Queue> {
        foreign_owner(state, self.concurrent, self.queue, families)
            .filter(|_| self.arrival != Arrival::Follows && !self.discards(state))
    }

    /// Whether the change is made ahead of the frame, so that both queues can wait for just that.
    #[inline]
    fn changes_early(&self, state: &ResourceState, families: &Families) -> bool {
        self.shared && self.changes(state, families)
    }

    /// A bit for each queue that needs a leading submission for this entry.
    #[inline]
    pub fn leading_queues(&self, state: &ResourceState, families: &Families) -> u8 {
        self.releaser(state, families).map_or(0, |queue| 1 << queue.index())
            | u8::from(self.changes_early(state, families)) << self.queue.index()
    }

    /// Its barrier in the leading submission of `queue`. `leading` has the signals of those.
    pub fn lead(
        &self,
        queue: Queue,
        state: &ResourceState,
        families: &Families,
        leading: &TimelineValues,
        waits: &mut TimelineValues,
    ) -> Option<Barrier> {
        if self.releaser(state, families) == Some(queue) {
            let target = self.target(state.layout, Some((queue, self.queue)));
            let barrier = self.barrier(follow(state, queue, true, waits), target, Hazard::Release);
            Some(Barrier { destination: ALL_STAGES, ..barrier })
        } else if queue == self.queue && self.changes_early(state, families) {
            self.change(state, families, leading, waits)
        } else {
            None
        }
    }

    /// Its barrier in its own step.
    #[inline]
    pub fn join(
        &self,
        state: &ResourceState,
        families: &Families,
        leading: &TimelineValues,
        waits: &mut TimelineValues,
    ) -> Option<Barrier> {
        if self.changes(state, families) {
            if self.arrival == Arrival::Follows {
                let leader = other(self.queue).index();
                waits[leader] = waits[leader].max(leading[leader]);
                return None;
            }
            return if self.shared { None } else { self.change(state, families, leading, waits) };
        }
        let (seen, wanted) = (state.reads[self.queue.index()], self.destination);
        // Reads in all stages are those of untracked users, which promise nothing.
        let visible = seen.value != 0
            && seen.scope.stages.contains(wanted.stages)
            && seen.scope.access.contains(wanted.access)
            && !wanted.stages.contains(PipelineStageFlags2::ALL_COMMANDS);
        if self.arrival == Arrival::Idle || (visible && !self.precedes_change) {
            return None;
        }
        let source = follow(state, self.queue, self.precedes_change, waits);
        let target = if self.is_image { self.target(self.layout, None) } else { BarrierTarget::Global };
        let mut barrier = self.barrier(source, target, Hazard::EarlierFrame);
        if seen.value != 0 && !self.precedes_change {
            barrier.destination = wanted | seen.scope;
        }
        (!source.stages.is_empty()).then_some(barrier)
    }

    fn change(
        &self,
        state: &ResourceState,
        families: &Families,
        leading: &TimelineValues,
        waits: &mut TimelineValues,
    ) -> Option<Barrier> {
        if let Some(releaser) = self.releaser(state, families) {
            waits[releaser.index()] = waits[releaser.index()].max(leading[releaser.index()]);
            let target = self.target(state.layout, Some((releaser, self.queue)));
            return Some(self.barrier(Scope::NONE, target, Hazard::Acquire));
        }
        let source = follow(state, self.queue, true, waits);
        if !self.is_image {
            return (!source.stages.is_empty())
                .then(|| self.barrier(source, BarrierTarget::Global, Hazard::EarlierFrame));
        }
        let old_layout = if self.discards(state) { ImageLayout::UNDEFINED } else { state.layout };
        Some(self.barrier(source, self.target(old_layout, None), Hazard::EarlierFrame))
    }

    #[inline]
    fn target(&self, old_layout: ImageLayout, transfer: Option<(Queue, Queue)>) -> BarrierTarget {
        let Self { resource, range, layout: new_layout, .. } = *self;
        BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer }
    }

    #[inline]
    fn barrier(&self, source: Scope, target: BarrierTarget, hazard: Hazard) -> Barrier {
        let cause = Cause { hazard, resource: Some(self.resource), after: None };
        Barrier { source, destination: self.destination, target, cause }
    }
}

impl Exit {
    /// `value` gives the timeline value at which a step of a queue has finished.
    #[inline]
    pub fn apply(&self, state: &mut ResourceState, families: &Families, value: impl Fn(Queue, &Trace) -> u64) {
        let add = |to: &mut LastUse, more: LastUse| {
            if more.value != 0 {
                let scope = if to.value == 0 { more.scope } else { to.scope | more.scope };
                *to = LastUse { value: to.value.max(more.value), scope };
            }
        };
        let as_write = |read: LastUse| LastUse { scope: execution(read.scope.stages), ..read };
        let last_use = |queue: Queue, traces: &[Trace; 2]| {
            let trace = &traces[queue.index()];
            if trace.happened() {
                LastUse { value: value(queue, trace), scope: trace.scope }
            } else {
                LastUse::default()
            }
        };
        let changed_on_entry = (self.is_image && state.layout != self.layout)
            || foreign_owner(state, self.concurrent, self.owner, families).is_some();
        match self.earlier_uses {
            EarlierUses::Superseded => (state.writes, state.reads) = Default::default(),
            EarlierUses::Kept if changed_on_entry => {
                (state.writes, state.reads) = Default::default();
                state.writes[self.owner.index()] = as_write(last_use(self.owner, &self.reads));
            }
            EarlierUses::Kept => {}
            EarlierUses::Mixed => {
                for (write, read) in state.writes.iter_mut().zip(std::mem::take(&mut state.reads)) {
                    add(write, as_write(read));
                }
            }
        }
        for queue in PASS_QUEUES {
            add(&mut state.writes[queue.index()], last_use(queue, &self.writes));
            add(&mut state.reads[queue.index()], last_use(queue, &self.reads));
        }
        state.layout = self.layout;
        state.owner = self.owner;
    }
}
