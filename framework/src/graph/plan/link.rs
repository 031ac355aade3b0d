//! Turns a plan into one frame's schedule: a copy of its template, with absolute timeline values,
//! joined to the frames before it, which the GPU may still be running.

use std::ops::Range;

use stagger_api::{Queue, ResourceState, Scope, TimelineValues, vk};

use super::context::{PASS_QUEUES, other};
use super::merge::{NEVER, StepId};
use super::template::{Batch, finish};
use super::{Barrier, BarrierTarget, Cause, Hazard, Plan, Schedule, Step, Submission, Wait};

/// What the previous frames of a graph left on its transient heaps.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Continuity {
    /// The last plan to use them, or zero.
    plan_id: u64,
    /// What that plan's ordinals were counted from.
    base: TimelineValues,
    /// Per queue, when the last use by any plan has finished.
    busy_until: [u64; 2],
}

/// Puts a plan's transients after those of a plan that it knows nothing about.
const JOIN: Barrier = Barrier {
    source: Scope::ALL,
    destination: Scope::ALL,
    target: BarrierTarget::Global,
    cause: Cause { hazard: Hazard::EarlierFrame, resource: None, after: None },
};

struct Linker<'a> {
    plan: &'a Plan,
    states: &'a [ResourceState],
    out: &'a mut Schedule,
    /// Per queue, the value before the template's first submission: that of the leading one, if any.
    base: TimelineValues,
    /// Per queue, what it has waited for in this frame.
    waited: [TimelineValues; 3],
    started: [bool; 3],
}

impl Plan {
    /// Writes one frame's schedule to `out`, and moves `continuity` and the states of the external
    /// resources on to the end of that frame.
    ///
    /// `plan_id` is not zero, and equal ids mean the same plan on the same memory.
    pub(crate) fn link(
        &self,
        plan_id: u64,
        last_signalled: TimelineValues,
        continuity: &mut Continuity,
        states: &mut [ResourceState],
        out: &mut Schedule,
    ) {
        let template = &self.template;
        out.submissions.clear();
        out.steps.clear();
        out.barriers.clear();
        out.passes.clone_from(&template.passes);
        out.attachments.clone_from(&template.attachments);
        out.swapchain_syncs.clone_from(&template.swapchain_syncs);

        let mut linker =
            Linker { plan: self, states, out, base: last_signalled, waited: [[0; 3]; 3], started: [false; 3] };
        linker.lead();
        for batch in &template.batches {
            linker.batch(batch, plan_id, continuity);
        }
        let base = linker.base;

        for exit in &self.exits {
            exit.apply(&mut states[exit.resource as usize], &self.families, |queue, trace| {
                base[queue.index()] + self.ordinal(trace.step)
            });
        }
        // A frame that leaves the heaps alone leaves them as the frame before it did.
        for queue in PASS_QUEUES.map(Queue::index) {
            if self.heap_use.last[queue] != NEVER {
                continuity.busy_until[queue] = base[queue] + self.ordinal(self.heap_use.last[queue]);
                (continuity.plan_id, continuity.base) = (plan_id, base);
            }
        }
    }

    #[inline]
    fn ordinal(&self, step: StepId) -> u64 {
        self.ordinals[step as usize].into()
    }
}

impl Linker<'_> {
    /// Adds the small submissions that release or prepare externals ahead of the frame.
    fn lead(&mut self) {
        let Plan { template, families, narrow_barriers, .. } = self.plan;
        let queues = template
            .entries
            .iter()
            .fold(0, |queues, entry| queues | entry.leading_queues(&self.states[entry.resource as usize], families));
        // Only what the transfer queue releases can be acquired in another leading submission.
        for queue in Queue::ALL.into_iter().rev().filter(|queue| queues >> queue.index() & 1 != 0) {
            let (first_step, first_barrier) = (self.out.steps.len(), self.out.barriers.len());
            let mut waits = [0; 3];
            for entry in &template.entries {
                let barrier =
                    entry.lead(queue, &self.states[entry.resource as usize], families, &self.base, &mut waits);
                self.out.barriers.extend(barrier.map(|barrier| finish(barrier, *narrow_barriers)));
            }
            self.end_step(first_barrier, 0..0, 0..0);
            self.base[queue.index()] += 1;
            self.submit(queue, waits, self.base[queue.index()], first_step, 0..0);
        }
    }

    fn batch(&mut self, batch: &Batch, plan_id: u64, continuity: &Continuity) {
        let Plan { template, families, narrow_barriers, .. } = self.plan;
        let (own, far) = (batch.queue.index(), other(batch.queue).index());
        let first_step = self.out.steps.len();
        let mut waits = [0; 3];
        if continuity.plan_id == plan_id {
            if batch.previous_frame_wait != 0 {
                waits[far] = continuity.base[far] + u64::from(batch.previous_frame_wait);
            }
        } else if u64::from(batch.ordinal) == self.plan.ordinal(self.plan.heap_use.first[own]) {
            waits[far] = continuity.busy_until[far];
            if continuity.busy_until[own] != 0 {
                self.out.barriers.push(JOIN);
                self.end_step(self.out.barriers.len() - 1, 0..0, 0..0);
            }
        }
        if batch.wait != 0 {
            waits[far] = self.base[far] + u64::from(batch.wait);
        }

        let mut next = batch.steps.start;
        let entries = &template.entries[batch.entries.start as usize..batch.entries.end as usize];
        for entries in entries.chunk_by(|a, b| a.step == b.step) {
            let index = entries[0].step;
            self.copy_steps(next..index);
            next = index + 1;
            let (step, first_barrier) = (&template.steps[index as usize], self.out.barriers.len());
            self.copy_barriers(step.barriers.clone());
            for entry in entries {
                if let Some(barrier) =
                    entry.join(&self.states[entry.resource as usize], families, &self.base, &mut waits)
                {
                    self.out.barriers.push(finish(barrier, *narrow_barriers));
                }
            }
            self.end_step(first_barrier, step.passes.clone(), step.attachments.clone());
        }
        self.copy_steps(next..batch.steps.end);
        let signal = self.base[own] + u64::from(batch.ordinal);
        self.submit(batch.queue, waits, signal, first_step, batch.swapchain_syncs.clone());
    }

    #[inline]
    fn copy_steps(&mut self, range: Range<u32>) {
        let steps = &self.plan.template.steps[range.start as usize..range.end as usize];
        let (Some(first), Some(last)) = (steps.first(), steps.last()) else {
            return;
        };
        let shift = self.out.barriers.len() as u32 - first.barriers.start;
        self.copy_barriers(first.barriers.start..last.barriers.end);
        let shifted =
            |step: &Step| Step { barriers: step.barriers.start + shift..step.barriers.end + shift, ..step.clone() };
        self.out.steps.extend(steps.iter().map(shifted));
    }

    #[inline]
    fn copy_barriers(&mut self, range: Range<u32>) {
        self.out.barriers.extend_from_slice(&self.plan.template.barriers[range.start as usize..range.end as usize]);
    }

    #[inline]
    fn end_step(&mut self, first_barrier: usize, passes: Range<u32>, attachments: Range<u32>) {
        let barriers = first_barrier as u32..self.out.barriers.len() as u32;
        if !barriers.is_empty() || !passes.is_empty() {
            self.out.steps.push(Step { barriers, passes, attachments });
        }
    }

    fn submit(&mut self, queue: Queue, waits: TimelineValues, signal: u64, first_step: usize, syncs: Range<u32>) {
        let waited = &mut self.waited[queue.index()];
        let waits = std::array::from_fn(|index| {
            (waits[index] > waited[index] && self.plan.families[index].is_some()).then(|| {
                waited[index] = waits[index];
                Wait { value: waits[index], stages: vk::PipelineStageFlags2::ALL_COMMANDS }
            })
        });
        self.out.submissions.push(Submission {
            queue,
            waits,
            // Any pass may read an upload that the graph does not track.
            waits_for_uploads: !std::mem::replace(&mut self.started[queue.index()], true),
            signal,
            steps: first_step as u32..self.out.steps.len() as u32,
            swapchain_syncs: syncs,
        });
    }
}
