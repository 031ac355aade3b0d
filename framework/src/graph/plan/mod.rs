//! The planner: a pure function from a graph's structure to a plan. It makes no Vulkan call.

mod input;
mod output;

pub use input::Optimizations;
pub(crate) use input::{DeviceModel, Effect, Lifetime, PassKind, PassNode, ResourceNode, Role, Structure, Use};
pub(crate) use output::{
    Attachment, Barrier, BarrierTarget, Cause, CullReason, Hazard, MemoryPlan, Placement, PlanError, Schedule, Step,
    Submission, SwapchainSync, Wait,
};
