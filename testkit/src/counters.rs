//! What a device has done, as seen from beneath the validation layer.

use std::{
    fmt,
    sync::atomic::{AtomicU64, Ordering::SeqCst},
};

use crate::protocol::control::{Control, FAMILIES, KINDS, ObjectKind};

/// A snapshot of one device's counts. Taking it allocates nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Counters {
    live: [u64; KINDS],
    device_bytes: u64,
    allocations: u64,
    submits: [u64; FAMILIES],
    presents: u64,
    queue_idle_waits: u64,
    device_idle_waits: u64,
}

impl Counters {
    pub(crate) fn read(control: &Control) -> Self {
        let read = |counter: &AtomicU64| counter.load(SeqCst);
        Self {
            live: control.live.each_ref().map(read),
            device_bytes: read(&control.device_bytes),
            allocations: read(&control.allocations),
            submits: control.submits.each_ref().map(read),
            presents: read(&control.presents),
            queue_idle_waits: read(&control.queue_idle_waits),
            device_idle_waits: read(&control.device_idle_waits),
        }
    }

    /// Live objects of one kind.
    pub fn live(&self, kind: ObjectKind) -> u64 {
        self.live[kind as usize]
    }

    /// Live objects of all kinds.
    pub fn live_objects(&self) -> u64 {
        self.live.iter().sum()
    }

    /// The size of all live `VkDeviceMemory`.
    pub fn device_bytes(&self) -> u64 {
        self.device_bytes
    }

    /// Calls of `vkAllocateMemory` that succeeded.
    pub fn memory_allocations(&self) -> u64 {
        self.allocations
    }

    /// Submit calls to one family. Emulated families are 0 graphics, 1 compute and 2 transfer.
    pub fn submits_to(&self, family: u32) -> u64 {
        self.submits.get(family as usize).copied().unwrap_or(0)
    }

    /// Submit calls to all families.
    pub fn submits(&self) -> u64 {
        self.submits.iter().sum()
    }

    /// Calls of `vkQueuePresentKHR`.
    pub fn presents(&self) -> u64 {
        self.presents
    }

    /// Calls of `vkQueueWaitIdle`.
    pub fn queue_idle_waits(&self) -> u64 {
        self.queue_idle_waits
    }

    /// Calls of `vkDeviceWaitIdle`.
    pub fn device_idle_waits(&self) -> u64 {
        self.device_idle_waits
    }
}

impl fmt::Debug for Counters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let live = ObjectKind::ALL.iter().zip(self.live).filter(|&(_, count)| count > 0);
        f.debug_struct("Counters")
            .field("live", &live.collect::<Vec<_>>())
            .field("device_bytes", &self.device_bytes)
            .field("memory_allocations", &self.allocations)
            .field("submits", &self.submits)
            .field("presents", &self.presents)
            .field("queue_idle_waits", &self.queue_idle_waits)
            .field("device_idle_waits", &self.device_idle_waits)
            .finish()
    }
}
