//! A render framework on Vulkan: features, phases, views, a render graph and a render thread.
//!
//! A [`Renderer`] extracts each frame from a game's world and renders it on its own thread.
//! Each [`Feature`] submits nodes to the [`Phase`]s of every [`View`], and the passes of a
//! [`Graph`] draw those phases. A [`GraphRunner`] runs a graph with none of the rest.
//!
//! What a game needs from the device layer is re-exported here, and all of it is under [`api`].
//!
//! Items that these docs hide are not part of the API: only Stagger's own crates and generated code may use them.

#![warn(missing_debug_implementations)]

mod debug;
pub mod effects;
mod feature;
mod frame;
mod graph;
mod guard;
#[cfg(feature = "hot-reload")]
mod hot_reload;
pub mod mods;
mod objects;
mod phase;
mod renderer;
mod resources;
mod view;
mod visibility;

mod shaders {
    use stagger_api::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

pub use feature::{Feature, Nodes, Packet, Prepare, Update};
pub use frame::Frame;
pub use graph::{
    Access, BufferHandle, ByHand, Compute, Draw, DrawList, Graph, GraphOptions, GraphReport, GraphRunner, GraphStats,
    Handle, History, HistoryScope, ImageHandle, Optimizations, Pass, PassBuilder, PassTime, PassTimes, Raster,
    ShaderPass, ShaderStages, Transfer, fullscreen_pipeline, read_image,
};
#[cfg(feature = "hot-reload")]
pub use hot_reload::HotReload;
pub use objects::{Object, ObjectEvent, ObjectId, ObjectTable, Objects};
pub use phase::{Order, Phase, Phases, SortInput, SubmitNode};
pub use renderer::{FrameStats, Renderer, RendererBuilder};
pub use resources::Resources;
pub use stagger_api::{
    Blend, Buffer, BufferSlice, Commands, ComputeDesc, Cull, Depth, Device, Error, ErrorKind, Format, Image, ImageDesc,
    ImageView, LoaderEnvironment, PresentMode, Queue, RasterDesc, Readback, Rect, Result, RingSlice, SamplerDesc,
    Shader, Size, Swapchain, TargetFormats, VertexLayout,
};
pub use view::{FrameView, Target, View};
pub use visibility::{Bounds, Frustum, Visible};
#[doc(no_inline)]
pub use {bytemuck, glam, rayon, stagger_api as api, stagger_api::vk};
