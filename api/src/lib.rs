//! Vulkan 1.3 made safe: the device layer of the Stagger render framework.
//!
//! A [`Device`] makes [`Buffer`]s and [`Image`]s, and finds [`Pipeline`]s and samplers by
//! description. A [`FramePacer`] opens each [`GpuFrame`], a [`Recorder`] records [`Commands`] for
//! it, and a [`Swapchain`] shows it. Whatever is dropped is destroyed once the GPU is done with it.
//!
//! Barriers and layouts are the caller's business at this level. Most programs leave them to the
//! render graph in `stagger-framework`, which re-exports what a game needs from here.
//!
//! Items that these docs hide are not part of the API: only Stagger's own crates and generated code may use them.

#![warn(missing_debug_implementations)]

mod commands;
mod debug;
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
#[doc(no_inline)]
pub use ash::{self, vk};
pub use commands::{Attachment, Barriers, CommandCounts, CommandList, Commands, Recorder, Recording};
pub use device::{Adapter, Device, DeviceBuilder, ValidationLog};
pub use environment::LoaderEnvironment;
pub use error::{Error, ErrorKind, Result};
pub use frame::{FramePacer, GpuFrame, GpuTimer, Readback, Ring, RingSlice, Submission, Submitter};
pub use geometry::{Rect, Size};
pub use pipeline::{
    Blend, ComputeDesc, Cull, Depth, LayoutBinding, Pipeline, PipelineLayout, RasterDesc, TargetFormats, VertexLayout,
};
pub use raw_window_handle;
pub use reflect::{Binding, Reflection};
pub use resource::{Buffer, BufferSlice, Image, ImageDesc, ImageView, MemoryHeap, SamplerDesc};
pub use shader::{Shader, ShaderError};
pub use swapchain::{PresentMode, Swapchain, SwapchainImage};
pub use sync::{MemoryNeeds, Queue, Scope, Subresources};

// What the render graph needs from this layer.
#[doc(hidden)]
pub use {
    commands::Permission,
    pipeline::PipelineLookup,
    resource::Tracking,
    sync::{LastUse, ResourceState, TimelineValues},
};
