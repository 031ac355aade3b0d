//! Chooses the queue of each pass.
//!
//! A GPU with a compute queue fills the shader units that shadow and depth passes leave idle. On
//! one without, the same graph runs on graphics.

use stagger_api::Queue;
use stagger_api::vk::PipelineStageFlags2 as Stages;

use super::context::Context;
use super::{Lifetime, PassKind, Use};

/// Blits and resolves are missing on purpose: their commands need a graphics queue.
const COMPUTE_FAMILY_STAGES: Stages = Stages::from_raw(
    Stages::COMPUTE_SHADER.as_raw()
        | Stages::DRAW_INDIRECT.as_raw()
        | Stages::ALL_TRANSFER.as_raw()
        | Stages::COPY.as_raw()
        | Stages::CLEAR.as_raw()
        | Stages::ALL_COMMANDS.as_raw(),
);

pub(super) fn queue_of(context: &Context, pass: u32) -> Queue {
    let node = context.pass(pass);
    let suits_compute = |usage: &Use| {
        COMPUTE_FAMILY_STAGES.contains(usage.scope.stages)
            && context.resource(usage.resource).lifetime != Lifetime::Presented
    };
    let on_compute = node.asynchronous
        && node.kind != PassKind::Raster
        && context.optimizations.async_compute
        && context.device.families[Queue::Compute.index()].is_some()
        && context.structure.uses_of(pass).iter().all(suits_compute);
    if on_compute { Queue::Compute } else { Queue::Graphics }
}
