//! Creates resources with contents, from any thread, by way of staging memory.

use ash::vk;
use bytemuck::NoUninit;
use parking_lot::Mutex;

use super::upload_commands::{self, Staged, Upload};
use super::{Buffer, Image, ImageDesc, Location};
use crate::error::ensure;
use crate::{Device, Error, ErrorKind, ResourceState, Result};

/// Small uploads share a staging buffer of this size.
const STAGING_CHUNK: u64 = 1 << 20;
/// A loader that gets this far ahead of the frames sends its uploads itself.
const MOST_PENDING_BYTES: u64 = 32 << 20;

#[derive(Default)]
pub(crate) struct Uploader {
    pending: Mutex<Pending>,
    /// Held while submitting, so that a frame cannot overtake uploads that another thread has taken.
    flushing: Mutex<()>,
}

#[derive(Default)]
struct Pending {
    uploads: Vec<Upload>,
    bytes: u64,
    /// The shared staging buffer, and how much of it is taken.
    chunk: Option<(Buffer, u64)>,
}

impl Device {
    /// A buffer of `size` zero bytes.
    pub fn create_buffer(&self, name: &str, size: u64) -> Result<Buffer> {
        let buffer = Buffer::new(self.core(), name, size, Location::Device)?;
        self.enqueue(Upload::Zero(buffer.clone()), 0)?;
        Ok(buffer)
    }

    /// A buffer that holds `data`. Any frame submitted after this call may use it.
    pub fn create_buffer_with<T: NoUninit>(&self, name: &str, data: &[T]) -> Result<Buffer> {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        if bytes.is_empty() {
            return self.create_buffer(name, 0);
        }
        let buffer = Buffer::new(self.core(), name, bytes.len() as u64, Location::Device)?;
        let staged = self.stage(bytes, 4).map_err(|error| error.context(format_args!("uploading `{name}`")))?;
        self.enqueue(Upload::Buffer(buffer.clone(), staged), buffer.size())?;
        Ok(buffer)
    }

    /// An image to render to, filled with its clear value or zero. Passes that use it must declare it.
    ///
    /// It can be copied, and sampled and drawn to where its format allows. Storage usage, which
    /// costs some GPUs their compression, comes only from [`ImageDesc::with_usage`].
    pub fn create_image(&self, name: &str, desc: &ImageDesc) -> Result<Image> {
        use vk::{FormatFeatureFlags as Feature, ImageUsageFlags as Usage};
        ensure!(desc.block_width() == 1, "image `{name}`: {:?} cannot be rendered to", desc.format());
        let features = self.format_features(desc.format());
        let usage = [
            (Feature::SAMPLED_IMAGE, Usage::SAMPLED),
            (Feature::COLOR_ATTACHMENT, Usage::COLOR_ATTACHMENT),
            (Feature::DEPTH_STENCIL_ATTACHMENT, Usage::DEPTH_STENCIL_ATTACHMENT),
        ];
        let desc = (usage.into_iter().filter(|(feature, _)| features.contains(*feature)))
            .fold(desc.with_usage(Usage::TRANSFER_SRC | Usage::TRANSFER_DST), |desc, (_, usage)| {
                desc.with_usage(usage)
            });
        let image = Image::new(self.core(), name, &desc, false, None)?;
        let layout = if desc.usage().contains(Usage::SAMPLED) {
            vk::ImageLayout::READ_ONLY_OPTIMAL
        } else {
            vk::ImageLayout::GENERAL
        };
        image.tracking().set_state(ResourceState { layout, ..Default::default() });
        self.enqueue(Upload::Clear(image.clone(), layout), 0)?;
        Ok(image)
    }

    /// A static image for sampling. Any frame submitted after this call may use it.
    ///
    /// `data` is tightly packed, by mip level and then by layer. It holds either every level, or
    /// only the first, from which the others are generated.
    pub fn create_texture(&self, name: &str, desc: &ImageDesc, data: &[u8]) -> Result<Image> {
        use vk::ImageUsageFlags as Usage;
        ensure!(
            !desc.is_depth() && desc.samples() == 1,
            "texture `{name}`: depth and multisampled images cannot be uploaded"
        );
        let desc = desc.with_usage(Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
        let image = Image::new(self.core(), name, &desc, true, None)?;
        let level_bytes = |level| desc.layer_bytes(level).unwrap_or(0) * u64::from(desc.layers());
        let (given, first, all) = (data.len() as u64, level_bytes(0), (0..desc.mips()).map(level_bytes).sum::<u64>());
        ensure!(
            given == first || given == all,
            "texture `{name}`: got {given} bytes, but its first mip level takes {first} and all take {all}"
        );
        let features = self.format_features(desc.format());
        if given != all && !features.contains(vk::FormatFeatureFlags::BLIT_SRC | vk::FormatFeatureFlags::BLIT_DST) {
            let message = format!(
                "texture `{name}`: the device cannot generate mips of {:?}, so give every level",
                desc.format()
            );
            return Err(Error::new(ErrorKind::Unsupported, message));
        }

        // Each level is staged by itself: a transfer queue needs offsets in whole words and blocks.
        let alignment = desc.block_bytes() * 4;
        let (mut levels, mut rest) = (Vec::new(), data);
        while !rest.is_empty() {
            let (level, after) = rest.split_at(level_bytes(levels.len() as u32) as usize);
            levels
                .push(self.stage(level, alignment).map_err(|error| error.context(format_args!("uploading `{name}`")))?);
            rest = after;
        }
        self.enqueue(Upload::Texture(image.clone(), levels), given)?;
        Ok(image)
    }

    /// Sends the pending uploads to the GPU. Submitting a frame does this too.
    pub fn flush_uploads(&self) -> Result {
        let uploader = &self.0.uploader;
        let _flushing = uploader.flushing.lock();
        let uploads = std::mem::take(&mut *uploader.pending.lock()).uploads;
        if uploads.is_empty() {
            return Ok(());
        }
        // Their resources are already in the game's hands, so after a failure they are tried again.
        upload_commands::submit(self.core(), &uploads).map_err(|error| {
            uploader.pending.lock().uploads.extend(uploads);
            error.context("submitting uploads")
        })
    }

    fn stage(&self, bytes: &[u8], alignment: u64) -> Result<Staged> {
        let size = bytes.len() as u64;
        let new_buffer = |size| Buffer::new(self.core(), "staging", size, Location::Staging);
        let staged = if size > STAGING_CHUNK / 2 {
            Staged { buffer: new_buffer(size)?, offset: 0 }
        } else {
            let mut pending = self.0.uploader.pending.lock();
            let (buffer, offset) = match pending.chunk.take() {
                Some((buffer, used)) if used.next_multiple_of(alignment) + size <= STAGING_CHUNK => {
                    (buffer, used.next_multiple_of(alignment))
                }
                _ => (new_buffer(STAGING_CHUNK)?, 0),
            };
            pending.chunk = Some((buffer.clone(), offset + size));
            Staged { buffer, offset }
        };
        // SAFETY: the range is inside the mapping and was reserved for this call alone.
        unsafe {
            staged.buffer.mapped()?.add(staged.offset as usize).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len())
        };
        Ok(staged)
    }

    fn enqueue(&self, upload: Upload, bytes: u64) -> Result {
        self.core().check_alive()?;
        let mut pending = self.0.uploader.pending.lock();
        pending.uploads.push(upload);
        pending.bytes += bytes;
        if pending.bytes > MOST_PENDING_BYTES {
            drop(pending);
            self.flush_uploads()?;
            self.core().collect_garbage()?;
        }
        Ok(())
    }
}
