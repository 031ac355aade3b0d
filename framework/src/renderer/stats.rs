//! What a frame came to.

use std::time::Duration;

use crate::GraphStats;

/// The figures of one frame. Times are by the clock on the wall.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// Frames that have been submitted, this one included.
    pub frames: u64,
    /// Views, with those that features added.
    pub views: u32,
    /// Retained objects that passed culling, summed over the views.
    pub visible: u64,
    /// Submit nodes, over all views and phases.
    pub nodes: u64,
    /// Its passes, draws, barriers and memory, and the time to plan, record and submit them.
    pub graph: GraphStats,
    /// Time that the game thread spent in extract jobs.
    pub extract_time: Duration,
    /// Time spent waiting for a frame in flight, and for windows' images.
    pub wait_time: Duration,
    /// Time in update jobs.
    pub update_time: Duration,
    /// Time to cull and to run prepare jobs.
    pub prepare_time: Duration,
    /// Of that, the time to cull, summed over the features.
    pub cull_time: Duration,
    /// Time to sort.
    pub sort_time: Duration,
    /// Time in the features' passes and the graph function.
    pub declare_time: Duration,
}
