//! Recording commands.

mod barriers;
mod bindings;
mod descriptor_sets;
mod draw;
mod flush;
mod permissions;
mod recorder;
mod rendering;
mod transfer;

use ash::vk;
use rustc_hash::FxHashMap;

pub use barriers::Barriers;
pub use permissions::Permission;
pub use recorder::{CommandList, Recorder, Recording};
pub use rendering::Attachment;
pub(crate) use transfer::{blit, blit_filter, clear_image};

use self::bindings::BindingTable;
use self::descriptor_sets::DescriptorSets;
use self::draw::Geometry;
use self::permissions::Permissions;
use self::rendering::Rendering;
use crate::frame::PerFrame;
use crate::{Device, Error, Pipeline, PipelineLookup, Queue, Result, Ring, SamplerDesc};

/// Binds, draws, dispatches and copies, inside a pass.
///
/// Resources are bound by set and binding number, in any order and before or after the pipeline.
/// Each draw or dispatch checks them against the shaders, and finds or writes the descriptor sets.
/// A mistake in a call that returns nothing is the error of the next call that returns a result.
pub struct Commands {
    device: Device,
    raw: vk::CommandBuffer,
    queue: Queue,
    /// The address of the device's core, and the frame's serial.
    frame: (usize, u64),
    ring: Ring,
    pipelines: PipelineLookup,
    samplers: FxHashMap<SamplerDesc, vk::Sampler>,
    descriptor_sets: PerFrame<DescriptorSets>,
    pipeline: Option<Pipeline>,
    bindings: BindingTable,
    geometry: Geometry,
    rendering: Option<Rendering>,
    permissions: Permissions,
    error: Option<Error>,
    counts: CommandCounts,
}

/// How much was recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CommandCounts {
    /// Draw calls.
    pub draws: u32,
    /// Dispatches.
    pub dispatches: u32,
    /// Calls of `vkCmdPipelineBarrier2`.
    pub barrier_calls: u32,
    /// The barriers in them.
    pub barriers: u32,
    /// Descriptor sets that had to be written, because no earlier frame had their like.
    pub descriptor_writes: u32,
}

impl std::ops::AddAssign for CommandCounts {
    fn add_assign(&mut self, other: Self) {
        self.draws += other.draws;
        self.dispatches += other.dispatches;
        self.barrier_calls += other.barrier_calls;
        self.barriers += other.barriers;
        self.descriptor_writes += other.descriptor_writes;
    }
}

impl Commands {
    fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            raw: vk::CommandBuffer::null(),
            queue: Queue::Graphics,
            frame: (0, 0),
            ring: Ring::new(device),
            pipelines: PipelineLookup::new(device),
            samplers: FxHashMap::default(),
            descriptor_sets: PerFrame::default(),
            pipeline: None,
            bindings: BindingTable::default(),
            geometry: Geometry::default(),
            rendering: None,
            permissions: Permissions::default(),
            error: None,
            counts: CommandCounts::default(),
        }
    }

    /// The device that they run on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Memory for data that only this frame reads.
    pub fn ring(&mut self) -> &mut Ring {
        &mut self.ring
    }

    /// The raw command buffer. Whatever raw calls bind, the next draw or dispatch binds its own again.
    pub fn raw(&mut self) -> vk::CommandBuffer {
        self.bindings.forget_bound();
        self.geometry = Geometry::default();
        self.raw
    }

    /// The first mistake since the last check, if there was one.
    #[inline]
    pub fn check(&mut self) -> Result {
        self.error.take().map_or(Ok(()), Err)
    }

    #[inline]
    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Result) -> &mut Self {
        if let Err(error) = action(self) {
            self.error.get_or_insert(error);
        }
        self
    }

    #[inline]
    fn vk(&self) -> &ash::Device {
        self.device.raw()
    }
}
