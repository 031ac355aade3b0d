//! Orders the first use of each transient after whatever had its memory before.
//!
//! That is an earlier transient of this frame or the last one of the previous frame, which may
//! still be running. The change from `UNDEFINED` counts too: on a GPU that compresses targets it
//! writes their metadata.

use stagger_api::Scope;

use super::context::{Context, PASS_QUEUES, other};
use super::drafts::{Draft, Kind};
use super::lifetimes::Life;
use super::merge::{NEVER, Steps};
use super::waits::Waits;
use super::{Hazard, MemoryPlan};

/// What the earlier occupants of a transient's memory did on one queue.
#[derive(Clone, Copy, Default)]
struct Inheritance {
    scope: Scope,
    /// One of their passes in this frame.
    pass: Option<u32>,
    from_another_resource: bool,
}

pub(super) fn order_reuse(
    context: &Context,
    steps: &Steps,
    lives: Vec<Life>,
    (memory, extents): (&MemoryPlan, Vec<u64>),
    drafts: &mut [Draft],
    waits: &mut Waits,
) {
    let (segments, segment_count) = segments(&lives, memory, &extents);
    let mut occupants = vec![0; segment_count];
    for (index, &(start, end)) in (0_u32..).zip(&segments) {
        occupants[start as usize..end as usize].fill(index);
    }
    let mut inherited = vec![[Inheritance::default(); 2]; context.structure.resources.len()];
    for (index, (life, &(start, end))) in (0..).zip(lives.iter().zip(&segments)) {
        let inherited = &mut inherited[life.resource as usize];
        let mut previous_frame = [NEVER; 2];
        for occupant in &mut occupants[start as usize..end as usize] {
            for (queue, end) in lives[*occupant as usize].ends.iter().enumerate().filter(|(_, end)| end.happened()) {
                let inherited = &mut inherited[queue];
                inherited.scope = inherited.scope | end.scope;
                inherited.from_another_resource |= *occupant != index;
                // Lives are in starting order, so one that is not earlier is left from the last frame.
                if *occupant < index {
                    inherited.pass = Some(end.pass);
                } else {
                    previous_frame[queue] = previous_frame[queue].max(end.step);
                }
            }
            *occupant = index;
        }
        for queue in PASS_QUEUES.into_iter().filter(|queue| life.starts[queue.index()] != NEVER) {
            let wait = &mut waits.previous_frame[life.starts[queue.index()] as usize];
            *wait = previous_frame[other(queue).index()].max(*wait);
        }
    }
    waits.prune_previous_frame(steps);
    for draft in drafts.iter_mut().filter(|draft| draft.kind == Kind::FirstUse) {
        let inherited = inherited[draft.resource as usize][steps.queue(draft.step).index()];
        (draft.source, draft.after) = (inherited.scope, inherited.pass);
        if inherited.from_another_resource {
            draft.hazard = Hazard::MemoryReuse;
        }
    }
}

/// Cuts the heaps wherever a transient starts, and gives each life the pieces that it reaches into.
/// Two lives overlap exactly if they share a piece.
fn segments(lives: &[Life], memory: &MemoryPlan, extents: &[u64]) -> (Vec<(u32, u32)>, usize) {
    let placed = (0_u32..).zip(lives).filter_map(|(index, life)| {
        memory.placements[life.resource as usize].map(|placement| ((placement.heap, placement.offset), index))
    });
    let mut by_start: Vec<_> = Vec::with_capacity(lives.len());
    by_start.extend(placed);
    by_start.sort_unstable_by_key(|&(start, _)| start);
    let pieces: Vec<_> = by_start.chunk_by(|a, b| a.0 == b.0).collect();
    let mut segments = vec![(0, 0); lives.len()];
    for (first, members) in pieces.iter().enumerate() {
        for &((heap, offset), index) in *members {
            let end = (heap, offset + extents[index as usize]);
            let count = pieces[first..].iter().take_while(|piece| piece[0].0 < end).count();
            segments[index as usize] = (first as u32, (first + count) as u32);
        }
    }
    (segments, pieces.len())
}
