//! Replays a frame's submissions in order: their semaphores, and the state that the frame ends in.

use stagger_api::{Queue, Scope, TimelineValues, vk};

use super::access::{Access, Actor, Dependency, Position};
use super::contents::{Declared, Version};
use super::masks::{self, Meaning};
use super::memory::{Cell, Memory};
use super::{CheckedFrame, Verdict, Violation, part};
use crate::graph::plan::{Lifetime, Submission, SwapchainSync};

/// How far a presented image has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presentation {
    Acquiring,
    Acquired,
    Presentable,
}

pub(super) struct Replay<'a> {
    pub frame: &'a CheckedFrame<'a>,
    pub memory: &'a mut Memory,
    pub declared: Declared,
    /// The submission being replayed.
    pub at: Position,
    /// Per pass.
    pub has_run: Vec<bool>,
    /// Per queue, the latest pass with side effects.
    pub last_side_effect: [Option<u32>; 3],
    /// Per resource, its index in `memory`.
    residents: Vec<Option<usize>>,
    /// Per resource; it matters only for presented images.
    presentation: Vec<Presentation>,
}

impl<'a> Replay<'a> {
    pub fn new(frame: &'a CheckedFrame<'a>, memory: &'a mut Memory) -> Self {
        let residents = memory.begin_frame(frame);
        let contents = residents.iter().zip(&frame.structure.resources).map(|(resident, node)| match resident {
            Some(resident) => memory.residents[*resident].cells.iter().map(|cell| cell.version).collect(),
            None => vec![Version::Lost("it has no memory"); usize::from(node.mips) * usize::from(node.layers)],
        });
        Self {
            frame,
            declared: Declared::run(frame.structure, contents.collect()),
            memory,
            at: Position::default(),
            has_run: vec![false; frame.structure.passes.len()],
            last_side_effect: [None; 3],
            presentation: vec![Presentation::Acquiring; residents.len()],
            residents,
        }
    }

    pub fn run(mut self, timelines: &mut TimelineValues) -> Verdict {
        let schedule = self.frame.schedule;
        // Other graphs signal too, so a timeline is known to stand just before this frame's first signal.
        let mut reached = [None; 3];
        for submission in schedule.submissions.iter().rev() {
            reached[submission.queue.index()] = Some(submission.signal.saturating_sub(1));
        }
        let mut signalled = [0; 3];
        for submission in &schedule.submissions {
            let (queue, signal) = (submission.queue, submission.signal);
            self.at = Position { queue, signal };
            self.family_of(queue)?;
            if signal <= timelines[queue.index()] || reached[queue.index()] != Some(signal - 1) {
                return Err(Violation::new(format!("the {queue:?} timeline is signalled out of turn, with {signal}")));
            }
            self.wait_for_timelines(submission, reached, timelines)?;
            self.submit(submission)?;
            reached[queue.index()] = Some(signal);
            signalled[queue.index()] = signal;
            timelines[queue.index()] = signal;
        }
        self.memory.end_frame(signalled);
        self.check_results()
    }

    fn wait_for_timelines(
        &mut self,
        submission: &Submission,
        reached: [Option<u64>; 3],
        timelines: &mut TimelineValues,
    ) -> Verdict {
        for other in Queue::ALL {
            let Some(wait) = submission.waits[other.index()] else { continue };
            self.family_of(other)?;
            if reached[other.index()].is_some_and(|reached| wait.value > reached) {
                return Err(Violation::new(format!(
                    "the {:?} queue could deadlock: no earlier submission signals {} on the {other:?} timeline",
                    submission.queue, wait.value
                )));
            }
            timelines[other.index()] = timelines[other.index()].max(wait.value);
            self.wait(wait.stages, |access| access.finished_at[other.index()] <= wait.value)?;
        }
        Ok(())
    }

    fn submit(&mut self, submission: &Submission) -> Verdict {
        let schedule = self.frame.schedule;
        if submission.waits_for_uploads {
            self.wait(vk::PipelineStageFlags2::ALL_COMMANDS, |access| access.origin.actor == Actor::Upload)?;
        }
        let syncs = part(&schedule.swapchain_syncs, &submission.swapchain_syncs);
        for sync in syncs {
            if let SwapchainSync::WaitAcquired { resource, stages } = *sync {
                self.advance(resource, Presentation::Acquiring, Presentation::Acquired)?;
                self.wait(stages, |access| {
                    access.origin.actor == Actor::PresentationEngine && access.origin.resource == resource
                })?;
            }
        }
        for step in part(&schedule.steps, &submission.steps) {
            self.barrier_call(step.barriers.clone())?;
            self.run_passes(step)?;
        }
        for sync in syncs {
            if let SwapchainSync::SignalPresentable { resource } = *sync {
                self.advance(resource, Presentation::Acquired, Presentation::Presentable)?;
                self.check_presentable(resource)?;
            }
        }
        Ok(())
    }

    /// A wait for a semaphore that is signalled after the accesses that `precedes` picks.
    fn wait(&mut self, stages: vk::PipelineStageFlags2, precedes: impl Fn(&Access) -> bool) -> Verdict {
        let second = self.meaning(Scope::new(stages, vk::AccessFlags2::NONE))?.with_later();
        if second == 0 || stages.contains(vk::PipelineStageFlags2::HOST) {
            return Err(Violation::new(format!("a semaphore wait cannot hold back the stages [{stages:?}]")));
        }
        let (at, wait) = (self.at, Dependency { second, makes_visible: masks::made_in(second), ..Default::default() });
        self.memory.for_each_access(|access| {
            if precedes(access) {
                access.pass_semaphore(at, &wait);
            }
        });
        Ok(())
    }

    fn advance(&mut self, resource: u32, from: Presentation, to: Presentation) -> Verdict {
        if std::mem::replace(&mut self.presentation[resource as usize], to) == from {
            return Ok(());
        }
        Err(Violation::new("a presented image must be waited for once, then signalled once").resource(resource))
    }

    fn check_presentable(&self, resource: u32) -> Verdict {
        for cell in self.cells(resource) {
            let problem = if self.at.queue != Queue::Graphics {
                "a presented image is signalled off the graphics queue"
            } else if cell.layout != vk::ImageLayout::PRESENT_SRC_KHR {
                "a presented image is signalled before it is in the present layout"
            } else if cell.accesses.iter().any(|access| access.finished_at[self.at.queue.index()] > self.at.signal) {
                "a presented image is signalled before its last access has finished"
            } else {
                continue;
            };
            return Err(Violation::new(problem).resource(resource));
        }
        Ok(())
    }

    fn check_results(&self) -> Verdict {
        let structure = self.frame.structure;
        if let Some(pass) =
            (0..self.has_run.len()).find(|&pass| structure.passes[pass].side_effects && !self.has_run[pass])
        {
            return Err(Violation::new("a pass with side effects does not run").pass(pass as u32));
        }
        for (index, node) in structure.resources.iter().enumerate() {
            let resource = index as u32;
            let fail = |problem: &str| Err(Violation::new(problem).resource(resource));
            if node.lifetime == Lifetime::Presented && self.presentation[index] != Presentation::Presentable {
                return fail("a presented image is never signalled");
            }
            for (cell, wanted) in self.cells(resource).iter().zip(&self.declared.finals[index]) {
                if cell.released_by.is_some() {
                    return fail("a release has no acquire");
                }
                if node.lifetime != Lifetime::Transient {
                    wanted
                        .demand(cell.version, "the end of the frame", (cell.mip, cell.layer))
                        .map_err(|violation| violation.resource(resource))?;
                }
                if node.lifetime == Lifetime::HostRead
                    && matches!(cell.version, Version::Written(_))
                    && cell.accesses.iter().any(|access| access.is_write && !access.is_visible_to_host())
                {
                    return fail("the last write to a buffer that the host reads is not made visible to the host");
                }
            }
        }
        Ok(())
    }

    fn cells(&self, resource: u32) -> &[Cell] {
        self.residents[resource as usize].map_or(&[], |resident| &self.memory.residents[resident].cells)
    }

    /// The resident of a resource that a barrier or a pass names now.
    pub fn resident(&self, resource: u32) -> Result<usize, Violation> {
        let fail = |problem: &str| Violation::new(problem).resource(resource);
        if self.presentation[resource as usize] == Presentation::Presentable {
            return Err(fail("a presented image is used after it is signalled"));
        }
        let is_presented = self.frame.structure.resources[resource as usize].lifetime == Lifetime::Presented;
        if is_presented && self.at.queue != Queue::Graphics {
            return Err(fail("a presented image is used off the graphics queue"));
        }
        self.residents[resource as usize].ok_or_else(|| fail("a transient is used but has no placement"))
    }

    pub fn meaning(&self, scope: Scope) -> Result<Meaning, Violation> {
        Meaning::of(scope, self.at.queue, self.frame.device).map_err(Violation::new)
    }

    pub fn family_of(&self, queue: Queue) -> Result<u32, Violation> {
        self.frame.device.families[queue.index()]
            .ok_or_else(|| Violation::new(format!("the device has no {queue:?} queue")))
    }
}
