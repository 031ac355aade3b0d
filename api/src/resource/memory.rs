//! Device memory, through gpu-allocator.

use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::{Allocation, AllocationCreateDesc, AllocationScheme};
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation};

use crate::device::Core;
use crate::error::ensure;
use crate::frame::Garbage;
use crate::{Device, Error, ErrorKind, MemoryNeeds, Result};

/// Blocks start small and double, so that a tool or a test does not take hundreds of megabytes.
pub(crate) fn block_sizes() -> AllocationSizes {
    AllocationSizes::new(16 << 20, 8 << 20)
        .with_max_device_memblock_size(256 << 20)
        .with_max_host_memblock_size(64 << 20)
}

/// Every mapped location is coherent: Vulkan promises such a type for buffers, so nothing is flushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Location {
    Device,
    /// Written by the host and read in place; device-local where there is room.
    Dynamic,
    /// Written by the host and copied once; kept out of the small host-visible part of video memory.
    Staging,
    Readback,
}

/// An allocation that is freed when the GPU is done.
pub(crate) struct Memory {
    core: Arc<Core>,
    allocation: Allocation,
}

impl Memory {
    pub fn new(
        core: &Arc<Core>,
        name: &str,
        needs: MemoryNeeds,
        location: Location,
        linear: bool,
        scheme: AllocationScheme,
    ) -> Result<Self> {
        let out_of_memory =
            || Error::new(ErrorKind::OutOfMemory, format_args!("out of memory for {} bytes", needs.size));
        if needs.size > core.adapter.max_allocation_size {
            return Err(out_of_memory());
        }
        let desc = AllocationCreateDesc {
            name,
            requirements: vk::MemoryRequirements {
                size: needs.size,
                alignment: needs.alignment,
                memory_type_bits: needs.memory_types,
            },
            location: match location {
                Location::Device => MemoryLocation::GpuOnly,
                Location::Dynamic => MemoryLocation::CpuToGpu,
                Location::Staging | Location::Readback => MemoryLocation::GpuToCpu,
            },
            linear,
            allocation_scheme: scheme,
        };
        let allocated = core.allocator.lock().allocate(&desc);
        let allocation = allocated.map_err(|error| match error {
            AllocationError::OutOfMemory | AllocationError::FailedToMap(_) => out_of_memory(),
            other => Error::other(other),
        })?;
        Ok(Self { core: core.clone(), allocation })
    }

    fn binding(&self) -> (vk::DeviceMemory, u64) {
        // SAFETY: the handle is only bound, never freed or mapped.
        (unsafe { self.allocation.memory() }, self.allocation.offset())
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.core.bury(Garbage::Memory(std::mem::take(&mut self.allocation)));
    }
}

/// What keeps the memory of a buffer or image alive.
pub(crate) enum Backing {
    Unbound,
    Own(Memory),
    Placed(MemoryHeap, u64),
    /// The swapchain that owns the image.
    Swapchain(#[expect(dead_code, reason = "held for its drop")] Arc<dyn Send + Sync>),
}

impl Backing {
    pub fn placed(core: &Arc<Core>, heap: &MemoryHeap, offset: u64, needs: MemoryNeeds) -> Result<Self> {
        let (memory, held) = &*heap.0;
        ensure!(Arc::ptr_eq(core, &memory.core), "the heap belongs to another device");
        ensure!(
            offset.saturating_add(needs.size) <= held.size
                && (memory.binding().1 + offset).is_multiple_of(needs.alignment)
                && held.memory_types & !needs.memory_types == 0
                && !needs.dedicated,
            "{needs:?} does not fit at offset {offset} of a heap with {held:?}"
        );
        Ok(Self::Placed(heap.clone(), offset))
    }

    pub fn binding(&self) -> (vk::DeviceMemory, u64) {
        match self {
            Self::Own(memory) => memory.binding(),
            Self::Placed(heap, offset) => {
                let (memory, start) = heap.0.0.binding();
                (memory, start + offset)
            }
            Self::Unbound | Self::Swapchain(_) => Default::default(),
        }
    }

    pub fn mapped(&self) -> Option<*mut u8> {
        match self {
            Self::Own(memory) => Some(memory.allocation.mapped_ptr()?.as_ptr().cast()),
            _ => None,
        }
    }
}

/// Device memory in which several buffers and images can be placed, also on top of each other.
#[derive(Clone)]
pub struct MemoryHeap(Arc<(Memory, MemoryNeeds)>);

impl MemoryHeap {
    /// What it was made for.
    pub fn needs(&self) -> MemoryNeeds {
        self.0.1
    }
}

impl Device {
    /// Allocates a heap for [`Device::place_image`] and [`Device::place_buffer`].
    pub fn create_heap(&self, name: &str, needs: MemoryNeeds) -> Result<MemoryHeap> {
        ensure!(needs.size > 0 && needs.alignment.is_power_of_two(), "heap `{name}`: {needs:?} is not valid");
        // A heap mixes buffers and images, so it must share no granularity page with a neighbour.
        let page = self.core().limits().buffer_image_granularity.max(1);
        let size = needs.size.checked_next_multiple_of(page).unwrap_or(u64::MAX);
        let padded = MemoryNeeds { size, alignment: needs.alignment.max(page), ..needs };
        let memory =
            Memory::new(self.core(), name, padded, Location::Device, false, AllocationScheme::GpuAllocatorManaged)
                .map_err(|error| error.context(format_args!("heap `{name}`")))?;
        Ok(MemoryHeap(Arc::new((memory, needs))))
    }
}

/// Runs a memory-requirements query. Also says whether the driver would prefer a dedicated allocation.
pub(super) fn query_needs(query: impl FnOnce(&mut vk::MemoryRequirements2<'_>)) -> (MemoryNeeds, bool) {
    let mut dedicated = vk::MemoryDedicatedRequirements::default();
    let mut chain = vk::MemoryRequirements2::default().push_next(&mut dedicated);
    query(&mut chain);
    let vk::MemoryRequirements { size, alignment, memory_type_bits } = chain.memory_requirements;
    let required = dedicated.requires_dedicated_allocation == vk::TRUE;
    let needs = MemoryNeeds { size, alignment, memory_types: memory_type_bits, dedicated: required };
    (needs, required || dedicated.prefers_dedicated_allocation == vk::TRUE)
}
