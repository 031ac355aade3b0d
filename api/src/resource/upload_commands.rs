//! Records and submits a batch of uploads.
//!
//! Copies run on the transfer queue. They cover whole mip levels, which any transfer granularity
//! allows, and their targets are shared by all queues, so no ownership moves. Mip generation and
//! image clears need the graphics queue and follow there.

use std::sync::Arc;

use ash::vk;
use vk::ImageLayout as Layout;

use super::{Buffer, Image, ImageView, aspects};
use crate::device::Core;
use crate::frame::{Garbage, UPLOAD_COPIES, UPLOAD_FINISH, Work};
use crate::{Queue, Result, Scope};

pub(super) struct Staged {
    pub buffer: Buffer,
    pub offset: u64,
}

pub(super) enum Upload {
    Zero(Buffer),
    Buffer(Buffer, Staged),
    /// With its first mip level, or all of them.
    Texture(Image, Vec<Staged>),
    /// With the layout to leave it in.
    Clear(Image, Layout),
}

impl Upload {
    fn needs_graphics(&self) -> bool {
        match self {
            Self::Zero(_) | Self::Buffer(..) => false,
            Self::Texture(image, levels) => levels.len() < image.desc().mips() as usize,
            Self::Clear(..) => true,
        }
    }
}

const TRANSFER: Scope = Scope::new(
    vk::PipelineStageFlags2::ALL_TRANSFER,
    vk::AccessFlags2::from_raw(vk::AccessFlags2::TRANSFER_READ.as_raw() | vk::AccessFlags2::TRANSFER_WRITE.as_raw()),
);

pub(super) fn submit(core: &Arc<Core>, uploads: &[Upload]) -> Result {
    let _work = Work::open(core);
    let copies = Batch::record(core, Queue::Transfer, |batch| uploads.iter().for_each(|upload| batch.copy(upload)))?;
    let finish = (uploads.iter().any(Upload::needs_graphics))
        .then(|| Batch::record(core, Queue::Graphics, |batch| uploads.iter().for_each(|upload| batch.finish(upload))))
        .transpose()?;
    // SAFETY: both were recorded for their queues inside `_work`, and the caller holds the flush lock.
    unsafe {
        let copied = core.submit(Queue::Transfer, UPLOAD_COPIES, &[copies], &[], &mut Vec::new())?;
        if let Some(finish) = finish {
            let wait = core.timelines.info(UPLOAD_COPIES, copied, vk::PipelineStageFlags2::ALL_COMMANDS);
            core.submit(Queue::Graphics, UPLOAD_FINISH, &[finish], &[wait], &mut Vec::new())?;
        }
    }
    Ok(())
}

struct Batch<'a> {
    core: &'a Core,
    raw: vk::CommandBuffer,
}

impl<'a> Batch<'a> {
    /// The caller must have work open, which keeps the pool alive.
    fn record(
        core: &'a Core,
        queue: Queue,
        commands: impl FnOnce(&Self),
    ) -> Result<vk::CommandBufferSubmitInfo<'static>> {
        let info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(core.families[queue.index()]);
        // SAFETY: the pool is new and used by this thread alone.
        unsafe {
            let pool = core.raw.create_command_pool(&info, None)?;
            core.set_name(pool, "uploads");
            core.bury(Garbage::CommandPool(pool));
            let raw = core.raw.allocate_command_buffers(
                &vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1),
            )?[0];
            core.set_name(raw, "uploads");
            core.raw.begin_command_buffer(
                raw,
                &vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT),
            )?;
            commands(&Self { core, raw });
            core.raw.end_command_buffer(raw)?;
            Ok(vk::CommandBufferSubmitInfo::default().command_buffer(raw))
        }
    }

    fn copy(&self, upload: &Upload) {
        let device = &self.core.raw;
        match upload {
            // SAFETY: the buffer is new, and a whole number of words long.
            Upload::Zero(buffer) => unsafe { device.cmd_fill_buffer(self.raw, buffer.raw(), 0, vk::WHOLE_SIZE, 0) },
            Upload::Buffer(buffer, staged) => {
                let region = vk::BufferCopy { src_offset: staged.offset, dst_offset: 0, size: buffer.size() };
                // SAFETY: as many bytes were staged as the buffer holds.
                unsafe { device.cmd_copy_buffer(self.raw, staged.buffer.raw(), buffer.raw(), &[region]) };
            }
            Upload::Texture(image, levels) => {
                self.transition(image.into(), Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
                for (level, staged) in (0..).zip(levels) {
                    let view = ImageView::from(image).mips(level..level + 1);
                    let region = vk::BufferImageCopy::default()
                        .buffer_offset(staged.offset)
                        .image_subresource(view.layers_raw(vk::ImageAspectFlags::COLOR))
                        .image_extent(view.extent());
                    // SAFETY: the whole level was staged, at an offset aligned for its format.
                    unsafe {
                        device.cmd_copy_buffer_to_image(
                            self.raw,
                            staged.buffer.raw(),
                            image.raw(),
                            Layout::TRANSFER_DST_OPTIMAL,
                            &[region],
                        )
                    };
                }
                if !upload.needs_graphics() {
                    self.transition(image.into(), Layout::TRANSFER_DST_OPTIMAL, Layout::READ_ONLY_OPTIMAL);
                }
            }
            Upload::Clear(..) => {}
        }
    }

    fn finish(&self, upload: &Upload) {
        match upload {
            Upload::Texture(image, _) if upload.needs_graphics() => self.generate_mips(image),
            Upload::Clear(image, layout) => {
                self.transition(image.into(), Layout::UNDEFINED, Layout::TRANSFER_DST_OPTIMAL);
                // SAFETY: the image is uncompressed, has transfer usage and is in that layout.
                unsafe {
                    crate::commands::clear_image(
                        &self.core.raw,
                        self.raw,
                        image.into(),
                        image.desc().clear().unwrap_or_default(),
                    )
                };
                self.transition(image.into(), Layout::TRANSFER_DST_OPTIMAL, *layout);
            }
            _ => {}
        }
    }

    fn generate_mips(&self, image: &Image) {
        let level = |level: u32| ImageView::from(image).mips(level..level + 1);
        let filter = crate::commands::blit_filter(self.core, image.desc());
        for target in 1..image.desc().mips() {
            let (source, target) = (level(target - 1), level(target));
            self.transition(source, Layout::TRANSFER_DST_OPTIMAL, Layout::TRANSFER_SRC_OPTIMAL);
            // SAFETY: `create_texture` checked that the format can be blitted, and the layouts are set.
            unsafe {
                crate::commands::blit(
                    &self.core.raw,
                    self.raw,
                    (source, source.size().into()),
                    (target, target.size().into()),
                    filter,
                )
            };
        }
        let last = image.desc().mips() - 1;
        self.transition(ImageView::from(image).mips(0..last), Layout::TRANSFER_SRC_OPTIMAL, Layout::READ_ONLY_OPTIMAL);
        self.transition(level(last), Layout::TRANSFER_DST_OPTIMAL, Layout::READ_ONLY_OPTIMAL);
    }

    /// Only transfers follow in this batch; a semaphore orders the frames that read the image.
    fn transition(&self, view: ImageView<'_>, old: Layout, new: Layout) {
        let barriers = [vk::ImageMemoryBarrier2::default()
            .src_stage_mask(TRANSFER.stages)
            .src_access_mask(vk::AccessFlags2::TRANSFER_WRITE)
            .dst_stage_mask(TRANSFER.stages)
            .dst_access_mask(TRANSFER.access)
            .old_layout(old)
            .new_layout(new)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(view.image.raw())
            .subresource_range(view.range.raw(aspects(view.image.desc().format())))];
        // SAFETY: the command buffer is recording, and the range lies in the image.
        unsafe {
            self.core
                .raw
                .cmd_pipeline_barrier2(self.raw, &vk::DependencyInfo::default().image_memory_barriers(&barriers))
        };
    }
}
