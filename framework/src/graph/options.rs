//! How a graph is run.

use super::Optimizations;

/// How a graph is planned, checked and recorded. They can change between any two frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// A switch for each optimisation of the planner.
    pub optimizations: Optimizations,
    /// Passes every frame through the independent checker of plans, which is slow. Off by default.
    pub check_plans: bool,
    /// Measures each pass on the GPU. Off by default.
    pub time_passes: bool,
    /// A frame with more commands than about this is recorded on several threads, if there is a
    /// pool and they are not nearly all in one rendering scope. The default is 4,000: below it,
    /// waking a thread costs more than it saves.
    pub parallel_recording_threshold: u32,
    /// A graph with more passes than this is refused. The default is 65,536.
    pub max_passes: u32,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self {
            optimizations: Optimizations::ALL,
            check_plans: false,
            time_passes: false,
            parallel_recording_threshold: 4000,
            max_passes: 1 << 16,
        }
    }
}
