//! The render graph.

mod plan;

pub use plan::Optimizations;
