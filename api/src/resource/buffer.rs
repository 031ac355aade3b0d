//! Buffers.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::AllocationScheme;

use super::memory::{Backing, Location, Memory, query_needs};
use super::{MemoryHeap, Tracking};
use crate::device::Core;
use crate::frame::Garbage;
use crate::{Device, Error, MemoryNeeds, ResourceState, Result, RingSlice};

/// A buffer. Clones share it; it is destroyed when the last is dropped and the GPU is done.
///
/// It can be used in every way and on every queue, since neither costs a buffer anything.
#[derive(Clone)]
pub struct Buffer(Arc<Inner>);

struct Inner {
    core: Arc<Core>,
    raw: vk::Buffer,
    id: u64,
    size: u64,
    name: Box<str>,
    tracking: Tracking,
    backing: Backing,
}

impl Drop for Inner {
    fn drop(&mut self) {
        self.core.bury(Garbage::Buffer(self.raw));
    }
}

fn create_info(core: &Core, size: u64) -> vk::BufferCreateInfo<'_> {
    use vk::BufferUsageFlags as Usage;
    let usage = Usage::TRANSFER_SRC
        | Usage::TRANSFER_DST
        | Usage::UNIFORM_BUFFER
        | Usage::STORAGE_BUFFER
        | Usage::VERTEX_BUFFER
        | Usage::INDEX_BUFFER
        | Usage::INDIRECT_BUFFER;
    // Whole words, so that a fill reaches every byte; Vulkan has no empty buffer.
    let info = vk::BufferCreateInfo::default().size(size.clamp(1, u64::MAX - 3).next_multiple_of(4)).usage(usage);
    match core.sharing_families.as_slice() {
        [_] => info,
        families => info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(families),
    }
}

fn needs(core: &Core, size: u64) -> Result<(MemoryNeeds, bool)> {
    if size > core.adapter.max_buffer_size & !3 {
        return Err(Error::new(
            crate::ErrorKind::OutOfMemory,
            format_args!("{size} bytes are more than the device can allocate at once"),
        ));
    }
    let info = create_info(core, size);
    let info = vk::DeviceBufferMemoryRequirements::default().create_info(&info);
    // SAFETY: the description is valid.
    Ok(query_needs(|out| unsafe { core.raw.get_device_buffer_memory_requirements(&info, out) }))
}

impl Buffer {
    pub(crate) fn new(core: &Arc<Core>, name: &str, size: u64, location: Location) -> Result<Self> {
        let state = (location == Location::Readback).then(ResourceState::default);
        Self::with_backing(core, name, size, state, |raw, needs, dedicated| {
            let scheme =
                if dedicated { AllocationScheme::DedicatedBuffer(raw) } else { AllocationScheme::GpuAllocatorManaged };
            Memory::new(core, name, needs, location, true, scheme).map(Backing::Own)
        })
    }

    fn with_backing(
        core: &Arc<Core>,
        name: &str,
        size: u64,
        state: Option<ResourceState>,
        backing: impl FnOnce(vk::Buffer, MemoryNeeds, bool) -> Result<Backing>,
    ) -> Result<Self> {
        let create = || {
            let (needs, dedicated) = needs(core, size)?;
            // SAFETY: the description is valid.
            let raw = unsafe { core.raw.create_buffer(&create_info(core, size), None) }?;
            let tracking = Tracking::new(state);
            let mut inner = Inner {
                core: core.clone(),
                raw,
                id: core.new_id(),
                size,
                name: name.into(),
                tracking,
                backing: Backing::Unbound,
            };
            core.set_name(raw, name);
            inner.backing = backing(raw, needs, dedicated)?;
            let (memory, offset) = inner.backing.binding();
            // SAFETY: the backing was made, or checked, for this buffer's needs.
            unsafe { core.raw.bind_buffer_memory(raw, memory, offset) }?;
            Ok(Self(Arc::new(inner)))
        };
        create().map_err(|error: Error| error.context(format_args!("buffer `{name}`")))
    }

    /// Its length in bytes.
    #[inline]
    pub fn size(&self) -> u64 {
        self.0.size
    }

    /// The name that errors and tools show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// A number that no other buffer or image of the device has, or will have.
    #[inline]
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// A range of bytes, to bind or copy. One that is out of bounds is refused where it is used.
    #[inline]
    pub fn slice(&self, bytes: Range<u64>) -> BufferSlice<'_> {
        BufferSlice { source: Source::Buffer(self), offset: bytes.start, size: bytes.end.wrapping_sub(bytes.start) }
    }

    /// Whether it has only ever held its upload, so that any pass may read it without declaring it.
    #[inline]
    pub fn is_static(&self) -> bool {
        self.tracking().is_static()
    }

    /// Its synchronization state.
    #[inline]
    #[doc(hidden)]
    pub fn tracking(&self) -> &Tracking {
        &self.0.tracking
    }

    /// Whether it was made by `device`.
    #[inline]
    pub fn belongs_to(&self, device: &Device) -> bool {
        Arc::ptr_eq(&self.0.core, device.core())
    }

    /// Whether another clone of it exists.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// The raw buffer.
    #[inline]
    pub fn raw(&self) -> vk::Buffer {
        self.0.raw
    }

    pub(crate) fn core(&self) -> &Arc<Core> {
        &self.0.core
    }

    #[inline]
    pub(crate) fn mapped(&self) -> Result<*mut u8> {
        self.0.backing.mapped().ok_or_else(|| Error::other(format_args!("buffer `{}` is not mapped", self.name())))
    }
}

impl PartialEq for Buffer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({:?}, {} bytes)", self.name(), self.size())
    }
}

impl Device {
    /// What a buffer of `size` bytes asks of its memory.
    pub fn buffer_needs(&self, size: u64) -> Result<MemoryNeeds> {
        Ok(needs(self.core(), size)?.0)
    }

    /// A buffer with undefined contents, at an offset in a heap, or in its own memory with `None`.
    pub fn place_buffer(&self, name: &str, size: u64, place: Option<(&MemoryHeap, u64)>) -> Result<Buffer> {
        let core = self.core();
        let buffer = match place {
            None => Buffer::new(core, name, size, Location::Device)?,
            Some((heap, offset)) => {
                Buffer::with_backing(core, name, size, None, |_, needs, _| Backing::placed(core, heap, offset, needs))?
            }
        };
        buffer.tracking().set_state(ResourceState::default());
        Ok(buffer)
    }
}

/// Bytes to bind or copy: from a `&Buffer`, [`Buffer::slice`] or a [`RingSlice`].
#[derive(Clone, Copy, Debug)]
pub struct BufferSlice<'a> {
    pub(crate) source: Source<'a>,
    pub(crate) offset: u64,
    pub(crate) size: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Source<'a> {
    Buffer(&'a Buffer),
    Ring(RingSlice),
}

impl<'a> From<&'a Buffer> for BufferSlice<'a> {
    #[inline]
    fn from(buffer: &'a Buffer) -> Self {
        buffer.slice(0..buffer.size())
    }
}

impl From<RingSlice> for BufferSlice<'_> {
    #[inline]
    fn from(slice: RingSlice) -> Self {
        Self { source: Source::Ring(slice), offset: slice.offset, size: slice.size }
    }
}
