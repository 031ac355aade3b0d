//! Pipeline barriers.

use std::sync::Arc;

use ash::vk;

use super::Recording;
use crate::device::Core;
use crate::error::ensure;
use crate::resource::aspects;
use crate::{Buffer, Error, Image, Queue, Result, Scope, Subresources};

/// The barriers of one `vkCmdPipelineBarrier2`; see [`Recording::barriers`].
#[derive(Default)]
pub struct Barriers {
    /// The address of the device's core.
    core: usize,
    families: [u32; 3],
    error: Option<Error>,
    global: Option<(Scope, Scope)>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    buffers: Vec<vk::BufferMemoryBarrier2<'static>>,
}

impl Barriers {
    /// Orders `destination` after `source`, in all memory.
    #[inline]
    pub fn global(&mut self, source: Scope, destination: Scope) -> &mut Self {
        let (sources, destinations) = self.global.unwrap_or_default();
        self.global = Some((sources | source, destinations | destination));
        self
    }

    /// Orders the scopes for part of an image, changes its layout, and may move it between queues.
    /// Each pair is what comes before the barrier, then what comes after.
    #[inline]
    pub fn image(
        &mut self,
        image: &Image,
        range: Subresources,
        (source, destination): (Scope, Scope),
        (old_layout, new_layout): (vk::ImageLayout, vk::ImageLayout),
        transfer: Option<(Queue, Queue)>,
    ) -> &mut Self {
        if !self.is_own(image.core()) || !range.is_within(image.desc().subresources()) {
            return self.refuse(format_args!("{range} of image `{}`", image.name()));
        }
        let (src_queue_family_index, dst_queue_family_index) = self.families_of(transfer);
        self.images.push(vk::ImageMemoryBarrier2 {
            src_stage_mask: source.stages,
            src_access_mask: source.access,
            dst_stage_mask: destination.stages,
            dst_access_mask: destination.access,
            old_layout,
            new_layout,
            src_queue_family_index,
            dst_queue_family_index,
            image: image.raw(),
            subresource_range: range.raw(aspects(image.desc().format())),
            ..Default::default()
        });
        self
    }

    /// Orders the scopes for one buffer. Buffers are shared by all queues, so they never move.
    pub fn buffer(&mut self, buffer: &Buffer, (source, destination): (Scope, Scope)) -> &mut Self {
        if !self.is_own(buffer.core()) {
            return self.refuse(format_args!("buffer `{}`", buffer.name()));
        }
        self.buffers.push(vk::BufferMemoryBarrier2 {
            src_stage_mask: source.stages,
            src_access_mask: source.access,
            dst_stage_mask: destination.stages,
            dst_access_mask: destination.access,
            src_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            dst_queue_family_index: vk::QUEUE_FAMILY_IGNORED,
            buffer: buffer.raw(),
            size: vk::WHOLE_SIZE,
            ..Default::default()
        });
        self
    }

    #[inline]
    fn is_own(&self, core: &Arc<Core>) -> bool {
        Arc::as_ptr(core).addr() == self.core
    }

    #[cold]
    fn refuse(&mut self, what: std::fmt::Arguments<'_>) -> &mut Self {
        self.error
            .get_or_insert(Error::misuse(format_args!("a barrier names {what}, which this device does not have")));
        self
    }

    #[inline]
    fn families_of(&self, transfer: Option<(Queue, Queue)>) -> (u32, u32) {
        let ignored = (vk::QUEUE_FAMILY_IGNORED, vk::QUEUE_FAMILY_IGNORED);
        transfer.map_or(ignored, |(from, to)| (self.families[from.index()], self.families[to.index()]))
    }
}

impl Recording<'_> {
    /// Records the barriers that `fill` adds, in one call. Whether they are the right ones is the
    /// caller's business, or a render graph's.
    #[inline]
    pub fn barriers(&mut self, fill: impl FnOnce(&mut Barriers)) -> Result {
        ensure!(self.rendering.is_none(), "barriers cannot be recorded while rendering");
        let (commands, barriers) = (&mut self.recorder.commands, &mut self.recorder.barriers);
        barriers.families = commands.device.core().families;
        barriers.core = commands.frame.0;
        (barriers.global, barriers.error) = (None, None);
        barriers.images.clear();
        barriers.buffers.clear();
        fill(barriers);
        barriers.error.take().map_or(Ok(()), Err)?;
        let global = barriers.global.map(|(source, destination)| {
            vk::MemoryBarrier2::default()
                .src_stage_mask(source.stages)
                .src_access_mask(source.access)
                .dst_stage_mask(destination.stages)
                .dst_access_mask(destination.access)
        });
        let count = global.as_slice().len() + barriers.images.len() + barriers.buffers.len();
        if count > 0 {
            let info = vk::DependencyInfo::default()
                .memory_barriers(global.as_slice())
                .image_memory_barriers(&barriers.images)
                .buffer_memory_barriers(&barriers.buffers);
            // SAFETY: recording outside a rendering scope; the open frame keeps the resources alive.
            unsafe { commands.vk().cmd_pipeline_barrier2(commands.raw, &info) };
            commands.counts.barrier_calls += 1;
            commands.counts.barriers += count as u32;
        }
        Ok(())
    }
}
