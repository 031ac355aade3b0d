//! Finds the fewest timeline waits that order the two queues, and so what happens before what.
//!
//! Each wait splits a submission and costs the GPU a bubble. Every wait holds back all stages: an
//! ownership transfer demands that, and it lets one wait serve all later steps of its queue.

use stagger_api::Queue;

use super::context::other;
use super::merge::{NEVER, StepId, Steps};

pub(super) struct Waits {
    /// Per step, the latest step of the other queue that has finished before it starts.
    pub reached: Vec<StepId>,
    /// Per step, the step of the other queue that it waits for.
    pub this_frame: Vec<StepId>,
    /// The same for a step of the previous frame, when that ran the same plan.
    pub previous_frame: Vec<StepId>,
}

impl Waits {
    pub fn new(steps: &Steps, mut follows: Vec<StepId>) -> Self {
        let mut reached = vec![NEVER; follows.len()];
        let mut latest = [NEVER; 2];
        for step in steps.ids() {
            let (latest, wait) = (&mut latest[steps.queue(step).index()], &mut follows[step as usize]);
            if *wait > *latest {
                *latest = *wait;
            } else {
                *wait = NEVER;
            }
            reached[step as usize] = *latest;
        }
        Self { previous_frame: vec![NEVER; follows.len()], this_frame: follows, reached }
    }

    /// The latest step of the other queue that `queue` waits for in a whole frame.
    pub fn reached_by_end(&self, steps: &Steps, queue: Queue) -> StepId {
        self.reached[steps.closing(queue) as usize]
    }

    /// Per queue, the latest step that a barrier before `step` can order ahead of it.
    #[inline]
    pub fn behind(&self, step: StepId, queue: Queue) -> [StepId; 2] {
        let mut behind = [step - 1; 2];
        behind[other(queue).index()] = self.reached[step as usize];
        behind
    }

    /// Keeps those waits for the previous frame that no other wait implies.
    pub fn prune_previous_frame(&mut self, steps: &Steps) {
        let mut latest = [Queue::Graphics, Queue::Compute].map(|queue| self.reached_by_end(steps, queue));
        for step in steps.ids() {
            let (latest, wait) = (&mut latest[steps.queue(step).index()], &mut self.previous_frame[step as usize]);
            if self.reached[step as usize] == NEVER && *wait > *latest {
                *latest = *wait;
            } else {
                *wait = NEVER;
            }
        }
    }
}
