//! A frame that owns its parts, and a way to write one by hand.

use std::fmt;

use stagger_api::{MemoryNeeds, Queue, ResourceState, Scope, Subresources, TimelineValues};

use super::uses::{FIRST, L, Load, S, Store};
use crate::graph::check::{CheckedFrame, Checker, Violation, part};
use crate::graph::plan::{
    Attachment, Barrier, BarrierTarget, Cause, DeviceModel, Hazard, Lifetime, MemoryPlan, PassKind, PassNode,
    Placement, ResourceNode, Role, Schedule, Step, Structure, Submission, SwapchainSync, Use, Wait,
};

/// The size of every hand-made transient, and four times its alignment.
pub const SIZE: u64 = 1024;

#[derive(Clone)]
pub struct Case {
    pub structure: Structure,
    pub needs: Vec<MemoryNeeds>,
    pub device: DeviceModel,
    pub memory: MemoryPlan,
    pub schedule: Schedule,
    pub heap_ids: Vec<u64>,
    pub resource_ids: Vec<u64>,
    pub entry_states: Vec<ResourceState>,
    /// The last value signalled on each queue.
    pub timelines: TimelineValues,
}

/// Checks frames in order, with one checker.
pub fn check<'a>(frames: impl IntoIterator<Item = &'a Case>) -> Result<(), Violation> {
    let mut checker = Checker::default();
    frames.into_iter().try_for_each(|case| checker.check(&case.frame()))
}

#[track_caller]
pub fn accepted(frames: &[&Case]) {
    if let Err(violation) = check(frames.iter().copied()) {
        panic!("{violation:?}\n{}", frames[frames.len() - 1]);
    }
}

/// The last frame, and only the last, breaks a rule that has these words in it.
#[track_caller]
pub fn refused(frames: &[&Case], words: &str) -> Violation {
    let (last, earlier) = frames.split_last().unwrap();
    accepted(earlier);
    match check(frames.iter().copied()) {
        Err(violation) if violation.problem.contains(words) => violation,
        other => panic!("expected \"{words}\", got {other:?}\n{last}"),
    }
}

impl Case {
    /// An empty frame on three families, with one submission open on graphics.
    pub fn new() -> Self {
        let heap = MemoryNeeds::new(64 * SIZE, SIZE, 1);
        let mut case = Self {
            structure: Structure::default(),
            needs: Vec::new(),
            device: DeviceModel {
                families: [Some(0), Some(1), Some(2)],
                buffer_image_granularity: 1,
                device_local_types: 1,
                max_heap_size: 1 << 30,
            },
            memory: MemoryPlan { heaps: vec![heap], ..MemoryPlan::default() },
            schedule: Schedule::default(),
            heap_ids: vec![1],
            resource_ids: Vec::new(),
            entry_states: Vec::new(),
            timelines: [0; 3],
        };
        case.submit(Queue::Graphics);
        case
    }

    /// An empty frame that follows this one, with the same resources.
    pub fn next_frame(&self) -> Self {
        let mut next = Self { schedule: Schedule::default(), ..self.clone() };
        next.structure.passes.clear();
        next.structure.uses.clear();
        next.submit(Queue::Graphics);
        next
    }

    pub fn frame(&self) -> CheckedFrame<'_> {
        CheckedFrame {
            structure: &self.structure,
            needs: &self.needs,
            device: &self.device,
            memory: &self.memory,
            schedule: &self.schedule,
            heap_ids: &self.heap_ids,
            resource_ids: &self.resource_ids,
            entry_states: &self.entry_states,
        }
    }

    /// A copy with one change.
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut copy = self.clone();
        change(&mut copy);
        copy
    }

    /// A transient gets bytes of its own.
    pub fn buffer(&mut self, lifetime: Lifetime) -> u32 {
        let index = self.needs.len() as u64;
        self.structure.resources.push(ResourceNode {
            is_image: false,
            lifetime,
            concurrent: false,
            mips: 1,
            layers: 1,
        });
        self.needs.push(MemoryNeeds::new(SIZE, SIZE / 4, 1));
        let placement = Placement { heap: 0, offset: index * SIZE };
        self.memory.placements.push((lifetime == Lifetime::Transient).then_some(placement));
        self.resource_ids.push(100 + index);
        self.entry_states.push(ResourceState::default());
        index as u32
    }

    pub fn image(&mut self, lifetime: Lifetime) -> u32 {
        let image = self.buffer(lifetime);
        self.node(image).is_image = true;
        image
    }

    pub fn node(&mut self, resource: u32) -> &mut ResourceNode {
        &mut self.structure.resources[resource as usize]
    }

    pub fn place(&mut self, resource: u32, offset: u64) {
        self.memory.placements[resource as usize] = Some(Placement { heap: 0, offset });
    }

    /// Opens a submission, and gives the value that it signals.
    pub fn submit(&mut self, queue: Queue) -> u64 {
        self.timelines[queue.index()] += 1;
        let (steps, syncs) = (self.schedule.steps.len() as u32, self.schedule.swapchain_syncs.len() as u32);
        self.schedule.submissions.push(Submission {
            queue,
            waits: [None; 3],
            waits_for_uploads: false,
            signal: self.timelines[queue.index()],
            steps: steps..steps,
            swapchain_syncs: syncs..syncs,
        });
        self.next_step();
        self.timelines[queue.index()]
    }

    pub fn submission(&mut self) -> &mut Submission {
        self.schedule.submissions.last_mut().unwrap()
    }

    /// The open submission waits for all that `queue` has been given.
    pub fn wait(&mut self, queue: Queue, stages: S) {
        self.submission().waits[queue.index()] = Some(Wait { value: self.timelines[queue.index()], stages });
    }

    pub fn swapchain(&mut self, sync: SwapchainSync) {
        self.schedule.swapchain_syncs.push(sync);
        self.submission().swapchain_syncs.end += 1;
    }

    pub fn next_step(&mut self) {
        let end = |length: usize| length as u32..length as u32;
        let schedule = &mut self.schedule;
        schedule.steps.push(Step {
            barriers: end(schedule.barriers.len()),
            passes: end(schedule.passes.len()),
            attachments: end(schedule.attachments.len()),
        });
        self.submission().steps.end += 1;
    }

    fn step(&mut self) -> &mut Step {
        self.schedule.steps.last_mut().unwrap()
    }

    /// Joins the open barrier call, unless a pass has come since.
    pub fn barrier(&mut self, source: Scope, destination: Scope, target: BarrierTarget) {
        if !self.step().passes.is_empty() {
            self.next_step();
        }
        let cause = Cause { hazard: Hazard::FirstUse, resource: None, after: None };
        self.schedule.barriers.push(Barrier { source, destination, target, cause });
        self.step().barriers.end += 1;
    }

    pub fn global(&mut self, source: Scope, destination: Scope) {
        self.barrier(source, destination, BarrierTarget::Global);
    }

    pub fn transition(&mut self, image: u32, (source, old): (Scope, L), (destination, new): (Scope, L)) {
        self.barrier(source, destination, target(image, FIRST, old, new, None));
    }

    /// The transition out of `UNDEFINED` of an image whose memory nothing has used.
    pub fn prepare(&mut self, image: u32, destination: Scope, layout: L) {
        self.transition(image, (Scope::NONE, L::UNDEFINED), (destination, layout));
    }

    /// Declares a pass without scheduling it.
    pub fn declare(&mut self, uses: &[Use]) -> u32 {
        let first = self.structure.uses.len() as u32;
        self.structure.uses.extend_from_slice(uses);
        let draws = uses.iter().any(|used| used.role != Role::Plain);
        self.structure.passes.push(PassNode {
            kind: if draws { PassKind::Raster } else { PassKind::Compute },
            asynchronous: !draws,
            side_effects: false,
            view_mask: 0,
            uses: first..first + uses.len() as u32,
        });
        self.structure.passes.len() as u32 - 1
    }

    /// Adds a declared pass to the open step, and so to its rendering scope if it has one.
    pub fn schedule(&mut self, pass: u32) {
        self.schedule.passes.push(pass);
        self.step().passes.end += 1;
    }

    pub fn run(&mut self, uses: &[Use]) -> u32 {
        let pass = self.declare(uses);
        self.schedule(pass);
        pass
    }

    /// Runs a pass in a new rendering scope, with operations for each of its leading uses.
    pub fn draw(&mut self, uses: &[Use], operations: &[(Load, Store)]) -> u32 {
        if !self.step().passes.is_empty() {
            self.next_step();
        }
        for (first_use, &(load, store)) in (self.structure.uses.len() as u32..).zip(operations) {
            self.schedule.attachments.push(Attachment { first_use, load, store });
            self.step().attachments.end += 1;
        }
        self.run(uses)
    }
}

pub fn target(resource: u32, range: Subresources, old: L, new: L, transfer: Option<(Queue, Queue)>) -> BarrierTarget {
    BarrierTarget::Resource { resource, range, old_layout: old, new_layout: new, transfer }
}

fn show_scope(scope: Scope) -> String {
    format!("[{:?}; {:?}]", scope.stages, scope.access)
}

fn show_range(resource: u32, Subresources { first_mip, mips, first_layer, layers }: Subresources) -> String {
    format!("r{resource}[{:?}, {:?}]", first_mip..first_mip + mips, first_layer..first_layer + layers)
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (structure, schedule) = (&self.structure, &self.schedule);
        writeln!(f, "{:?}", self.device)?;
        for (heap, id) in self.memory.heaps.iter().zip(&self.heap_ids) {
            writeln!(f, "heap #{id}: {heap:?}")?;
        }
        for (index, node) in structure.resources.iter().enumerate() {
            let kind = if node.is_image { "image" } else { "buffer" };
            let sharing = if node.concurrent { " concurrent" } else { "" };
            write!(f, "r{index}: {:?}{sharing} {kind} {}x{}", node.lifetime, node.mips, node.layers)?;
            if let Some(Placement { heap, offset }) = self.memory.placements[index] {
                write!(f, " in heap {heap} at {:?}", offset..offset + self.needs[index].size)?;
            } else if matches!(node.lifetime, Lifetime::External | Lifetime::HostRead) {
                let state = &self.entry_states[index];
                write!(f, " #{} in {:?}, owned by {:?}", self.resource_ids[index], state.layout, state.owner)?;
                for (verb, uses) in [("written", state.writes), ("read", state.reads)] {
                    for (queue, last) in Queue::ALL.iter().zip(uses).filter(|(_, last)| last.value != 0) {
                        write!(f, ", {verb} at {queue:?} {} {}", last.value, show_scope(last.scope))?;
                    }
                }
            }
            writeln!(f)?;
        }
        for (index, pass) in structure.passes.iter().enumerate() {
            let queue = if pass.asynchronous { ", async" } else { "" };
            let effects = if pass.side_effects { ", side effects" } else { "" };
            writeln!(f, "p{index}: {:?}{queue}{effects}, views {}", pass.kind, pass.view_mask)?;
            for (index, used) in pass.uses.clone().zip(structure.uses_of(index as u32)) {
                let (range, scope) = (show_range(used.resource, used.range), show_scope(used.scope));
                writeln!(f, "  u{index}: {:?} {range} as {:?} in {:?} {scope}", used.effect, used.role, used.layout)?;
            }
        }
        for submission in &schedule.submissions {
            writeln!(f, "submit {:?} {}", submission.queue, submission.signal)?;
            if submission.waits_for_uploads {
                writeln!(f, "  wait for uploads")?;
            }
            for (queue, wait) in Queue::ALL.iter().zip(submission.waits) {
                if let Some(Wait { value, stages }) = wait {
                    writeln!(f, "  wait for {queue:?} {value} in {stages:?}")?;
                }
            }
            for sync in part(&schedule.swapchain_syncs, &submission.swapchain_syncs) {
                writeln!(f, "  {sync:?}")?;
            }
            for step in part(&schedule.steps, &submission.steps) {
                for barrier in part(&schedule.barriers, &step.barriers) {
                    write!(f, "    {} -> {}", show_scope(barrier.source), show_scope(barrier.destination))?;
                    if let BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer } =
                        barrier.target
                    {
                        write!(f, " {} {old_layout:?} -> {new_layout:?}", show_range(resource, range))?;
                        transfer.map_or(Ok(()), |(from, to)| write!(f, ", {from:?} -> {to:?}"))?;
                    }
                    writeln!(f, " ({:?})", barrier.cause.hazard)?;
                }
                write!(f, "  run {:?}", part(&schedule.passes, &step.passes))?;
                for Attachment { first_use, load, store } in part(&schedule.attachments, &step.attachments) {
                    write!(f, " u{first_use}: {load:?}/{store:?}")?;
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }
}
