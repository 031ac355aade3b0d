//! Memory for data that lives for one frame.

use ash::vk;
use bytemuck::{NoUninit, Pod};

use super::{GpuFrame, PerFrame};
use crate::error::ensure;
use crate::resource::Location;
use crate::{Buffer, Device, Error, Result};

const SMALLEST_CHUNK: u64 = 64 << 10;
/// A chunk that stays mostly empty for this many of its frames is given back.
const IDLE_FRAMES: u32 = 120;

/// Hands out mapped memory that the GPU reads during one frame, and reuses it afterwards.
///
/// Each thread has its own, so an allocation is an addition.
pub struct Ring {
    device: Device,
    frames: PerFrame<Chunks>,
    alignment: u64,
}

#[derive(Default)]
struct Chunks {
    /// The last is being filled.
    buffers: Vec<Buffer>,
    used: u64,
    idle_frames: u32,
}

/// Data in a [`Ring`]. It can be bound like a buffer, during the frame that made it.
#[derive(Clone, Copy, Debug)]
pub struct RingSlice {
    pub(crate) raw: vk::Buffer,
    pub(crate) id: u64,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    /// The address of the device's core, and the frame's serial.
    pub(crate) frame: (usize, u64),
}

impl RingSlice {
    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }
}

impl Ring {
    /// An empty ring; it grows to fit a frame.
    pub fn new(device: &Device) -> Self {
        let limits = device.core().limits();
        let alignment = limits.min_uniform_buffer_offset_alignment.max(limits.min_storage_buffer_offset_alignment);
        Self { device: device.clone(), frames: PerFrame::default(), alignment: alignment.max(16) }
    }

    /// Starts handing out memory for `frame`.
    pub fn begin(&mut self, frame: &GpuFrame) -> Result {
        if self.frames.enter(&self.device, frame)? {
            let chunks = self.frames.current();
            // Each chunk is twice the one before, so the last alone soon holds a whole frame.
            chunks.buffers.drain(..chunks.buffers.len().saturating_sub(1));
            let oversized = chunks.buffers.last().is_some_and(|last| last.size() > SMALLEST_CHUNK.max(chunks.used * 8));
            chunks.idle_frames = if oversized { chunks.idle_frames + 1 } else { 0 };
            if chunks.idle_frames > IDLE_FRAMES {
                chunks.buffers.clear();
            }
            chunks.used = 0;
        }
        Ok(())
    }

    /// Copies `data` in.
    pub fn push<T: NoUninit>(&mut self, data: &[T]) -> Result<RingSlice> {
        let bytes: &[u8] = bytemuck::cast_slice(data);
        let (slice, memory) = self.allocate(bytes.len())?;
        memory.copy_from_slice(bytes);
        Ok(slice)
    }

    /// Room for `count` values, to fill in place. It holds stale data, and is slow to read on a
    /// discrete GPU.
    pub fn allocate<T: Pod>(&mut self, count: usize) -> Result<(RingSlice, &mut [T])> {
        self.allocate_aligned(count, self.alignment)
    }

    pub(crate) fn allocate_aligned<T: Pod>(&mut self, count: usize, alignment: u64) -> Result<(RingSlice, &mut [T])> {
        let serial = self.frames.serial();
        ensure!(serial != 0, "the ring has not begun a frame");
        let size = (count as u64).saturating_mul(size_of::<T>() as u64);
        // Descriptors take their dynamic offsets as 32 bits.
        ensure!(size <= 1 << 30, "{size} bytes are too many for one frame's data; the limit is 1 GiB at a time");
        let chunks = self.frames.current();
        let mut offset = chunks.used.next_multiple_of(alignment.max(align_of::<T>() as u64));
        let capacity = chunks.buffers.last().map_or(0, Buffer::size);
        if offset + size.max(1) > capacity {
            let grown = (capacity * 2).max(size + size / 4).clamp(SMALLEST_CHUNK, 1 << 30);
            chunks.buffers.push(Buffer::new(self.device.core(), "frame data", grown, Location::Dynamic)?);
            offset = 0;
        }
        chunks.used = offset + size;
        let buffer = &chunks.buffers[chunks.buffers.len() - 1];
        // SAFETY: the range is inside the mapping, the GPU finished with this slot before `begin`
        // returned, and `&mut self` keeps it from being handed out twice.
        let bytes = unsafe { std::slice::from_raw_parts_mut(buffer.mapped()?.add(offset as usize), size as usize) };
        let frame = (std::sync::Arc::as_ptr(self.device.core()).addr(), serial);
        let values = bytemuck::try_cast_slice_mut(bytes).map_err(Error::misuse)?;
        Ok((RingSlice { raw: buffer.raw(), id: buffer.id(), offset, size, frame }, values))
    }
}
