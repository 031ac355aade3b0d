//! Places the transients in heaps, sharing memory wherever their lifetimes allow.
//!
//! Render targets are most of a frame's memory, and few are live at once. Some GPUs keep depth
//! targets or buffers in memory types of their own, want large targets in dedicated allocations,
//! or cannot have a buffer and an image on one page.

use stagger_api::MemoryNeeds;

use super::context::Context;
use super::footprint::live_bytes;
use super::lifetimes::Life;
use super::packing::{Item, pack};
use super::{MemoryPlan, Placement};

/// Transients that can live in one memory type.
struct Group {
    memory_types: u32,
    has_images: bool,
    items: Vec<Item>,
}

/// Also returns, per life, the bytes from its offset that nothing live beside it may touch.
pub(super) fn place(context: &Context, lives: &[Life], step_count: usize) -> (MemoryPlan, Vec<u64>) {
    let size = |life: &Life| context.needs[life.resource as usize].size;
    let live = live_bytes(step_count, lives.iter().map(|life| (life.span.first, life.span.last(), size(life))));
    let mut plan = MemoryPlan {
        placements: vec![None; context.structure.resources.len()],
        heaps: Vec::new(),
        unaliased_bytes: lives.iter().map(size).sum(),
        floor_bytes: live.into_iter().max().unwrap_or(0),
    };
    let mut extents: Vec<_> = lives.iter().map(|life| size(life).max(1)).collect();
    let granularity = context.device.buffer_image_granularity.max(1);
    let mut groups: Vec<Group> = Vec::new();
    for (index, life) in (0..).zip(lives) {
        let mut needs = context.needs[life.resource as usize];
        let local_types = needs.memory_types & context.device.device_local_types;
        if local_types != 0 {
            needs.memory_types = local_types;
        }
        let is_image = context.resource(life.resource).is_image;
        let padded = if is_image { needs.size } else { needs.size.next_multiple_of(granularity) };
        if needs.dedicated || padded > context.device.max_heap_size {
            plan.placements[life.resource as usize] = Some(Placement { heap: plan.heaps.len() as u32, offset: 0 });
            plan.heaps.push(needs);
            continue;
        }
        let found = groups.iter().position(|group| group.memory_types & needs.memory_types != 0);
        let found = found.unwrap_or_else(|| {
            let items = Vec::with_capacity(lives.len() - index as usize);
            groups.push(Group { memory_types: needs.memory_types, has_images: false, items });
            groups.len() - 1
        });
        let group = &mut groups[found];
        group.memory_types &= needs.memory_types;
        group.has_images |= is_image;
        let (size, alignment) = (needs.size.max(1), needs.alignment.max(1));
        group.items.push(Item { life: index, span: life.span, size, alignment });
    }
    for mut group in groups {
        // A buffer beside images takes whole pages, so it shares none with either neighbour.
        for item in &mut group.items {
            if group.has_images && !context.resource(lives[item.life as usize].resource).is_image {
                item.alignment = item.alignment.max(granularity);
                item.size = item.size.next_multiple_of(granularity);
                extents[item.life as usize] = item.size;
            }
        }
        let spots = pack(&group.items, step_count, context.device.max_heap_size, context.optimizations.aliasing);
        let first_heap = plan.heaps.len() as u32;
        for (item, spot) in group.items.iter().zip(spots) {
            let heap = first_heap + spot.heap;
            if plan.heaps.len() <= heap as usize {
                let empty = MemoryNeeds::new(0, 1, group.memory_types);
                plan.heaps.resize(heap as usize + 1, empty);
            }
            let needs = &mut plan.heaps[heap as usize];
            needs.size = needs.size.max(spot.offset + item.size);
            needs.alignment = needs.alignment.max(item.alignment);
            plan.placements[lives[item.life as usize].resource as usize] = Some(Placement { heap, ..spot });
        }
    }
    (plan, extents)
}
