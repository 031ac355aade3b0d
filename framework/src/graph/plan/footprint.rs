//! How much transient memory is live along an order of passes.
//!
//! Reordering and merging both stretch lifetimes. They are held to the peak of the declared order,
//! so that cameras declared one after another still share their memory.

use super::context::Context;

/// The bytes live at each of `length` positions, given inclusive spans and their sizes.
pub(super) fn live_bytes(length: usize, spans: impl Iterator<Item = (u32, u32, u64)>) -> Vec<u64> {
    let mut live = vec![0_u64; length + 1];
    for (first, last, bytes) in spans {
        live[first as usize] = live[first as usize].wrapping_add(bytes);
        live[last as usize + 1] = live[last as usize + 1].wrapping_sub(bytes);
    }
    live.pop();
    for position in 1..length {
        live[position] = live[position].wrapping_add(live[position - 1]);
    }
    live
}

pub(super) struct Footprint {
    /// Per position.
    pub live: Vec<u64>,
    /// Per position, the bytes that are first used there.
    pub fresh: Vec<u64>,
    /// Per resource, the position of its first use.
    pub first: Vec<u32>,
}

impl Footprint {
    pub fn new(context: &Context, passes: impl ExactSizeIterator<Item = u32>) -> Self {
        let length = passes.len();
        let mut first = vec![u32::MAX; context.structure.resources.len()];
        let mut last = vec![0; first.len()];
        let mut fresh = vec![0; length];
        for (position, pass) in (0..).zip(passes) {
            for usage in context.structure.uses_of(pass) {
                let resource = usage.resource as usize;
                if first[resource] == u32::MAX {
                    first[resource] = position;
                    fresh[position as usize] += context.transient_bytes(usage.resource);
                }
                last[resource] = position;
            }
        }
        let used = (0..first.len()).filter(|&resource| first[resource] != u32::MAX);
        let spans = used.map(|resource| (first[resource], last[resource], context.transient_bytes(resource as u32)));
        Self { live: live_bytes(length, spans), fresh, first }
    }

    /// The most that may be live at once. The slack lets small buffers move freely.
    pub fn budget(&self, context: &Context) -> u64 {
        let peak = self.live.iter().copied().max().unwrap_or(0);
        if context.optimizations.aliasing { peak + peak / 32 } else { u64::MAX }
    }
}
