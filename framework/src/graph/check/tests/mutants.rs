//! Small faults planted in right schedules.

use stagger_api::{Queue, Scope};

use super::case::Case;
use super::uses::{A, Load, S, Store};
use crate::graph::check::masks::{Meaning, each_bit};
use crate::graph::check::part;
use crate::graph::plan::{Barrier, BarrierTarget, Placement, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    BarrierDeleted,
    TransitionDeleted,
    TransferHalfDeleted,
    StageRemoved,
    AccessRemoved,
    WaitDeleted,
    WaitLowered,
    WaitNarrowed,
    UploadWaitDeleted,
    SwapchainSemaphoreDeleted,
    LoadDropped,
    StoreDropped,
    PlacementShifted,
}

/// One fault in one place.
pub struct Mutant {
    pub fault: Fault,
    pub plant: Box<dyn Fn(&mut Case)>,
}

#[derive(Default)]
struct Mutants(Vec<Mutant>);

/// Every mutant of a frame.
pub fn mutants_of(case: &Case) -> Vec<Mutant> {
    let mut mutants = Mutants::default();
    for (index, submission) in case.schedule.submissions.iter().enumerate() {
        mutants.of_semaphores(case, index);
        for step in part(&case.schedule.steps, &submission.steps) {
            step.barriers.clone().for_each(|barrier| mutants.of_barrier(case, barrier as usize, submission.queue));
            step.attachments.clone().for_each(|attachment| mutants.of_attachment(case, attachment as usize));
        }
    }
    mutants.of_placements(case);
    mutants.0
}

impl Mutants {
    fn add(&mut self, fault: Fault, plant: impl Fn(&mut Case) + 'static) {
        self.0.push(Mutant { fault, plant: Box::new(plant) });
    }

    fn of_semaphores(&mut self, case: &Case, index: usize) {
        let submission = &case.schedule.submissions[index];
        for (queue, wait) in submission.waits.into_iter().enumerate() {
            let Some(wait) = wait else { continue };
            let (mut lowered, mut narrowed) = (wait, wait);
            (lowered.value, narrowed.stages) = (wait.value.saturating_sub(1), S::RESOLVE);
            for (fault, wait) in
                [(Fault::WaitDeleted, None), (Fault::WaitLowered, Some(lowered)), (Fault::WaitNarrowed, Some(narrowed))]
            {
                self.add(fault, move |case| case.schedule.submissions[index].waits[queue] = wait);
            }
        }
        if submission.waits_for_uploads {
            self.add(Fault::UploadWaitDeleted, move |case| case.schedule.submissions[index].waits_for_uploads = false);
        }
        for sync in submission.swapchain_syncs.clone() {
            self.add(Fault::SwapchainSemaphoreDeleted, move |case| {
                let range = &mut case.schedule.submissions[index].swapchain_syncs;
                case.schedule.swapchain_syncs.swap(range.start as usize, sync as usize);
                range.start += 1;
            });
        }
    }

    fn of_barrier(&mut self, case: &Case, index: usize, queue: Queue) {
        let barrier = case.schedule.barriers[index];
        let mut replace =
            |fault, mutated: Barrier| self.add(fault, move |case| case.schedule.barriers[index] = mutated);
        let fault = match barrier.target {
            BarrierTarget::Resource { transfer: Some(_), .. } => Fault::TransferHalfDeleted,
            BarrierTarget::Resource { old_layout, new_layout, .. } if old_layout != new_layout => {
                Fault::TransitionDeleted
            }
            _ => Fault::BarrierDeleted,
        };
        replace(
            fault,
            Barrier { source: Scope::NONE, destination: Scope::NONE, target: BarrierTarget::Global, ..barrier },
        );
        for (fault, source) in narrowed(barrier.source, queue, case) {
            replace(fault, Barrier { source, ..barrier });
        }
        for (fault, destination) in narrowed(barrier.destination, queue, case) {
            replace(fault, Barrier { destination, ..barrier });
        }
    }

    fn of_attachment(&mut self, case: &Case, index: usize) {
        let attachment = case.schedule.attachments[index];
        if !matches!(case.structure.uses[attachment.first_use as usize].role, Role::Color(_) | Role::Depth) {
            return;
        }
        if attachment.load != Load::DONT_CARE {
            self.add(Fault::LoadDropped, move |case| case.schedule.attachments[index].load = Load::DONT_CARE);
        }
        if attachment.store == Store::STORE {
            self.add(Fault::StoreDropped, move |case| case.schedule.attachments[index].store = Store::DONT_CARE);
        }
    }

    /// Moves a resource onto each other one of its heap. It stays aligned and inside the heap, so
    /// that only the sharing can be wrong.
    fn of_placements(&mut self, case: &Case) {
        let placed =
            || (0..).zip(&case.memory.placements).filter_map(|(index, placement)| Some((index, (*placement)?)));
        for (moved, from) in placed() {
            let needs = case.needs[moved];
            for (other, onto) in placed().filter(|(_, onto)| onto.heap == from.heap) {
                let overlaps =
                    |offset: u64| offset < onto.offset + case.needs[other].size && onto.offset < offset + needs.size;
                let offset = onto.offset / needs.alignment * needs.alignment;
                let fits = offset + needs.size <= case.memory.heaps[from.heap as usize].size;
                if fits && overlaps(offset) && !overlaps(from.offset) {
                    let placement = Some(Placement { offset, ..from });
                    self.add(Fault::PlacementShifted, move |case| case.memory.placements[moved] = placement);
                }
            }
        }
    }
}

/// The scope less each one of its bits. A stage takes with it the accesses that only it makes, so
/// that the masks stay legal and only a race can give the mutant away.
fn narrowed(scope: Scope, queue: Queue, case: &Case) -> Vec<(Fault, Scope)> {
    let accesses = || each_bit(scope.access.as_raw()).map(A::from_raw);
    let without_stage = |stage: u64| {
        let stages = scope.stages & !S::from_raw(stage);
        let legal = accesses().filter(|&access| Meaning::of(Scope::new(stages, access), queue, &case.device).is_ok());
        (Fault::StageRemoved, Scope::new(stages, legal.fold(A::NONE, |all, access| all | access)))
    };
    let without_access = |access: A| (Fault::AccessRemoved, Scope::new(scope.stages, scope.access & !access));
    each_bit(scope.stages.as_raw()).map(without_stage).chain(accesses().map(without_access)).collect()
}
