//! Cuts each queue's steps into submissions.
//!
//! A submission waits only at its start and signals only at its end, and each costs a call into
//! the kernel. So there is a cut before every wait, after every awaited step, and nowhere else.

use stagger_api::vk;

use super::Lifetime;
use super::context::{Context, PASS_QUEUES, other};
use super::drafts::{Draft, Kind};
use super::exits::Exit;
use super::merge::{NEVER, StepId, Steps};
use super::waits::Waits;

/// The first use of a swapchain image. The work before it need not wait for the display.
pub(super) struct Acquire {
    pub resource: u32,
    pub step: StepId,
    pub stages: vk::PipelineStageFlags2,
}

pub(super) struct Cuts {
    /// The first step of each submission, in the order to submit them.
    pub firsts: Vec<StepId>,
    /// Per step, the next one in its submission.
    pub next: Vec<StepId>,
    /// Per step, which of its queue's submissions it is in, counted from one; zero for none.
    pub ordinals: Vec<u32>,
    pub acquires: Vec<Acquire>,
}

pub(super) fn cut(context: &Context, steps: &Steps, drafts: &[Draft], waits: &Waits, exits: &[Exit]) -> Cuts {
    let count = steps.list.len();
    let acquires = acquires(context, drafts);
    let mut signals = vec![false; count];
    for &step in waits.this_frame.iter().chain(&waits.previous_frame) {
        signals[step as usize] = true;
    }
    // The next frame's write to an external waits for the other queue's reads, and for no more.
    for exit in exits {
        for queue in PASS_QUEUES {
            if exit.writes[other(queue).index()].happened() {
                signals[exit.reads[queue.index()].step as usize] = true;
            }
        }
    }
    let mut cuts = Cuts { firsts: Vec::new(), next: vec![NEVER; count], ordinals: vec![0; count], acquires };
    let closes = PASS_QUEUES.map(|queue| {
        let closing = steps.closing(queue);
        drafts.iter().rev().take_while(|draft| draft.step >= closing).any(|draft| draft.step == closing)
    });
    let mut latest = [NEVER; 2];
    for step in steps.ids() {
        let queue = steps.queue(step);
        let (index, previous) = (step as usize, latest[queue.index()] as usize);
        let is_closing = step == steps.closing(queue);
        let waits = waits.this_frame[index] != NEVER
            || waits.previous_frame[index] != NEVER
            || cuts.acquires.iter().any(|acquire| acquire.step == step);
        if is_closing && !waits && !closes[queue.index()] {
            continue;
        }
        // A few last barriers are not worth a submission of their own.
        let starts = waits || previous == NEVER as usize || (signals[previous] && !is_closing);
        if starts {
            cuts.firsts.push(step);
        } else {
            cuts.next[previous] = step;
        }
        cuts.ordinals[index] = cuts.ordinals[previous] + u32::from(starts);
        latest[queue.index()] = step;
    }
    cuts
}

fn acquires(context: &Context, drafts: &[Draft]) -> Vec<Acquire> {
    let mut acquires: Vec<Acquire> = Vec::new();
    for draft in drafts.iter().filter(|draft| draft.kind == Kind::FirstUse) {
        if context.resource(draft.resource).lifetime == Lifetime::Presented {
            let stages = draft.destination.stages;
            match acquires.iter_mut().find(|acquire| acquire.resource == draft.resource) {
                Some(acquire) => acquire.stages |= stages,
                None => acquires.push(Acquire { resource: draft.resource, step: draft.step, stages }),
            }
        }
    }
    acquires
}
