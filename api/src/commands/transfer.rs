//! Copies, blits and clears. Images must be in the transfer layout for their side.

use ash::vk;
use vk::{AccessFlags2 as Access, ImageLayout as Layout, ImageUsageFlags as Usage};

use super::Commands;
use crate::device::Core;
use crate::error::ensure;
use crate::resource::{aspects, is_integer};
use crate::{BufferSlice, Error, ErrorKind, ImageDesc, ImageView, Queue, Rect, Result};

impl Commands {
    /// Copies all of `source` to the start of `target`.
    pub fn copy_buffer<'a>(
        &mut self,
        source: impl Into<BufferSlice<'a>>,
        target: impl Into<BufferSlice<'a>>,
    ) -> Result {
        self.prepare_transfer(false)?;
        let source = self.require_buffer(&source.into(), Access::TRANSFER_READ)?;
        let target = self.require_buffer(&target.into(), Access::TRANSFER_WRITE)?;
        ensure!(source.size <= target.size, "{} bytes cannot be copied into {}", source.size, target.size);
        ensure!(
            source.raw != target.raw || source.offset.abs_diff(target.offset) >= source.size,
            "a copy overlaps itself"
        );
        if source.size > 0 {
            let region = vk::BufferCopy { src_offset: source.offset, dst_offset: target.offset, size: source.size };
            // SAFETY: both ranges lie in their buffers, apart.
            unsafe { self.vk().cmd_copy_buffer(self.raw, source.raw, target.raw, &[region]) };
        }
        Ok(())
    }

    /// Fills `target`, which starts and ends on a multiple of four bytes, with a repeated word.
    pub fn fill_buffer<'a>(&mut self, target: impl Into<BufferSlice<'a>>, word: u32) -> Result {
        self.prepare_transfer(false)?;
        let target = self.require_buffer(&target.into(), Access::TRANSFER_WRITE)?;
        ensure!(
            (target.offset | target.size).is_multiple_of(4),
            "a fill of {} bytes at {} is not in whole words",
            target.size,
            target.offset
        );
        if target.size > 0 {
            // SAFETY: the range is aligned and lies in the buffer.
            unsafe { self.vk().cmd_fill_buffer(self.raw, target.raw, target.offset, target.size, word) };
        }
        Ok(())
    }

    /// Copies between views of equal format, size, samples, mips and layers.
    pub fn copy_image<'a>(&mut self, source: impl Into<ImageView<'a>>, target: impl Into<ImageView<'a>>) -> Result {
        let (source, target) = (source.into(), target.into());
        self.prepare_transfer(source.image.desc().is_depth())?;
        self.require_pair(&source, &target)?;
        let shape = |view: &ImageView<'_>| {
            (view.image.desc().format(), view.extent(), view.image.desc().samples(), view.range.mips, view.range.layers)
        };
        ensure!(
            shape(&source) == shape(&target),
            "`{}` cannot be copied to `{}`: their format, size, samples, mips and layers are {:?} and {:?}",
            source.image.name(),
            target.image.name(),
            shape(&source),
            shape(&target)
        );
        let aspects = aspects(source.image.desc().format());
        for level in 0..u32::from(source.range.mips) {
            let (from, to) = (source.mips(level..level + 1), target.mips(level..level + 1));
            let region = vk::ImageCopy::default()
                .src_subresource(from.layers_raw(aspects))
                .dst_subresource(to.layers_raw(aspects))
                .extent(from.extent());
            // SAFETY: the views have the same shape, and transfer usage.
            unsafe {
                self.vk().cmd_copy_image(
                    self.raw,
                    from.image.raw(),
                    Layout::TRANSFER_SRC_OPTIMAL,
                    to.image.raw(),
                    Layout::TRANSFER_DST_OPTIMAL,
                    &[region],
                )
            };
        }
        Ok(())
    }

    /// Scales an area of one view's first mip level onto an area of another's, converting the format.
    pub fn blit(
        &mut self,
        source: ImageView<'_>,
        source_area: Rect,
        target: ImageView<'_>,
        target_area: Rect,
    ) -> Result {
        self.prepare_transfer(true)?;
        self.require_pair(&source, &target)?;
        let (from, to, core) = (source.image.desc(), target.image.desc(), self.device.core());
        let inside =
            |area: Rect, view: &ImageView<'_>| !area.size.is_empty() && area.intersection(view.size().into()) == area;
        let names = format_args!("`{}` cannot be blitted to `{}`", source.image.name(), target.image.name());
        ensure!(
            inside(source_area, &source) && inside(target_area, &target),
            "{names}: an area is empty or outside its image"
        );
        ensure!(
            from.samples() == 1 && to.samples() == 1 && source.range.layers == target.range.layers,
            "{names}: it takes one sample and equal layers"
        );
        let converts = |desc: &ImageDesc| !desc.is_depth() && !is_integer(desc.format());
        ensure!(
            from.format() == to.format() || (converts(from) && converts(to)),
            "{names}: depth and integer formats are not converted"
        );
        if !core.format_features(from.format()).contains(vk::FormatFeatureFlags::BLIT_SRC)
            || !core.format_features(to.format()).contains(vk::FormatFeatureFlags::BLIT_DST)
        {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!("{names}: the device cannot blit {:?} to {:?}", from.format(), to.format()),
            ));
        }
        // Vulkan clamps taps to the image and not to the area, so enlarging would blend in what lies outside.
        let enlarges =
            target_area.size.width > source_area.size.width || target_area.size.height > source_area.size.height;
        let bleeds = enlarges && source_area != source.size().into();
        let filter = if bleeds { vk::Filter::NEAREST } else { blit_filter(core, from) };
        // SAFETY: the areas, formats and usage have been checked.
        unsafe { blit(self.vk(), self.raw, (source, source_area), (target, target_area), filter) };
        Ok(())
    }

    /// Fills a view with `value`. A depth image takes the first number.
    pub fn clear_image<'a>(&mut self, target: impl Into<ImageView<'a>>, value: [f32; 4]) -> Result {
        let target = target.into();
        self.prepare_transfer(target.image.desc().is_depth())?;
        self.require_image(&target, Access::TRANSFER_WRITE, Usage::TRANSFER_DST)?;
        ensure!(self.queue != Queue::Transfer, "the transfer queue cannot clear images");
        ensure!(target.image.desc().block_width() == 1, "compressed image `{}` cannot be cleared", target.image.name());
        // SAFETY: the queue, the format and the usage have been checked.
        unsafe { clear_image(self.vk(), self.raw, target, value) };
        Ok(())
    }

    /// Copies every layer of a view's first mip level to a buffer, tightly packed.
    pub fn copy_image_to_buffer<'a>(
        &mut self,
        source: impl Into<ImageView<'a>>,
        target: impl Into<BufferSlice<'a>>,
    ) -> Result {
        let source = source.into();
        self.require_image(&source, Access::TRANSFER_READ, Usage::TRANSFER_SRC)?;
        let (buffer, region) = self.packed_region(&source, &target.into(), Access::TRANSFER_WRITE)?;
        // SAFETY: the buffer holds the whole region.
        unsafe {
            self.vk().cmd_copy_image_to_buffer(
                self.raw,
                source.image.raw(),
                Layout::TRANSFER_SRC_OPTIMAL,
                buffer,
                &[region],
            )
        };
        Ok(())
    }

    /// Copies tightly packed texels to every layer of a view's first mip level.
    pub fn copy_buffer_to_image<'a>(
        &mut self,
        source: impl Into<BufferSlice<'a>>,
        target: impl Into<ImageView<'a>>,
    ) -> Result {
        let target = target.into();
        self.require_image(&target, Access::TRANSFER_WRITE, Usage::TRANSFER_DST)?;
        let (buffer, region) = self.packed_region(&target, &source.into(), Access::TRANSFER_READ)?;
        // SAFETY: the buffer holds the whole region.
        unsafe {
            self.vk().cmd_copy_buffer_to_image(
                self.raw,
                buffer,
                target.image.raw(),
                Layout::TRANSFER_DST_OPTIMAL,
                &[region],
            )
        };
        Ok(())
    }

    fn packed_region(
        &mut self,
        view: &ImageView<'_>,
        buffer: &BufferSlice<'_>,
        access: Access,
    ) -> Result<(vk::Buffer, vk::BufferImageCopy)> {
        let (desc, name) = (view.image.desc(), view.image.name());
        self.prepare_transfer(desc.is_depth())?;
        let span = self.require_buffer(buffer, access)?;
        let bytes =
            desc.layer_bytes(view.range.first_mip.into()).unwrap_or(u64::MAX).saturating_mul(view.range.layers.into());
        ensure!(
            desc.samples() == 1,
            "multisampled image `{name}` must be resolved before it is copied to or from a buffer"
        );
        ensure!(bytes <= span.size, "image `{name}` takes {bytes} bytes, but the buffer has {}", span.size);
        ensure!(
            span.offset.is_multiple_of(4) && span.offset.is_multiple_of(desc.block_bytes()),
            "texels of `{name}` cannot start at offset {}",
            span.offset
        );
        let region = vk::BufferImageCopy::default()
            .buffer_offset(span.offset)
            .image_subresource(view.layers_raw(view.read_aspect()));
        Ok((span.raw, region.image_extent(view.extent())))
    }

    fn require_pair(&self, source: &ImageView<'_>, target: &ImageView<'_>) -> Result {
        let overlap =
            |a: u16, a_count: u16, b: u16, b_count: u16| if a < b { b - a < a_count } else { a - b < b_count };
        let (from, to) = (source.range, target.range);
        ensure!(
            source.image != target.image
                || !overlap(from.first_mip, from.mips, to.first_mip, to.mips)
                || !overlap(from.first_layer, from.layers, to.first_layer, to.layers),
            "{from} of image `{}` cannot be copied onto itself",
            source.image.name()
        );
        self.require_image(source, Access::TRANSFER_READ, Usage::TRANSFER_SRC)?;
        self.require_image(target, Access::TRANSFER_WRITE, Usage::TRANSFER_DST)
    }

    fn prepare_transfer(&mut self, needs_graphics: bool) -> Result {
        self.check()?;
        ensure!(self.rendering.is_none(), "a raster pass cannot copy, blit or clear");
        ensure!(
            !needs_graphics || self.queue == Queue::Graphics,
            "only the graphics queue can blit, or transfer depth"
        );
        Ok(())
    }
}

pub(crate) fn blit_filter(core: &Core, source: &ImageDesc) -> vk::Filter {
    let filterable =
        core.format_features(source.format()).contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR);
    if filterable && !source.is_depth() { vk::Filter::LINEAR } else { vk::Filter::NEAREST }
}

/// # Safety
/// `commands` must be recording for the graphics queue, and the blit must be valid.
pub(crate) unsafe fn blit(
    device: &ash::Device,
    commands: vk::CommandBuffer,
    source: (ImageView<'_>, Rect),
    target: (ImageView<'_>, Rect),
    filter: vk::Filter,
) {
    let ((from, from_area), (to, to_area)) = (source, target);
    let region = vk::ImageBlit {
        src_subresource: from.layers_raw(from.read_aspect()),
        src_offsets: from.corners(from_area),
        dst_subresource: to.layers_raw(to.read_aspect()),
        dst_offsets: to.corners(to_area),
    };
    // SAFETY: the caller's promise.
    unsafe {
        device.cmd_blit_image(
            commands,
            from.image.raw(),
            Layout::TRANSFER_SRC_OPTIMAL,
            to.image.raw(),
            Layout::TRANSFER_DST_OPTIMAL,
            &[region],
            filter,
        )
    };
}

/// # Safety
/// `commands` must be recording for a queue that can clear `target`, which is not compressed.
pub(crate) unsafe fn clear_image(
    device: &ash::Device,
    commands: vk::CommandBuffer,
    target: ImageView<'_>,
    value: [f32; 4],
) {
    let (raw, desc) = (target.image.raw(), target.image.desc());
    let (value, ranges) = (desc.clear_value(value), [target.range.raw(aspects(desc.format()))]);
    // SAFETY: the caller's promise; `clear_value` filled the member that suits the format.
    unsafe {
        if desc.is_depth() {
            device.cmd_clear_depth_stencil_image(
                commands,
                raw,
                Layout::TRANSFER_DST_OPTIMAL,
                &value.depth_stencil,
                &ranges,
            );
        } else {
            device.cmd_clear_color_image(commands, raw, Layout::TRANSFER_DST_OPTIMAL, &value.color, &ranges);
        }
    }
}
