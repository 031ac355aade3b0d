//! An independent checker of schedules. It shares no logic with the planner: it replays each frame
//! on a naive model of memory, by the rules of the Vulkan specification.

mod access;
mod barriers;
mod contents;
mod masks;
mod memory;
mod passes;
mod placement;
mod replay;
mod shape;
#[cfg(test)]
mod tests;

use stagger_api::{MemoryNeeds, ResourceState, TimelineValues};

use super::plan::{DeviceModel, MemoryPlan, Schedule, Structure};
use memory::Memory;
use replay::Replay;

/// Checks consecutive frames, each against itself and against those before it.
#[derive(Clone, Default)]
pub(crate) struct Checker {
    memory: Memory,
    /// Per queue, the highest value that a frame has signalled or taken to be signalled.
    timelines: TimelineValues,
}

/// One linked frame, and what it was planned from.
#[derive(Clone, Copy)]
pub(crate) struct CheckedFrame<'a> {
    pub structure: &'a Structure,
    /// Per resource; read only for transients.
    pub needs: &'a [MemoryNeeds],
    pub device: &'a DeviceModel,
    pub memory: &'a MemoryPlan,
    pub schedule: &'a Schedule,
    /// Per heap, the identity of the real memory behind it.
    pub heap_ids: &'a [u64],
    /// Per resource, the identity of an external across frames.
    pub resource_ids: &'a [u64],
    /// Per resource, its state before the frame was linked. Only layout and owner are believed, and
    /// only for an external that is new to the checker or that another graph has used since.
    pub entry_states: &'a [ResourceState],
}

/// A rule that a frame breaks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    pub problem: String,
    /// The passes involved, as indices into this frame's structure.
    pub passes: Vec<u32>,
    /// The resources involved, likewise.
    pub resources: Vec<u32>,
}

type Verdict = Result<(), Violation>;

impl Checker {
    /// Finds the first rule that the frame breaks. After one, the checker starts afresh.
    pub(crate) fn check(&mut self, frame: &CheckedFrame<'_>) -> Result<(), Violation> {
        let verdict = shape::check(frame)
            .and_then(|()| placement::check(frame))
            .and_then(|()| Replay::new(frame, &mut self.memory).run(&mut self.timelines));
        if verdict.is_err() {
            *self = Self::default();
        }
        verdict
    }
}

impl Violation {
    fn new(problem: impl Into<String>) -> Self {
        Self { problem: problem.into(), passes: Vec::new(), resources: Vec::new() }
    }

    fn pass(mut self, pass: u32) -> Self {
        if !self.passes.contains(&pass) {
            self.passes.push(pass);
        }
        self
    }

    fn resource(mut self, resource: u32) -> Self {
        if !self.resources.contains(&resource) {
            self.resources.push(resource);
        }
        self
    }
}

/// The part of a flat list that a range names. `shape::check` has seen that it lies inside.
fn part<'a, T>(list: &'a [T], range: &std::ops::Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}
