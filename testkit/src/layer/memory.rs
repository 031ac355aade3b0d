//! Device memory: counted, made to fail, and divided into a discrete GPU's types.

use std::{ptr, sync::atomic::Ordering::SeqCst};

use super::{device::Device, pose::ALIGNMENT, registry::lock, sys::*};
use crate::protocol::{control::ObjectKind, settings::Settings};

const DEVICE_LOCAL: u32 = 1;
const VISIBLE: u32 = 2;
const COHERENT: u32 = 4;
const CACHED: u32 = 8;
const WHOLE_SIZE: u64 = u64::MAX;

/// All of them stand on the driver's type 0, which on a software driver has every property.
pub const TYPES: [MemoryType; 4] = [
    MemoryType { flags: DEVICE_LOCAL, heap: 0 },
    MemoryType { flags: VISIBLE | COHERENT, heap: 1 },
    MemoryType { flags: VISIBLE | CACHED, heap: 1 },
    MemoryType { flags: DEVICE_LOCAL | VISIBLE | COHERENT, heap: 2 },
];
pub const HEAPS: [MemoryHeap; 3] = [
    MemoryHeap { size: 2 << 30, flags: DEVICE_LOCAL },
    MemoryHeap { size: 2 << 30, flags: 0 },
    MemoryHeap { size: 214 << 20, flags: DEVICE_LOCAL },
];
const BUFFER_TYPES: u32 = 0b1111;
const IMAGE_TYPES: u32 = 0b1001;
/// From this size, a resource would prefer an allocation to itself.
const DEDICATED_BYTES: u64 = 2 << 20;

pub struct Allocation {
    size: u64,
    posed: Option<MemoryType>,
    cache: Option<HostCache>,
}

/// What the host sees of non-coherent memory. Only flushes and invalidations move bytes across.
struct HostCache {
    /// Over-allocated, so that the bytes can start at an aligned address.
    storage: Vec<u8>,
    /// The driver's address of byte 0, while mapped.
    device: usize,
    mapped_end: u64,
}

impl HostCache {
    fn bytes(&mut self) -> *mut u8 {
        let start = self.storage.as_mut_ptr();
        start.wrapping_add(start.align_offset(ALIGNMENT as usize))
    }
}

pub fn hook(name: &str, settings: &Settings) -> Option<Function> {
    let posed = settings.discrete;
    hooks!(name, {
        "AllocateMemory" => allocate,
        "FreeMemory" => free,
        "MapMemory" if posed => map,
        "FlushMappedMemoryRanges" if posed => synchronize::<true>,
        "InvalidateMappedMemoryRanges" if posed => synchronize::<false>,
        "GetBufferMemoryRequirements" if posed => buffer_needs,
        "GetImageMemoryRequirements" if posed => image_needs,
        "GetBufferMemoryRequirements2" if posed => buffer_needs2,
        "GetImageMemoryRequirements2" if posed => image_needs2,
        "GetDeviceBufferMemoryRequirements" if posed => planned_buffer_needs,
        "GetDeviceImageMemoryRequirements" if posed => planned_image_needs,
    })
}

unsafe extern "system" fn allocate(
    handle: Dispatchable,
    info: *const MemoryAllocateInfo,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    let control = device.control();
    if control.exhaust_memory.tick() {
        control.memory_exhausted.store(true, SeqCst);
    }
    if control.fail_allocation.tick() || control.memory_exhausted.load(SeqCst) {
        return OUT_OF_DEVICE_MEMORY;
    }
    let mut info = *info;
    let mut memory = lock(&device.memory);
    let mut posed = None;
    if device.instance.settings.discrete {
        let Some(&kind) = TYPES.get(info.memory_type as usize) else {
            return OUT_OF_DEVICE_MEMORY;
        };
        let in_heap = |other: &&Allocation| other.posed.is_some_and(|other| other.heap == kind.heap);
        let used: u64 = memory.values().filter(in_heap).map(|other| other.size).sum();
        if info.size > HEAPS[kind.heap as usize].size - used {
            return OUT_OF_DEVICE_MEMORY;
        }
        posed = Some(kind);
        info.memory_type = 0;
    }
    let status = device.next.allocate(handle, &info, host, out);
    if status == SUCCESS {
        memory.insert(*out, Allocation { size: info.size, posed, cache: None });
        control.created(ObjectKind::DeviceMemory, 1);
        control.allocations.fetch_add(1, SeqCst);
        control.device_bytes.fetch_add(info.size, SeqCst);
    }
    status
}

unsafe extern "system" fn free(handle: Dispatchable, memory: Handle, host: Opaque) {
    let device = Device::of(handle);
    if let Some(allocation) = lock(&device.memory).remove(&memory) {
        device.control().device_bytes.fetch_sub(allocation.size, SeqCst);
    }
    device.destroy(ObjectKind::DeviceMemory, memory, host);
}

unsafe extern "system" fn map(
    handle: Dispatchable,
    memory: Handle,
    offset: u64,
    size: u64,
    flags: u32,
    out: *mut *mut u8,
) -> Status {
    let device = Device::of(handle);
    let mut all = lock(&device.memory);
    let Some(Allocation { size: whole, posed: Some(kind), cache }) = all.get_mut(&memory) else {
        return MEMORY_MAP_FAILED;
    };
    if kind.flags & VISIBLE == 0 {
        return MEMORY_MAP_FAILED;
    }
    let status = device.next.map(handle, memory, offset, size, flags, out);
    if status == SUCCESS && kind.flags & COHERENT == 0 {
        let cache = cache.get_or_insert_with(|| HostCache {
            storage: vec![0; (*whole + ALIGNMENT) as usize],
            device: 0,
            mapped_end: 0,
        });
        cache.device = *out as usize - offset as usize;
        cache.mapped_end = if size == WHOLE_SIZE { *whole } else { offset + size };
        *out = cache.bytes().add(offset as usize);
    }
    status
}

unsafe extern "system" fn synchronize<const FLUSH: bool>(
    handle: Dispatchable,
    count: u32,
    ranges: *const MappedRange,
) -> Status {
    let device = Device::of(handle);
    let mut all = lock(&device.memory);
    for range in array(ranges, count) {
        let Some(cache) = all.get_mut(&range.memory).and_then(|memory| memory.cache.as_mut()) else {
            continue;
        };
        let length = range.size.min(cache.mapped_end.saturating_sub(range.offset)) as usize;
        let on_host = cache.bytes().wrapping_add(range.offset as usize);
        let on_device = (cache.device + range.offset as usize) as *mut u8;
        let (from, to) = if FLUSH { (on_host, on_device) } else { (on_device, on_host) };
        ptr::copy_nonoverlapping(from, to, length);
    }
    SUCCESS
}

fn restrict(needs: &mut MemoryRequirements, types: u32) {
    needs.types = types;
    needs.alignment = needs.alignment.max(ALIGNMENT);
    needs.size = needs.size.next_multiple_of(ALIGNMENT);
}

unsafe fn ask_for_dedicated(device: &Device, out: *const Header, needs: MemoryRequirements) {
    if let Some(dedicated) = find::<Chained<[u32; 2]>>(out, MEMORY_DEDICATED_REQUIREMENTS) {
        let required = device.instance.settings.dedicated_images && needs.types == IMAGE_TYPES;
        (*dedicated).body = [required || needs.size >= DEDICATED_BYTES, required].map(u32::from);
    }
}

macro_rules! requirements {
    ($($name:ident($of:ty, $out:ty) = $types:ident $(in $member:ident)?;)*) => {$(
        unsafe extern "system" fn $name(handle: Dispatchable, of: $of, out: *mut $out) {
            Device::of(handle).next.$name(handle, of, out);
            restrict(&mut (*out)$(.$member)?, $types);
            $(ask_for_dedicated(&Device::of(handle), out.cast(), (*out).$member);)?
        }
    )*};
}

requirements! {
    buffer_needs(Handle, MemoryRequirements) = BUFFER_TYPES;
    image_needs(Handle, MemoryRequirements) = IMAGE_TYPES;
    buffer_needs2(Opaque, Chained<MemoryRequirements>) = BUFFER_TYPES in body;
    image_needs2(Opaque, Chained<MemoryRequirements>) = IMAGE_TYPES in body;
    planned_buffer_needs(Opaque, Chained<MemoryRequirements>) = BUFFER_TYPES in body;
    planned_image_needs(Opaque, Chained<MemoryRequirements>) = IMAGE_TYPES in body;
}
