//! A render framework on Vulkan: features, phases, views, a render graph and a render thread.

mod graph;

pub use graph::Optimizations;
