//! Rounds of random changes. Each ends back at the plain showcase, where the levels are measured.

use std::fmt;

use stagger_framework::{Error, Result};
use stagger_testkit::{CountingAllocator, TestDevice};

use crate::changes::Churn;

/// Enough for what has been dropped to be destroyed, and for idle caches to let go.
const QUIET_FRAMES: u32 = 66;

pub struct Plan {
    /// The first half are the warm-up.
    pub rounds: u64,
    pub frames_a_round: u64,
    pub seed: u64,
    /// Whether every round makes the same changes, so that one is enough to compile every pipeline.
    pub replay: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub frames: u64,
    pub heap_bytes: u64,
    pub device_bytes: u64,
    pub objects: u64,
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, heap_bytes, device_bytes, objects } = self;
        let (heap, device) = (heap_bytes >> 10, device_bytes >> 10);
        write!(
            f,
            "{frames:>7} frames: {heap:>6} KiB of heap, {device:>7} KiB on the device, {objects:>5} Vulkan objects"
        )
    }
}

pub fn run(device: &TestDevice, heap: &CountingAllocator, plan: Plan, mut after_round: impl FnMut(Level)) -> Result {
    let mut churn = Churn::new(device)?;
    let mut levels = Vec::with_capacity(plan.rounds as usize);
    for round in 1..=plan.rounds {
        churn.random.seed(plan.seed.rotate_left(32) ^ if plan.replay { 0 } else { round });
        for _ in 0..plan.frames_a_round {
            churn.change()?;
            churn.frame()?;
        }
        churn.settle(QUIET_FRAMES)?;
        let counters = device.counters();
        let level = Level {
            frames: round * plan.frames_a_round,
            heap_bytes: heap.live_bytes(),
            device_bytes: counters.device_bytes(),
            objects: counters.live_objects(),
        };
        levels.push(level);
        after_round(level);
    }
    check(&levels)
}

/// Caches fill and empty, so a level may swing. It has grown if even its lowest in the last quarter
/// is over 5% above its highest in the warm-up. The heap also gets the room of one table that doubles.
fn check(levels: &[Level]) -> Result {
    let (warm_up, last) = (&levels[..levels.len() / 2], &levels[levels.len() * 3 / 4..]);
    let growth = |name: &str, slack: u64, measure: fn(&Level) -> u64| {
        let (before, after) = (warm_up.iter().map(measure).max()?, last.iter().map(measure).min()?);
        (after > before + before / 20 + slack).then(|| format!("{name} grew from {before} to {after}"))
    };
    let grown = [
        growth("heap bytes", 256 << 10, |level| level.heap_bytes),
        growth("device bytes", 0, |level| level.device_bytes),
        growth("Vulkan objects", 0, |level| level.objects),
    ];
    let grown: Vec<_> = grown.into_iter().flatten().collect();
    if grown.is_empty() { Ok(()) } else { Err(Error::other(grown.join("; "))) }
}
