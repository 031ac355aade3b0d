//! Whether each transient can be bound where the plan puts it.

use super::{CheckedFrame, Verdict, Violation};
use crate::graph::plan::Lifetime;

pub(super) fn check(frame: &CheckedFrame<'_>) -> Verdict {
    let mut residents = vec![Vec::new(); frame.memory.heaps.len()];
    for (resource, placement) in frame.memory.placements.iter().enumerate() {
        let Some(placement) = placement else { continue };
        let fail = |problem: &str| Err(Violation::new(problem).resource(resource as u32));
        if frame.structure.resources[resource].lifetime != Lifetime::Transient {
            return fail("a resource that is not transient has a placement");
        }
        let Some(heap) = frame.memory.heaps.get(placement.heap as usize) else {
            return fail("a placement names a heap that does not exist");
        };
        let needs = frame.needs[resource];
        if placement.offset.checked_add(needs.size).is_none_or(|end| end > heap.size) {
            return fail("a placement runs past the end of its heap");
        }
        let alignment = needs.alignment.max(1);
        if placement.offset % alignment != 0 || heap.alignment.max(1) % alignment != 0 {
            return fail("a placement or its heap lacks the alignment that the resource needs");
        }
        if heap.memory_types == 0 || heap.memory_types & !needs.memory_types != 0 {
            return fail("a heap may get a memory type that the resource cannot use");
        }
        if needs.dedicated != heap.dedicated || (needs.dedicated && (placement.offset, heap.size) != (0, needs.size)) {
            return fail("a dedicated heap must be exactly that of a resource that needs one");
        }
        residents[placement.heap as usize].push(resource as u32);
    }

    let local = frame.device.device_local_types;
    for (heap, resources) in frame.memory.heaps.iter().zip(residents) {
        let mut needs = resources.iter().map(|&resource| frame.needs[resource as usize]);
        let problem = if heap.dedicated && resources.len() > 1 {
            "a dedicated heap is shared"
        } else if heap.size > frame.device.max_heap_size && needs.clone().all(|needs| needs.size < heap.size) {
            "a heap is larger than the limit, and than any one resource in it"
        } else if heap.memory_types & local == 0 && needs.all(|needs| needs.memory_types & local != 0) {
            "a heap has no device-local memory type, though each resource in it allows one"
        } else {
            continue;
        };
        return Err(Violation { resources, ..Violation::new(problem) });
    }
    Ok(())
}
