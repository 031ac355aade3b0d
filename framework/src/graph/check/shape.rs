//! Whether a schedule is well formed, so that the replay can index it freely.

use std::ops::Range;

use rustc_hash::FxHashSet;
use stagger_api::Subresources;

use super::{CheckedFrame, Verdict, Violation, part};
use crate::graph::plan::{BarrierTarget, Lifetime, SwapchainSync};

pub(super) fn check(frame: &CheckedFrame<'_>) -> Verdict {
    check_identities(frame)?;
    let (structure, schedule) = (frame.structure, frame.schedule);
    for submission in &schedule.submissions {
        inside(&submission.steps, schedule.steps.len(), "steps")?;
        inside(&submission.swapchain_syncs, schedule.swapchain_syncs.len(), "swapchain semaphores")?;
        for sync in part(&schedule.swapchain_syncs, &submission.swapchain_syncs) {
            let (SwapchainSync::WaitAcquired { resource, .. } | SwapchainSync::SignalPresentable { resource }) = *sync;
            if structure.resources.get(resource as usize).is_none_or(|node| node.lifetime != Lifetime::Presented) {
                return Err(Violation::new("a swapchain semaphore belongs to no presented image"));
            }
        }
        for step in part(&schedule.steps, &submission.steps) {
            inside(&step.barriers, schedule.barriers.len(), "barriers")?;
            inside(&step.passes, schedule.passes.len(), "passes")?;
            inside(&step.attachments, schedule.attachments.len(), "attachments")?;
            for barrier in part(&schedule.barriers, &step.barriers) {
                if let BarrierTarget::Resource { resource, range, .. } = barrier.target {
                    check_target(frame, resource, range)?;
                }
            }
            for &pass in part(&schedule.passes, &step.passes) {
                if pass as usize >= structure.passes.len() {
                    return Err(Violation::new("a step names a pass that does not exist"));
                }
                for used in structure.uses_of(pass) {
                    check_target(frame, used.resource, used.range).map_err(|violation| violation.pass(pass))?;
                }
            }
        }
    }
    Ok(())
}

fn check_identities(frame: &CheckedFrame<'_>) -> Verdict {
    let resources = &frame.structure.resources;
    let lengths =
        [frame.needs.len(), frame.memory.placements.len(), frame.resource_ids.len(), frame.entry_states.len()];
    if lengths != [resources.len(); 4] || frame.heap_ids.len() != frame.memory.heaps.len() {
        return Err(Violation::new("the frame's lists do not have one entry for each resource and each heap"));
    }
    if (1..frame.heap_ids.len()).any(|heap| frame.heap_ids[..heap].contains(&frame.heap_ids[heap])) {
        return Err(Violation::new("two heaps are given the same memory"));
    }
    let mut externals = FxHashSet::default();
    for (resource, node) in resources.iter().enumerate() {
        let is_external = matches!(node.lifetime, Lifetime::External | Lifetime::HostRead);
        if is_external && !externals.insert(frame.resource_ids[resource]) {
            return Err(Violation::new("one external is declared as two resources").resource(resource as u32));
        }
    }
    Ok(())
}

fn check_target(frame: &CheckedFrame<'_>, resource: u32, range: Subresources) -> Verdict {
    let Some(node) = frame.structure.resources.get(resource as usize) else {
        return Err(Violation::new("a barrier or a use names a resource that does not exist"));
    };
    if !range.is_within(Subresources::whole(node.mips, node.layers)) {
        return Err(Violation::new(format!("{range:?} is empty or outside its resource")).resource(resource));
    }
    if node.lifetime == Lifetime::Transient && frame.memory.placements[resource as usize].is_none() {
        return Err(Violation::new("a transient is used but has no placement").resource(resource));
    }
    Ok(())
}

fn inside(range: &Range<u32>, length: usize, list: &str) -> Verdict {
    if range.start <= range.end && range.end as usize <= length {
        Ok(())
    } else {
        Err(Violation::new(format!("the range {range:?} lies outside the schedule's {length} {list}")))
    }
}
