//! Ways to look at a schedule.

use std::ops::Range;

use stagger_api::vk::ImageLayout;
use stagger_api::{Queue, Subresources};

use super::super::{Attachment, Barrier, BarrierTarget, Hazard, Schedule, Step};

pub fn slice<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

fn step_of(schedule: &Schedule, pass: u32) -> &Step {
    schedule.steps.iter().find(|step| slice(&schedule.passes, &step.passes).contains(&pass)).unwrap()
}

/// The barriers in the call before `pass` that are there for `resource`.
pub fn barriers_before(schedule: &Schedule, pass: u32, resource: u32) -> Vec<Barrier> {
    let call = slice(&schedule.barriers, &step_of(schedule, pass).barriers);
    call.iter().filter(|barrier| barrier.cause.resource == Some(resource)).copied().collect()
}

#[track_caller]
pub fn only<T: Copy + std::fmt::Debug>(list: Vec<T>) -> T {
    assert_eq!(list.len(), 1, "{list:#?}");
    list[0]
}

pub fn barriers_for(schedule: &Schedule, hazard: Hazard) -> Vec<Barrier> {
    schedule.barriers.iter().filter(|barrier| barrier.cause.hazard == hazard).copied().collect()
}

pub fn attachments_of(schedule: &Schedule, pass: u32) -> &[Attachment] {
    slice(&schedule.attachments, &step_of(schedule, pass).attachments)
}

pub fn barrier_calls(schedule: &Schedule) -> usize {
    schedule.steps.iter().filter(|step| !step.barriers.is_empty()).count()
}

#[track_caller]
pub fn transition(barrier: Barrier) -> (Subresources, ImageLayout, ImageLayout) {
    match barrier.target {
        BarrierTarget::Resource { range, old_layout, new_layout, .. } => (range, old_layout, new_layout),
        BarrierTarget::Global => panic!("a global barrier"),
    }
}

/// Each submission as its waits, its steps and its signal: `C1 > [2+3 4] > G2` waits for value 1 of
/// the compute queue, runs passes 2 and 3 in one step, then 4, and signals 2 on graphics.
pub fn outline(schedule: &Schedule) -> Vec<String> {
    let name = |queue: Queue, value: u64| format!("{}{value}", ["G", "C", "T"][queue.index()]);
    let lines = schedule.submissions.iter().map(|submission| {
        let steps = slice(&schedule.steps, &submission.steps).iter().filter(|step| !step.passes.is_empty());
        let steps = steps.map(|step| slice(&schedule.passes, &step.passes).iter().map(u32::to_string).collect());
        let steps: Vec<_> = steps.map(|passes: Vec<_>| passes.join("+")).collect();
        let waits =
            Queue::ALL.into_iter().filter_map(|queue| Some(name(queue, submission.waits[queue.index()]?.value)));
        let parts: Vec<_> =
            waits.chain([format!("[{}]", steps.join(" ")), name(submission.queue, submission.signal)]).collect();
        parts.join(" > ")
    });
    lines.collect()
}
