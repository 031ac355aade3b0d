//! Writes out the part of the schedule that is the same in every frame.

use std::ops::Range;

use stagger_api::{Queue, Scope};

use super::attachments::Attachments;
use super::context::{ALL_STAGES, Context, other};
use super::drafts::{Draft, Kind};
use super::entries::Entry;
use super::merge::{NEVER, StepId, Steps};
use super::submissions::Cuts;
use super::waits::Waits;
use super::{Attachment, Barrier, BarrierTarget, Cause, Hazard, Step, SwapchainSync};

/// A submission whose timeline values are ordinals: counts, from one, of a queue's submissions in
/// the frame. Zero stands for none.
pub(super) struct Batch {
    pub queue: Queue,
    pub ordinal: u32,
    /// What it waits for on the other queue.
    pub wait: u32,
    pub previous_frame_wait: u32,
    pub steps: Range<u32>,
    pub entries: Range<u32>,
    pub swapchain_syncs: Range<u32>,
}

#[derive(Default)]
pub(super) struct Template {
    pub batches: Vec<Batch>,
    pub steps: Vec<Step>,
    pub barriers: Vec<Barrier>,
    pub passes: Vec<u32>,
    pub attachments: Vec<Attachment>,
    pub swapchain_syncs: Vec<SwapchainSync>,
    /// In the order of their steps.
    pub entries: Vec<Entry>,
}

pub(super) struct Sources<'a> {
    pub context: &'a Context<'a>,
    pub steps: &'a Steps,
    pub attachments: &'a Attachments,
    pub drafts: &'a [Draft],
    pub waits: &'a Waits,
    pub cuts: &'a Cuts,
}

/// Gives a barrier its final masks.
#[inline]
pub(super) fn finish(mut barrier: Barrier, narrow: bool) -> Barrier {
    if !narrow {
        // `ALL_COMMANDS` does not include the host.
        let is_for_host = barrier.cause.hazard == Hazard::HostRead;
        barrier.source = Scope::ALL;
        barrier.destination = if is_for_host { Scope::ALL | barrier.destination } else { Scope::ALL };
    } else if barrier.source.stages.is_empty() {
        // A layout change follows a semaphore wait only through a stage that the wait holds back.
        barrier.source.stages = barrier.destination.stages;
    }
    barrier
}

pub(super) fn template(sources: &Sources) -> Template {
    let Sources { steps, drafts, waits, cuts, .. } = *sources;
    let mut template = Template {
        steps: Vec::with_capacity(steps.list.len() + cuts.firsts.len()),
        barriers: Vec::with_capacity(drafts.len()),
        passes: Vec::with_capacity(steps.passes.len()),
        ..Template::default()
    };
    // What a queue does for the other goes just before the signal that the other waits for.
    let sent = drafts.iter().filter(|draft| matches!(draft.kind, Kind::Transfer | Kind::Delegated));
    let mut sent: Vec<_> = sent.map(|draft| (waits.reached[draft.step as usize], draft)).collect();
    sent.sort_by_key(|&(after, _)| after);
    let ordinal = |step: StepId| cuts.ordinals[step as usize];
    let last_on_graphics = cuts.firsts.iter().rfind(|&&first| steps.queue(first) == Queue::Graphics);
    for first in &cuts.firsts {
        let (queue, index) = (steps.queue(*first), *first as usize);
        let starts = [template.steps.len(), template.entries.len(), template.swapchain_syncs.len()];
        let mut rest = &drafts[drafts.partition_point(|draft| draft.step < *first)..];
        let (mut step, mut last_with_passes) = (*first, NEVER);
        while step != NEVER {
            rest = &rest[rest.iter().take_while(|draft| draft.step < step).count()..];
            for draft in rest.iter().take_while(|draft| draft.step == step) {
                template.receive(sources.context, draft, queue);
            }
            if step != steps.closing(queue) {
                template.end_step(sources, step);
                last_with_passes = step;
            }
            step = cuts.next[step as usize];
        }
        let sent = &sent[sent.partition_point(|&(after, _)| after < last_with_passes)..];
        for (_, draft) in sent.iter().take_while(|&&(after, _)| after == last_with_passes) {
            template.send(sources.context, draft, queue);
        }
        template.end_step(sources, NEVER);

        for acquire in cuts.acquires.iter().filter(|acquire| acquire.step == *first) {
            let (resource, stages) = (acquire.resource, acquire.stages);
            template.swapchain_syncs.push(SwapchainSync::WaitAcquired { resource, stages });
        }
        if Some(first) == last_on_graphics {
            let signals = cuts.acquires.iter().map(|a| SwapchainSync::SignalPresentable { resource: a.resource });
            template.swapchain_syncs.extend(signals);
        }
        template.batches.push(Batch {
            queue,
            ordinal: ordinal(*first),
            wait: ordinal(waits.this_frame[index]),
            previous_frame_wait: ordinal(waits.previous_frame[index]),
            steps: starts[0] as u32..template.steps.len() as u32,
            entries: starts[1] as u32..template.entries.len() as u32,
            swapchain_syncs: starts[2] as u32..template.swapchain_syncs.len() as u32,
        });
    }
    template
}

#[inline]
fn barrier(draft: &Draft, transfer: Option<(Queue, Queue)>) -> Barrier {
    let Draft { resource, range, old_layout, new_layout, source, destination, hazard, after, .. } = *draft;
    let target = BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer };
    Barrier { source, destination, target, cause: Cause { hazard, resource: Some(resource), after } }
}

impl Template {
    /// Adds the side of a draft that belongs to the queue that needs it.
    #[inline]
    fn receive(&mut self, context: &Context, draft: &Draft, queue: Queue) {
        let node = context.resource(draft.resource);
        let mut push = |barrier| self.barriers.push(finish(barrier, context.optimizations.narrow_barriers));
        match draft.kind {
            Kind::Delegated => {}
            Kind::Entry(arrival) => self.entries.push(Entry::new(draft, arrival, node, queue, self.steps.len() as u32)),
            Kind::Transfer => push(Barrier { source: Scope::NONE, ..barrier(draft, Some((other(queue), queue))) }),
            Kind::Plain | Kind::FirstUse => {
                // An image barrier makes available only what was written through that image.
                let flushes_another = draft.hazard == Hazard::MemoryReuse && !draft.source.access.is_empty();
                if flushes_another || (!node.is_image && !draft.source.stages.is_empty()) {
                    push(Barrier { target: BarrierTarget::Global, ..barrier(draft, None) });
                }
                if node.is_image {
                    push(barrier(draft, None));
                }
            }
        }
    }

    /// Adds the side of a draft that `queue` carries out for the other.
    fn send(&mut self, context: &Context, draft: &Draft, queue: Queue) {
        let barrier = match draft.kind {
            Kind::Transfer => {
                let release = Draft { destination: ALL_STAGES, hazard: Hazard::Release, ..*draft };
                barrier(&release, Some((queue, other(queue))))
            }
            _ => barrier(draft, None),
        };
        self.barriers.push(finish(barrier, context.optimizations.narrow_barriers));
    }

    /// Makes a step of the barriers and entries added since the last, and the passes of `step`.
    #[inline]
    fn end_step(&mut self, sources: &Sources, step: StepId) {
        let barriers = self.steps.last().map_or(0, |last| last.barriers.end)..self.barriers.len() as u32;
        let has_entries = self.entries.last().is_some_and(|entry| entry.step as usize == self.steps.len());
        if step == NEVER && barriers.is_empty() && !has_entries {
            return;
        }
        let (passes, attachments) = (self.passes.len() as u32, self.attachments.len() as u32);
        let scope = &sources.attachments.ranges[step as usize];
        self.passes.extend(sources.steps.passes_of(step).iter().copied());
        self.attachments.extend(sources.attachments.list[scope.start as usize..scope.end as usize].iter().copied());
        self.steps.push(Step {
            barriers,
            passes: passes..self.passes.len() as u32,
            attachments: attachments..self.attachments.len() as u32,
        });
    }
}
