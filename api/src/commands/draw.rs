//! Draws and dispatches.

use std::ops::Range;

use ash::vk;
use bytemuck::Pod;
use vk::AccessFlags2 as Access;

use super::Commands;
use crate::error::ensure;
use crate::pipeline::{Key, MAX_VERTEX_BUFFERS};
use crate::{BufferSlice, Error, Queue, Result};

/// The bound vertex and index buffers: handle, offset and size.
#[derive(Default)]
pub(super) struct Geometry {
    vertices: [Option<(vk::Buffer, u64, u64)>; MAX_VERTEX_BUFFERS],
    indices: Option<(vk::Buffer, u64, u64, vk::IndexType)>,
}

impl Commands {
    /// Binds a vertex buffer to a slot of the pipeline's vertex layouts.
    #[inline]
    pub fn vertex_buffer<'a>(&mut self, slot: u32, buffer: impl Into<BufferSlice<'a>>) -> &mut Self {
        self.attempt(|this| {
            this.rendering()?;
            let span = this.require_buffer(&buffer.into(), Access::VERTEX_ATTRIBUTE_READ)?;
            ensure!((slot as usize) < MAX_VERTEX_BUFFERS, "there is no vertex buffer slot {slot}");
            // An empty slice may start at the very end, where Vulkan allows no binding.
            let offset = if span.size == 0 { 0 } else { span.offset };
            let before = this.geometry.vertices[slot as usize].replace((span.raw, offset, span.size));
            if before.is_none_or(|(raw, start, _)| (raw, start) != (span.raw, offset)) {
                // SAFETY: rendering, and the offset is inside a buffer with vertex usage.
                unsafe { this.vk().cmd_bind_vertex_buffers(this.raw, slot, &[span.raw], &[offset]) };
            }
            Ok(())
        })
    }

    /// Binds room for `count` vertices or instances to a slot, and returns it to be filled.
    pub fn vertex_data<T: Pod>(&mut self, slot: u32, count: usize) -> Result<&mut [T]> {
        let (slice, values) = self.ring.allocate_aligned::<T>(count, 16)?;
        let values = std::ptr::from_mut(values);
        self.vertex_buffer(slot, slice).check()?;
        // SAFETY: binding does not touch the ring, and the result borrows `self` as the ring's did.
        Ok(unsafe { &mut *values })
    }

    /// Binds an index buffer of `UINT16` or `UINT32`.
    #[inline]
    pub fn index_buffer<'a>(&mut self, buffer: impl Into<BufferSlice<'a>>, index_type: vk::IndexType) -> &mut Self {
        self.attempt(|this| {
            this.rendering()?;
            let span = this.require_buffer(&buffer.into(), Access::INDEX_READ)?;
            let width = match index_type {
                vk::IndexType::UINT16 => 2,
                vk::IndexType::UINT32 => 4,
                other => return Err(Error::misuse(format_args!("{other:?} indices are not supported"))),
            };
            ensure!(
                span.offset.is_multiple_of(width),
                "indices of {width} bytes cannot start at offset {}",
                span.offset
            );
            let bound = (span.raw, if span.size == 0 { 0 } else { span.offset }, span.size / width, index_type);
            if this.geometry.indices.replace(bound) != Some(bound) {
                // SAFETY: rendering, and the offset is aligned and inside a buffer with index usage.
                unsafe { this.vk().cmd_bind_index_buffer(this.raw, span.raw, bound.1, index_type) };
            }
            Ok(())
        })
    }

    /// Draws. An empty range draws nothing.
    #[inline]
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) -> Result {
        if vertices.is_empty() || instances.is_empty() {
            return self.check();
        }
        self.prepare_draw(vertices.end, instances.end)?;
        // SAFETY: the pipeline, its bindings and the ranges have been checked.
        unsafe {
            self.vk().cmd_draw(self.raw, vertices.len() as u32, instances.len() as u32, vertices.start, instances.start)
        };
        Ok(())
    }

    /// Draws with the index buffer. The indices themselves, plus `base_vertex`, are not checked.
    #[inline]
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) -> Result {
        if indices.is_empty() || instances.is_empty() {
            return self.check();
        }
        self.prepare_draw(0, instances.end)?;
        self.check_indices(indices.end)?;
        // SAFETY: the pipeline, its bindings and the ranges have been checked.
        unsafe {
            self.vk().cmd_draw_indexed(
                self.raw,
                indices.len() as u32,
                instances.len() as u32,
                indices.start,
                base_vertex,
                instances.start,
            )
        };
        Ok(())
    }

    /// Draws once for each `VkDrawIndirectCommand` that `arguments` holds.
    pub fn draw_indirect<'a>(&mut self, arguments: impl Into<BufferSlice<'a>>) -> Result {
        const STRIDE: u32 = size_of::<vk::DrawIndirectCommand>() as u32;
        let (raw, offset, count) = self.indirect_arguments(&arguments.into(), STRIDE)?;
        self.prepare_draw(0, 0)?;
        // SAFETY: the pipeline and its bindings have been checked, and the commands lie in the buffer.
        unsafe { self.vk().cmd_draw_indirect(self.raw, raw, offset, count, STRIDE) };
        Ok(())
    }

    /// Draws once for each `VkDrawIndexedIndirectCommand` that `arguments` holds.
    pub fn draw_indexed_indirect<'a>(&mut self, arguments: impl Into<BufferSlice<'a>>) -> Result {
        const STRIDE: u32 = size_of::<vk::DrawIndexedIndirectCommand>() as u32;
        let (raw, offset, count) = self.indirect_arguments(&arguments.into(), STRIDE)?;
        self.prepare_draw(0, 0)?;
        self.check_indices(0)?;
        // SAFETY: the pipeline and its bindings have been checked, and the commands lie in the buffer.
        unsafe { self.vk().cmd_draw_indexed_indirect(self.raw, raw, offset, count, STRIDE) };
        Ok(())
    }

    /// Dispatches this many workgroups.
    #[inline]
    pub fn dispatch(&mut self, groups: [u32; 3]) -> Result {
        let most = self.device.core().limits().max_compute_work_group_count;
        ensure!(
            (0..3).all(|axis| groups[axis] <= most[axis]),
            "{groups:?} workgroups are more than this device's {most:?}"
        );
        self.prepare_dispatch()?;
        // SAFETY: the pipeline, its bindings and the counts have been checked.
        unsafe { self.vk().cmd_dispatch(self.raw, groups[0], groups[1], groups[2]) };
        Ok(())
    }

    /// Dispatches enough workgroups for this many invocations.
    pub fn dispatch_threads(&mut self, threads: [u32; 3]) -> Result {
        let size = self.pipeline.as_ref().map_or([1; 3], |pipeline| pipeline.workgroup_size());
        self.dispatch(std::array::from_fn(|axis| threads[axis].div_ceil(size[axis].max(1))))
    }

    /// Dispatches the workgroups in the `VkDispatchIndirectCommand` at the start of `arguments`.
    pub fn dispatch_indirect<'a>(&mut self, arguments: impl Into<BufferSlice<'a>>) -> Result {
        let (raw, offset, _) =
            self.indirect_arguments(&arguments.into(), size_of::<vk::DispatchIndirectCommand>() as u32)?;
        self.prepare_dispatch()?;
        // SAFETY: the pipeline and its bindings have been checked, and the command lies in the buffer.
        unsafe { self.vk().cmd_dispatch_indirect(self.raw, raw, offset) };
        Ok(())
    }

    #[inline]
    fn prepare_dispatch(&mut self) -> Result {
        ensure!(self.rendering.is_none(), "a raster pass cannot dispatch");
        ensure!(self.queue != Queue::Transfer, "the transfer queue cannot dispatch");
        self.flush(vk::PipelineBindPoint::COMPUTE)?;
        self.counts.dispatches += 1;
        Ok(())
    }

    #[inline]
    fn prepare_draw(&mut self, vertices: u32, instances: u32) -> Result {
        self.rendering()?;
        self.flush(vk::PipelineBindPoint::GRAPHICS)?;
        if let Some(pipeline) = &self.pipeline
            && let Key::Raster(_, _, state, _) = &pipeline.0.key
        {
            for (slot, (layout, bound)) in state.vertex_layouts.iter().zip(&self.geometry.vertices).enumerate() {
                let needed =
                    u64::from(if layout.per_instance { instances } else { vertices }) * u64::from(layout.stride);
                let Some((.., size)) = bound else {
                    return Err(Error::misuse(format_args!(
                        "pipeline `{}` has no vertex buffer in slot {slot}",
                        pipeline.name()
                    )));
                };
                ensure!(*size >= needed, "the draw reads {needed} bytes of vertex buffer {slot}, which has {size}");
            }
        }
        self.counts.draws += 1;
        Ok(())
    }

    #[inline]
    fn check_indices(&self, needed: u32) -> Result {
        let (_, _, count, _) = self.geometry.indices.ok_or_else(|| Error::misuse("no index buffer is bound"))?;
        ensure!(u64::from(needed) <= count, "the draw reads {needed} indices from a buffer of {count}");
        Ok(())
    }

    fn indirect_arguments(&self, arguments: &BufferSlice<'_>, stride: u32) -> Result<(vk::Buffer, u64, u32)> {
        let span = self.require_buffer(arguments, Access::INDIRECT_COMMAND_READ)?;
        let (count, most) = (span.size / u64::from(stride), self.device.core().limits().max_draw_indirect_count);
        ensure!(span.offset.is_multiple_of(4), "indirect arguments cannot start at offset {}", span.offset);
        ensure!(
            (1..=most.into()).contains(&count),
            "{} bytes hold {count} indirect commands of {stride} bytes; this device takes 1 to {most}",
            span.size
        );
        Ok((span.raw, span.offset, count as u32))
    }
}
