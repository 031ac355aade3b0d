//! The render graph: `declare` fills a `declaration`, `plan` schedules it, `check` proves the
//! schedule, and `execute` records and submits it.

mod access;
mod check;
mod declaration;
mod declare;
mod execute;
mod handle;
mod options;
mod plan;
mod report;
mod runner;
mod stats;

pub use access::{Access, ShaderStages};
pub use declare::{
    Compute, DrawList, Graph, History, HistoryScope, PassBuilder, Raster, ShaderPass, Transfer, fullscreen_pipeline,
};
pub(crate) use execute::Drawing;
pub use execute::{ByHand, Draw, Pass, PassTime, PassTimes};
pub use handle::{BufferHandle, Handle, ImageHandle};
pub use options::GraphOptions;
pub use plan::Optimizations;
pub use report::GraphReport;
pub use runner::{GraphRunner, read_image};
pub use stats::GraphStats;
