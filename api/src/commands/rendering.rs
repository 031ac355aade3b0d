//! Rendering scopes, and the area that is drawn to.

use ash::vk;
use vk::{ImageLayout as Layout, ImageUsageFlags as Usage};

use super::{Commands, Recording};
use crate::error::ensure;
use crate::pipeline::MAX_COLOR_TARGETS;
use crate::resource::{aspects, is_integer};
use crate::{Error, ImageView, Queue, Rect, Result, Size, TargetFormats};

/// An image that a rendering scope draws to: depth or colour, by its format.
///
/// It must be in the `ATTACHMENT_OPTIMAL` layout, or `READ_ONLY_OPTIMAL` if it is read-only.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Attachment<'a> {
    view: ImageView<'a>,
    resolve: Option<ImageView<'a>>,
    load: vk::AttachmentLoadOp,
    store: vk::AttachmentStoreOp,
    clear: [f32; 4],
    read_only: bool,
}

impl<'a> Attachment<'a> {
    /// An attachment that is loaded and stored.
    pub fn new(view: impl Into<ImageView<'a>>) -> Self {
        let (load, store) = (vk::AttachmentLoadOp::LOAD, vk::AttachmentStoreOp::STORE);
        Self { view: view.into(), resolve: None, load, store, clear: [0.0; 4], read_only: false }
    }

    /// Starts from `value`.
    pub fn clear(self, value: [f32; 4]) -> Self {
        Self { load: vk::AttachmentLoadOp::CLEAR, clear: value, ..self }
    }

    /// With these operations at the start and the end of the scope.
    pub fn operations(self, load: vk::AttachmentLoadOp, store: vk::AttachmentStoreOp) -> Self {
        Self { load, store, ..self }
    }

    /// Depth that is tested but not written.
    pub fn read_only(self) -> Self {
        Self { read_only: true, ..self.operations(vk::AttachmentLoadOp::LOAD, vk::AttachmentStoreOp::NONE) }
    }

    /// Resolved into `target` at the end: colour by averaging, depth and integers from sample 0.
    pub fn resolve(self, target: ImageView<'a>) -> Self {
        Self { resolve: Some(target), ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Rendering {
    pub targets: TargetFormats,
    size: Size,
    viewport: Option<Rect>,
    scissor: Option<Rect>,
}

impl Recording<'_> {
    /// Starts drawing to attachments of one size and sample count. If they have several layers,
    /// every draw goes to all of them through multiview.
    pub fn begin_rendering<'a>(&mut self, attachments: impl IntoIterator<Item = Attachment<'a>>) -> Result {
        ensure!(self.rendering.is_none(), "rendering has already begun");
        ensure!(self.queue == Queue::Graphics, "only the graphics queue can render");
        let mut colors = [vk::RenderingAttachmentInfo::default(); MAX_COLOR_TARGETS];
        let (mut depth, mut targets, mut shape) = (None, TargetFormats::default(), None);
        for attachment in attachments {
            let (view, desc) = (attachment.view, attachment.view.image.desc());
            let own = (view.size(), view.range.layers, desc.samples());
            let first = *shape.get_or_insert(own);
            ensure!(
                own == first,
                "attachment `{}` has size, layers and samples {own:?}, but the first has {first:?}",
                view.image.name()
            );
            let info = self.attachment_info(&attachment)?;
            if desc.is_depth() {
                ensure!(depth.replace(info).is_none(), "there are two depth attachments");
                targets = targets.depth(desc.format(), attachment.read_only);
            } else {
                let count = usize::from(targets.color_count);
                ensure!(
                    count < MAX_COLOR_TARGETS.min(self.device.core().limits().max_color_attachments as usize),
                    "there are too many colour attachments"
                );
                colors[count] = info;
                targets = targets.color(desc.format());
            }
        }
        let (size, layers, samples) = shape.ok_or_else(|| Error::misuse("rendering needs an attachment"))?;
        ensure!(layers <= 6, "{layers} layers are more than the 6 that every device can draw at once");
        targets = targets.samples(samples).view_mask(if layers > 1 { (1 << layers) - 1 } else { 0 });

        let mut info = vk::RenderingInfo::default()
            .render_area(Rect::from(size).raw())
            .layer_count(1)
            .view_mask(targets.view_mask)
            .color_attachments(&colors[..targets.color_count.into()]);
        if let Some(depth) = &depth {
            info = info.depth_attachment(depth);
        }
        // SAFETY: recording on the graphics queue, with attachments that agree and have the usage.
        unsafe { self.vk().cmd_begin_rendering(self.raw, &info) };
        self.rendering = Some(Rendering { targets, size, viewport: None, scissor: None });
        // Pipelines are made for their targets, and multiview drops all bound state.
        self.pipeline = None;
        self.raw();
        self.set_area(size.into());
        Ok(())
    }

    /// Ends the rendering scope, if one is open.
    pub fn end_rendering(&mut self) {
        if self.rendering.take().is_some() {
            // SAFETY: a scope is open.
            unsafe { self.vk().cmd_end_rendering(self.raw) };
            self.pipeline = None;
            self.raw();
        }
    }

    fn attachment_info(&self, attachment: &Attachment<'_>) -> Result<vk::RenderingAttachmentInfo<'static>> {
        let (source, desc) = (attachment.view, attachment.view.image.desc());
        let raw_view = |view: ImageView<'_>| {
            let (name, usage) = (
                view.image.name(),
                if desc.is_depth() { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT },
            );
            ensure!(view.image.belongs_to(&self.device), "image `{name}` belongs to another device");
            ensure!(view.image.desc().usage().contains(usage), "image `{name}` lacks {usage:?} usage");
            ensure!(view.range.mips == 1, "attachment `{name}` must be one mip level, not {}", view.range.mips);
            let view_type =
                if view.range.layers == 1 { vk::ImageViewType::TYPE_2D } else { vk::ImageViewType::TYPE_2D_ARRAY };
            ImageView { view_type, ..view }.raw_with(aspects(desc.format()))
        };
        ensure!(
            desc.is_depth() || !attachment.read_only,
            "colour attachment `{}` cannot be read-only",
            source.image.name()
        );
        let info = vk::RenderingAttachmentInfo::default()
            .image_view(raw_view(source)?)
            .image_layout(if attachment.read_only { Layout::READ_ONLY_OPTIMAL } else { Layout::ATTACHMENT_OPTIMAL })
            .load_op(attachment.load)
            .store_op(attachment.store)
            .clear_value(desc.clear_value(attachment.clear));
        let Some(target) = attachment.resolve else { return Ok(info) };
        let shape = |view: ImageView<'_>| (view.size(), view.range.layers, view.image.desc().format());
        ensure!(
            desc.samples() > 1 && target.image.desc().samples() == 1 && shape(source) == shape(target),
            "`{}` cannot be resolved into `{}`: it takes several samples into one, with equal size, layers and format",
            source.image.name(),
            target.image.name()
        );
        let averaged = !desc.is_depth() && !is_integer(desc.format());
        let mode = if averaged { vk::ResolveModeFlags::AVERAGE } else { vk::ResolveModeFlags::SAMPLE_ZERO };
        Ok(info
            .resolve_mode(mode)
            .resolve_image_view(raw_view(target)?)
            .resolve_image_layout(Layout::ATTACHMENT_OPTIMAL))
    }
}

impl Commands {
    /// The formats being drawn to; `None` outside a raster pass.
    pub fn targets(&self) -> Option<&TargetFormats> {
        self.rendering.as_ref().map(|rendering| &rendering.targets)
    }

    /// The rectangle that clip space maps to; empty outside a raster pass.
    pub fn area(&self) -> Rect {
        self.rendering.and_then(|rendering| rendering.viewport).unwrap_or_default()
    }

    /// Maps clip space, with Y up, to `area`, and draws only inside it.
    pub fn set_area(&mut self, area: Rect) -> &mut Self {
        self.attempt(|this| {
            let rendering = this.rendering()?;
            ensure!(
                !area.size.is_empty() && area.intersection(rendering.size.into()) == area,
                "{area:?} is empty, or not inside the {} attachments",
                rendering.size
            );
            if rendering.viewport.replace(area) != Some(area) {
                let [width, height] = area.size.to_f32();
                let viewport = vk::Viewport {
                    x: area.x as f32,
                    y: area.y as f32 + height,
                    width,
                    height: -height,
                    min_depth: 0.0,
                    max_depth: 1.0,
                };
                // SAFETY: rendering, and the viewport lies in the attachments.
                unsafe { this.vk().cmd_set_viewport(this.raw, 0, &[viewport]) };
            }
            this.set_scissor(area);
            Ok(())
        })
    }

    /// Draws only inside `clip`, in pixels of the attachments, until the next area or scissor.
    pub fn set_scissor(&mut self, clip: Rect) -> &mut Self {
        self.attempt(|this| {
            let rendering = this.rendering()?;
            let clip = clip.intersection(rendering.viewport.unwrap_or_default());
            if rendering.scissor.replace(clip) != Some(clip) {
                // SAFETY: rendering, and the rectangle lies in the attachments.
                unsafe { this.vk().cmd_set_scissor(this.raw, 0, &[clip.raw()]) };
            }
            Ok(())
        })
    }

    #[inline]
    pub(super) fn rendering(&mut self) -> Result<&mut Rendering> {
        self.rendering.as_mut().ok_or_else(|| Error::misuse("only a raster pass can draw"))
    }
}
