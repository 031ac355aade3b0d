//! A render framework on Vulkan: features, phases, views, a render graph and a render thread.

mod graph;
mod objects;
mod phase;
mod renderer;
mod visibility;

pub use graph::Optimizations;
pub use objects::{Object, ObjectEvent, ObjectId, ObjectTable, Objects};
pub use phase::SubmitNode;
pub use visibility::{Bounds, Frustum, Visible};
