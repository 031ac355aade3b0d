//! Vulkan 1.3 made safe: the device layer of the Stagger render framework.
//!
//! A [`Device`] makes [`Buffer`]s and [`Image`]s, and finds [`Pipeline`]s and samplers by
//! description. A [`FramePacer`] opens each [`GpuFrame`], a [`Recorder`] records [`Commands`] for
//! it, and a [`Swapchain`] shows it. Whatever is dropped is destroyed once the GPU is done with it.
//!
//! Barriers and layouts are the caller's business at this level. Most programs leave them to the
//! render graph in `stagger-framework`, which re-exports what a game needs from here.

mod commands;
mod device;
mod environment;
mod error;
mod frame;
mod geometry;
mod pipeline;
mod reflect;
mod resource;
mod shader;
mod swapchain;
mod sync;

pub use ash::vk::Format;
pub use ash::{self, vk};
pub use commands::{Attachment, Barriers, CommandCounts, CommandList, Commands, Permission, Recorder, Recording};
pub use device::{Adapter, Device, DeviceBuilder, ValidationLog};
pub use environment::LoaderEnvironment;
pub use error::{Error, ErrorKind, Result};
pub use frame::{FramePacer, GpuFrame, GpuTimer, Readback, Ring, RingSlice, Submission, Submitter};
pub use geometry::{Rect, Size};
pub use pipeline::{
    Blend, ComputeDesc, Cull, Depth, LayoutBinding, Pipeline, PipelineLayout, PipelineLookup, RasterDesc,
    TargetFormats, VertexLayout,
};
pub use reflect::{Binding, Reflection};
pub use resource::{Buffer, BufferSlice, Image, ImageDesc, ImageView, MemoryHeap, SamplerDesc, Tracking};
pub use shader::{Shader, ShaderError};
pub use swapchain::{PresentMode, Swapchain, SwapchainImage};
pub use sync::{LastUse, MemoryNeeds, Queue, ResourceState, Scope, Subresources, TimelineValues};
