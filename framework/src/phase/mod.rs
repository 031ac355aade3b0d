//! Phases: lists of submit nodes, each in its own order.

mod node;
mod sort;

pub use node::SubmitNode;
