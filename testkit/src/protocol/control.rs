//! The block of memory through which a test arms faults and reads counters.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};

/// Makes a control block and writes the number by which settings refer to it.
pub type OpenControl = unsafe extern "C" fn(id: *mut u64) -> *const Control;
/// Gives up the pointer that [`OpenControl`] returned.
pub type CloseControl = unsafe extern "C" fn(id: u64);

/// A kind of Vulkan object that the test layer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the Vulkan type of that name")]
pub enum ObjectKind {
    Buffer,
    BufferView,
    CommandBuffer,
    CommandPool,
    DescriptorPool,
    DescriptorSet,
    DescriptorSetLayout,
    DeviceMemory,
    Event,
    Fence,
    Image,
    ImageView,
    Pipeline,
    PipelineCache,
    PipelineLayout,
    QueryPool,
    Sampler,
    Semaphore,
    ShaderModule,
    Swapchain,
}

pub const KINDS: usize = 20;
/// Families beyond this many share the last counter.
pub const FAMILIES: usize = 8;

impl ObjectKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Buffer,
        Self::BufferView,
        Self::CommandBuffer,
        Self::CommandPool,
        Self::DescriptorPool,
        Self::DescriptorSet,
        Self::DescriptorSetLayout,
        Self::DeviceMemory,
        Self::Event,
        Self::Fence,
        Self::Image,
        Self::ImageView,
        Self::Pipeline,
        Self::PipelineCache,
        Self::PipelineLayout,
        Self::QueryPool,
        Self::Sampler,
        Self::Semaphore,
        Self::ShaderModule,
        Self::Swapchain,
    ];
}

/// Calls left until a fault, or zero when it is not armed.
#[derive(Default)]
#[repr(transparent)]
pub struct Countdown(AtomicU64);

impl Countdown {
    pub fn set(&self, calls: u64) {
        self.0.store(calls, SeqCst);
    }

    pub fn is_armed(&self) -> bool {
        self.0.load(SeqCst) != 0
    }

    /// Counts a call, and says whether it is the one to fail.
    pub fn tick(&self) -> bool {
        self.0.fetch_update(SeqCst, SeqCst, |n| n.checked_sub(1)) == Ok(1)
    }
}

#[derive(Default)]
#[repr(C)]
pub struct SwapchainFaults {
    pub out_of_date: Countdown,
    pub suboptimal: Countdown,
}

#[derive(Default)]
#[repr(C)]
pub struct Control {
    pub devices: AtomicU64,
    pub live: [AtomicU64; KINDS],
    pub device_bytes: AtomicU64,
    pub allocations: AtomicU64,
    pub submits: [AtomicU64; FAMILIES],
    pub presents: AtomicU64,
    pub queue_idle_waits: AtomicU64,
    pub device_idle_waits: AtomicU64,

    pub fail_allocation: Countdown,
    pub exhaust_memory: Countdown,
    pub memory_exhausted: AtomicBool,
    pub lose_device: Countdown,
    pub acquire: SwapchainFaults,
    pub present: SwapchainFaults,
    extent: AtomicU64,
    extent_forced: AtomicBool,
}

impl Control {
    pub fn created(&self, kind: ObjectKind, count: u64) {
        self.live[kind as usize].fetch_add(count, SeqCst);
    }

    pub fn destroyed(&self, kind: ObjectKind, count: u64) {
        self.live[kind as usize].fetch_sub(count, SeqCst);
    }

    pub fn force_extent(&self, extent: Option<[u32; 2]>) {
        if let Some([width, height]) = extent {
            let packed = (u64::from(width) << 32) | u64::from(height);
            self.extent.store(packed, SeqCst);
        }
        self.extent_forced.store(extent.is_some(), SeqCst);
    }

    pub fn forced_extent(&self) -> Option<[u32; 2]> {
        self.extent_forced.load(SeqCst).then(|| {
            let packed = self.extent.load(SeqCst);
            [(packed >> 32) as u32, packed as u32]
        })
    }
}
