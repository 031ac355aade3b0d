//! The command line, the clock and the checks that every peer's benchmark shares.

mod allocations;
mod command_line;
pub mod graph;
mod measure;
#[path = "../../../src/scene.rs"]
pub mod scene;

pub use allocations::CountingAllocator;
pub use command_line::{Case, Options, run};
pub use measure::{Figures, Workload, measure, median};
pub use pico_args::Arguments;

/// Errors are only ever shown to the user.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
