//! What a frame's graph came to.

use std::time::Duration;

use stagger_api::CommandCounts;

/// The figures of one frame's graph.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GraphStats {
    /// Passes that ran.
    pub passes: u32,
    /// Passes that were culled.
    pub culled_passes: u32,
    /// Submissions to each queue, by [`Queue::index`](stagger_api::Queue::index).
    pub submissions: [u32; 3],
    /// Waits of one queue for another.
    pub queue_waits: u32,
    /// Threads that recorded.
    pub recording_threads: u32,
    /// Draws, dispatches and barriers.
    pub commands: CommandCounts,
    /// How many times the planner has run, in this frame and all before it.
    pub plan_compiles: u64,
    /// The memory that the frame's transients take.
    pub transient_bytes: u64,
    /// What they would take with no aliasing.
    pub transient_bytes_unaliased: u64,
    /// The most of them that is live at once.
    pub transient_bytes_floor: u64,
    /// Time taken to find or make the plan and its memory, and to join it to the frames before.
    pub plan_time: Duration,
    /// Time taken to record.
    pub record_time: Duration,
    /// Time taken to submit and present.
    pub submit_time: Duration,
}
