//! Chooses offsets for transients of one memory type.
//!
//! The best packing is NP-hard. Handing slots on between transients of one size takes n log n and
//! is often at the floor already. Where it is not, a search that fits small transients into the
//! gaps between large ones comes close.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::Placement;
use super::footprint::live_bytes;
use super::lifetimes::Span;

/// The search compares every pair among this many items, which bounds its cost per item.
const WINDOW: usize = 192;

type Priority = fn(&Item) -> u128;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub life: u32,
    pub span: Span,
    pub size: u64,
    pub alignment: u64,
}

/// A place for each of `items`, which are in the order that they start.
pub(super) fn pack(items: &[Item], step_count: usize, heap_limit: u64, share: bool) -> Vec<Placement> {
    if !share {
        return side_by_side(items, heap_limit);
    }
    let mut best = by_slots(items, heap_limit);
    let spans = items.iter().map(|item| (item.span.first, item.span.last(), align(item.size, item.alignment)));
    let live = live_bytes(step_count, spans);
    let floor = live.iter().copied().max().unwrap_or(0);
    let mut best_bytes = total_bytes(items, &best);
    let priorities: [Priority; 4] = [
        |item| u128::from(item.size),
        |item| u128::from(item.size) * u128::from(item.span.last() - item.span.first + 1),
        |item| u128::from(item.span.last()) << 64 | u128::from(item.size),
        |item| u128::from(!item.span.first) << 64 | u128::from(item.size),
    ];
    for priority in priorities {
        if best_bytes <= floor + floor / 64 {
            break;
        }
        let Some(spots) = by_search(items, &windows(items, &live), heap_limit, priority) else {
            break;
        };
        let bytes = total_bytes(items, &spots);
        if bytes < best_bytes {
            (best, best_bytes) = (spots, bytes);
        }
    }
    best
}

#[inline]
fn align(offset: u64, power_of_two: u64) -> u64 {
    (offset + power_of_two - 1) & !(power_of_two - 1)
}

fn total_bytes(items: &[Item], spots: &[Placement]) -> u64 {
    let mut sizes = vec![0; spots.iter().map(|spot| spot.heap as usize + 1).max().unwrap_or(0)];
    for (item, spot) in items.iter().zip(spots) {
        sizes[spot.heap as usize] = (spot.offset + item.size).max(sizes[spot.heap as usize]);
    }
    sizes.iter().sum()
}

fn side_by_side(items: &[Item], heap_limit: u64) -> Vec<Placement> {
    let (mut heap, mut end) = (0, 0);
    let place = |item: &Item| {
        let mut offset = align(end, item.alignment);
        if offset > 0 && offset + item.size > heap_limit {
            (heap, offset) = (heap + 1, 0);
        }
        end = offset + item.size;
        Placement { heap, offset }
    };
    items.iter().map(place).collect()
}

/// Each item takes over the slot that has been free longest among those of about its size.
fn by_slots(items: &[Item], heap_limit: u64) -> Vec<Placement> {
    // Sizes that agree in their top four bits differ by an eighth at most.
    let class = |item: &Item| {
        let dropped = item.size.ilog2().saturating_sub(3);
        (dropped << 4 | (item.size >> dropped) as u32) << 2 | u32::from(item.span.queues())
    };
    let mut order: Vec<_> = (0_u32..).zip(items).map(|(index, item)| (Reverse(class(item)), index)).collect();
    order.sort_unstable();
    let mut slots: Vec<Item> = Vec::with_capacity(items.len());
    let mut slot_of = vec![0; items.len()];
    let mut by_last_use = BinaryHeap::with_capacity(items.len());
    for members in order.chunk_by(|a, b| a.0 == b.0) {
        by_last_use.clear();
        for &(_, index) in members {
            let item = &items[index as usize];
            let oldest = by_last_use.peek().map(|&Reverse((_, slot))| slot as usize);
            let slot = match oldest.filter(|&slot| slots[slot].span.precedes(&item.span)) {
                Some(free) => {
                    by_last_use.pop();
                    let slot = &mut slots[free];
                    slot.span = slot.span.then(&item.span);
                    slot.size = slot.size.max(item.size);
                    slot.alignment = slot.alignment.max(item.alignment);
                    free
                }
                None => {
                    slots.push(*item);
                    slots.len() - 1
                }
            };
            slot_of[index as usize] = slot;
            by_last_use.push(Reverse((item.span.last(), slot as u32)));
        }
    }
    let spots = side_by_side(&slots, heap_limit);
    slot_of.into_iter().map(|slot| spots[slot]).collect()
}

/// Memory that the search has given out.
struct Taken {
    spot: Placement,
    end: u64,
    span: Span,
}

/// Items are placed a window at a time, in falling priority, each at the lowest place that nothing
/// live beside it has taken. Gives up if too many stay live from one window to the next.
fn by_search(items: &[Item], windows: &[Window], heap_limit: u64, priority: Priority) -> Option<Vec<Placement>> {
    let mut spots = vec![Placement { heap: 0, offset: 0 }; items.len()];
    let mut taken: Vec<Taken> = Vec::new();
    let mut order = Vec::new();
    for window in windows {
        taken.retain(|earlier| !earlier.span.precedes(&window.rest));
        if taken.len() > WINDOW {
            return None;
        }
        order.clear();
        order.extend(window.items.clone());
        order.sort_by_key(|&index| Reverse(priority(&items[index])));
        for &index in &order {
            let item = &items[index];
            let spot = lowest_gap(item, &taken, heap_limit);
            let at = taken.partition_point(|other| (other.spot.heap, other.spot.offset) <= (spot.heap, spot.offset));
            taken.insert(at, Taken { spot, end: spot.offset + item.size, span: item.span });
            spots[index] = spot;
        }
    }
    Some(spots)
}

fn lowest_gap(item: &Item, taken: &[Taken], heap_limit: u64) -> Placement {
    let mut spot = Placement { heap: 0, offset: 0 };
    for other in taken {
        if (other.spot.heap, other.spot.offset) >= (spot.heap, spot.offset + item.size) {
            break;
        }
        let in_the_way = other.spot.heap == spot.heap && other.end > spot.offset;
        if in_the_way && !other.span.precedes(&item.span) && !item.span.precedes(&other.span) {
            spot.offset = align(other.end, item.alignment);
            if spot.offset + item.size > heap_limit {
                spot = Placement { heap: spot.heap + 1, offset: 0 };
            }
        }
    }
    spot
}

struct Window {
    items: Range<usize>,
    /// What precedes this span precedes every item from the window's first on.
    rest: Span,
}

/// Cuts the items where the least is live, such as between two cameras.
fn windows(items: &[Item], live: &[u64]) -> Vec<Window> {
    let mut windows = Vec::new();
    let (mut end, mut rest) = (items.len(), items[items.len() - 1].span);
    while end > 0 {
        let start = match end.checked_sub(WINDOW) {
            None | Some(0) => 0,
            Some(earliest) => (earliest..end - WINDOW / 2)
                .min_by_key(|&index| live[items[index].span.first as usize - 1])
                .unwrap_or(earliest),
        };
        rest = items[start..end].iter().fold(rest, |rest, item| rest.beside(&item.span));
        windows.push(Window { items: start..end, rest });
        end = start;
    }
    windows.reverse();
    windows
}
