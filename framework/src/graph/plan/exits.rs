//! Ends the frame for the resources that outlive it.
//!
//! The display engine needs the present layout, and the host needs writes flushed out of the GPU's
//! caches. An external is left in one layout with one owner, so that the next graph to use it needs
//! to know nothing about this one.

use stagger_api::vk::{AccessFlags2, ImageLayout, PipelineStageFlags2};
use stagger_api::{Queue, Scope};

use super::context::{ALL_STAGES, Context, PASS_QUEUES, execution};
use super::drafts::Kind;
use super::hazards::{CellState, Touch, Trace, Tracker};
use super::merge::Steps;
use super::waits::Waits;
use super::{Hazard, Lifetime};

const HOST_READ: Scope = Scope::new(PipelineStageFlags2::HOST, AccessFlags2::HOST_READ);

/// The state in which the frame leaves an external.
pub(super) struct Exit {
    pub resource: u32,
    pub is_image: bool,
    pub concurrent: bool,
    pub layout: ImageLayout,
    pub owner: Queue,
    pub writes: [Trace; 2],
    pub reads: [Trace; 2],
    pub earlier_uses: EarlierUses,
}

/// What becomes of the uses that an external arrived with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EarlierUses {
    /// The frame changed all of it, after them.
    Superseded,
    /// The frame only read it.
    Kept,
    /// They still matter for some of its subresources.
    Mixed,
}

/// Drafts the barriers of the closing steps. Returns how each external that the frame uses ends.
pub(super) fn close(context: &Context, steps: &Steps, tracker: &mut Tracker) -> Vec<Touch> {
    let mut endings = Vec::new();
    for (resource, node) in (0..).zip(&context.structure.resources) {
        let closing = |queue, layout, scope| Touch {
            resource,
            queue,
            trace: Trace { step: steps.closing(queue), pass: 0, scope },
            layout,
            writes: false,
            discards: false,
            idle: true,
        };
        let touch = match (node.lifetime, tracker.last_uses[resource as usize]) {
            (Lifetime::Transient, _) | (Lifetime::External, None) => continue,
            (Lifetime::Presented, _) => closing(Queue::Graphics, ImageLayout::PRESENT_SRC_KHR, ALL_STAGES),
            // The frame must not finish before an earlier frame's write does.
            (Lifetime::HostRead, None) => {
                Touch { idle: false, ..closing(Queue::Graphics, ImageLayout::UNDEFINED, ALL_STAGES) }
            }
            (_, Some((step, index))) => {
                let usage = &context.structure.uses[index as usize];
                closing(steps.queue(step), usage.layout, execution(usage.scope.stages))
            }
        };
        for cell in context.cells.of_resource(resource) {
            let state = &tracker.cells[cell];
            if !state.is_used() || state.layout != touch.layout || tracker.changes_family(resource, cell, touch.queue) {
                tracker.touch(cell, &touch);
            }
            if node.lifetime == Lifetime::HostRead {
                show_to_host(tracker, cell, touch);
            }
        }
        if node.lifetime.is_external() {
            endings.push(touch);
        }
    }
    endings
}

fn show_to_host(tracker: &mut Tracker, cell: usize, mut touch: Touch) {
    let state = &tracker.cells[cell];
    let written_here = state.owner == touch.queue && !state.write.scope.access.is_empty();
    let source = if written_here { state.write } else { Trace { scope: Scope::ALL, ..Trace::default() } };
    touch.trace.scope = HOST_READ;
    let draft = tracker.draft(cell, &touch, Kind::Plain, Hazard::HostRead, source);
    tracker.drafts.push(draft);
}

pub(super) fn summarize(context: &Context, cells: &[CellState], waits: &Waits, touch: &Touch) -> Exit {
    let (resource, node) = (touch.resource, context.resource(touch.resource));
    let mut exit = Exit {
        resource,
        is_image: node.is_image,
        concurrent: node.concurrent,
        layout: touch.layout,
        owner: touch.queue,
        writes: Default::default(),
        reads: Default::default(),
        earlier_uses: EarlierUses::Superseded,
    };
    let single = context.cells.is_single(resource);
    for cell in context.cells.of_resource(resource) {
        let state = &cells[cell];
        let mut write = state.write;
        if state.delegated {
            write.step = waits.reached[state.reads[Queue::Compute.index()].step as usize];
        }
        exit.writes[state.owner.index()].add(write);
        if !state.write.happened() {
            exit.earlier_uses = if single { EarlierUses::Kept } else { EarlierUses::Mixed };
        }
        if single {
            exit.reads = state.reads;
            exit.owner = state.owner;
        } else {
            // Reads in a state promise that they can see its writes in every subresource. These
            // cannot, so they are handed on as writes.
            for queue in PASS_QUEUES {
                exit.writes[queue.index()].add(state.outstanding(queue));
            }
        }
    }
    exit
}
