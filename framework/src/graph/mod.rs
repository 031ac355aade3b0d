//! The render graph.

mod check;
mod plan;

pub use plan::Optimizations;
