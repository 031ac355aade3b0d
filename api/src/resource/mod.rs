//! Buffers, images, samplers, the memory behind them, and getting data into them.

mod buffer;
mod format;
mod image;
mod image_desc;
mod image_view;
mod memory;
mod sampler;
mod tracking;
mod upload;
mod upload_commands;

pub(crate) use buffer::Source;
pub use buffer::{Buffer, BufferSlice};
pub(crate) use format::{aspects, block, is_integer};
pub use image::Image;
pub use image_desc::ImageDesc;
pub use image_view::ImageView;
pub use memory::MemoryHeap;
pub(crate) use memory::{Location, block_sizes};
pub use sampler::SamplerDesc;
pub(crate) use sampler::Samplers;
pub use tracking::Tracking;
pub(crate) use upload::Uploader;
