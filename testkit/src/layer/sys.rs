//! The few Vulkan structures that the layer reads. A structure that is only reached through a
//! pointer stops at the last member needed.

use std::ffi::{c_char, c_void};

/// An instance, physical device, device, queue or command buffer.
pub type Dispatchable = usize;
pub type Handle = u64;
pub type Status = i32;
pub type Opaque = *const c_void;
/// A function pointer, or null.
pub type Function = *const ();
pub type GetProcAddr = unsafe extern "system" fn(Dispatchable, *const c_char) -> Function;

pub const SUCCESS: Status = 0;
pub const TIMEOUT: Status = 2;
pub const SUBOPTIMAL: Status = 1_000_001_003;
pub const OUT_OF_DEVICE_MEMORY: Status = -2;
pub const INITIALIZATION_FAILED: Status = -3;
pub const DEVICE_LOST: Status = -4;
pub const MEMORY_MAP_FAILED: Status = -5;
pub const FEATURE_NOT_PRESENT: Status = -8;
pub const FORMAT_NOT_SUPPORTED: Status = -11;
pub const OUT_OF_DATE: Status = -1_000_001_004;

pub const SUBMIT_INFO: i32 = 4;
pub const LOADER_INSTANCE_CREATE_INFO: i32 = 47;
pub const LOADER_DEVICE_CREATE_INFO: i32 = 48;
pub const MEMORY_DEDICATED_REQUIREMENTS: i32 = 1_000_127_000;
pub const SEMAPHORE_TYPE_CREATE_INFO: i32 = 1_000_207_002;
pub const TIMELINE_SEMAPHORE_SUBMIT_INFO: i32 = 1_000_207_003;
pub const FORMAT_PROPERTIES_3: i32 = 1_000_360_000;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Header {
    pub kind: i32,
    pub next: *mut Header,
}

/// A structure whose members after the header are a `T`.
#[repr(C)]
pub struct Chained<T> {
    pub header: Header,
    pub body: T,
}

/// Every structure of the chain that starts at `first`.
pub unsafe fn chain(first: *const Header) -> impl Iterator<Item = *mut Header> {
    let present = |link: *mut Header| (!link.is_null()).then_some(link);
    std::iter::successors(present(first.cast_mut()), move |&link| present((*link).next))
}

pub unsafe fn find<T>(first: *const Header, kind: i32) -> Option<*mut T> {
    chain(first).find(|&link| (*link).kind == kind).map(|link| link.cast())
}

/// Vulkan lets the pointer of an empty array be anything.
pub unsafe fn array<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if count == 0 { &[] } else { std::slice::from_raw_parts(first, count as usize) }
}

macro_rules! structures {
    ($($name:ident { $($member:ident: $type:ty),* })*) => {$(
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $name { $(pub $member: $type),* }
    )*};
}

structures! {
    Negotiation {
        header: Header, version: u32, instance_proc_addr: GetProcAddr,
        device_proc_addr: GetProcAddr, physical_proc_addr: Function
    }
    LayerLink { next: *mut LayerLink, instance_proc_addr: GetProcAddr, device_proc_addr: Function }
    LayerCreateInfo { header: Header, function: i32, link: *mut LayerLink }
    InstanceCreateInfo { header: Header, flags: u32, application: *const Chained<*const c_char> }
    DeviceCreateInfo {
        header: Header, flags: u32, queue_count: u32, queues: *const QueueCreateInfo,
        layer_count: u32, layers: Opaque, extension_count: u32, extensions: Opaque,
        features: *const u32
    }
    QueueCreateInfo { header: Header, flags: u32, family: u32, count: u32, priorities: *const f32 }
    QueueInfo2 { header: Header, flags: u32, family: u32, index: u32 }
    QueueFamily { flags: u32, count: u32, timestamp_bits: u32, granularity: [u32; 3] }
    CommandPoolCreateInfo { header: Header, flags: u32, family: u32 }
    CommandBufferAllocateInfo { header: Header, pool: Handle, level: i32, count: u32 }
    DescriptorSetAllocateInfo { header: Header, pool: Handle, count: u32 }
    QueryPoolCreateInfo { header: Header, flags: u32, kind: i32, count: u32, statistics: u32 }

    SubmitInfo {
        header: Header, wait_count: u32, waits: *const Handle, wait_stages: *const u32,
        command_count: u32, commands: *const Dispatchable, signal_count: u32, signals: *const Handle
    }
    TimelineSubmitInfo {
        header: Header, wait_count: u32, waits: *const u64, signal_count: u32, signals: *const u64
    }
    SubmitInfo2 {
        header: Header, flags: u32, wait_count: u32, waits: *const SemaphoreSubmitInfo,
        command_count: u32, commands: *const CommandSubmitInfo,
        signal_count: u32, signals: *const SemaphoreSubmitInfo
    }
    SemaphoreSubmitInfo { header: Header, semaphore: Handle, value: u64, stages: u64, device: u32 }
    CommandSubmitInfo { header: Header, commands: Dispatchable, devices: u32 }
    SemaphoreTypeInfo { header: Header, timeline: u32, initial: u64 }
    SemaphoreSignalInfo { header: Header, semaphore: Handle, value: u64 }
    SemaphoreWaitInfo {
        header: Header, any: u32, count: u32, semaphores: *const Handle, values: *const u64
    }

    MemoryType { flags: u32, heap: u32 }
    MemoryHeap { size: u64, flags: u32 }
    MemoryProperties {
        type_count: u32, types: [MemoryType; 32], heap_count: u32, heaps: [MemoryHeap; 16]
    }
    MemoryRequirements { size: u64, alignment: u64, types: u32 }
    MemoryAllocateInfo { header: Header, size: u64, memory_type: u32 }
    MappedRange { header: Header, memory: Handle, offset: u64, size: u64 }

    Properties {
        api_version: u32, identity: [u32; 3], device_type: i32, name_and_uuid: [u8; 272],
        before_alignments: [u64; 39], offset_alignments: [u64; 3], before_period: [u32; 22],
        timestamp_period: f32, before_copies: [u64; 6], copy_alignments: [u64; 2], atom_size: u64
    }

    SurfaceCapabilities {
        image_counts: [u32; 2], current: [u32; 2], smallest: [u32; 2], largest: [u32; 2]
    }
    SwapchainCreateInfo {
        header: Header, flags: u32, surface: Handle, image_count: u32, format: i32,
        color_space: i32, extent: [u32; 2]
    }
    PresentInfo {
        header: Header, wait_count: u32, waits: *const Handle, count: u32,
        swapchains: *const Handle, indices: *const u32, results: *mut Status
    }
}
