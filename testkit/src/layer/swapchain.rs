//! Acquiring and presenting, and the ways in which a swapchain goes stale.

use std::sync::atomic::Ordering::SeqCst;

use super::{device::Device, registry::lock, schedule::Schedule, sys::*};
use crate::protocol::control::{ObjectKind, SwapchainFaults};

pub struct Swapchain {
    extent: [u32; 2],
    /// Success, suboptimal or out of date. As with a real window, it never gets better.
    health: Status,
    /// While images rotate: the driver's index behind each index that the program holds.
    lent: Vec<Option<u32>>,
    next: usize,
}

impl Swapchain {
    /// The index that the program gets for the driver's.
    fn lend(&mut self, real: u32) -> u32 {
        let count = self.lent.len();
        let mut turns = (self.next..self.next + count).map(|turn| turn % count);
        let Some(index) = turns.find(|index| self.lent[*index].is_none()) else {
            return real;
        };
        (self.lent[index], self.next) = (Some(real), index + 1);
        index as u32
    }
}

pub fn hook(name: &str) -> Option<Function> {
    hooks!(name, {
        "CreateSwapchain" => create,
        "DestroySwapchain" => destroy,
        "AcquireNextImage" => acquire,
        "AcquireNextImage2" => acquire2,
        "QueuePresent" => present,
    })
}

impl Device {
    /// Counts a call against the armed faults, and says how the swapchain now stands.
    fn swapchain_health(&self, swapchain: Handle, faults: &SwapchainFaults) -> Status {
        let mut all = lock(&self.swapchains);
        let Some(swapchain) = all.get_mut(&swapchain) else {
            return SUCCESS;
        };
        if faults.suboptimal.tick() && swapchain.health == SUCCESS {
            swapchain.health = SUBOPTIMAL;
        }
        let resized = self.control().forced_extent().is_some_and(|extent| extent != swapchain.extent);
        if faults.out_of_date.tick() || resized {
            swapchain.health = OUT_OF_DATE;
        }
        swapchain.health
    }

    unsafe fn acquire(&self, swapchain: Handle, out: *mut u32, beneath: impl FnOnce() -> Status) -> Status {
        if self.is_lost() {
            return DEVICE_LOST;
        }
        match self.swapchain_health(swapchain, &self.control().acquire) {
            OUT_OF_DATE => OUT_OF_DATE,
            health => {
                let status = beneath();
                if let (SUCCESS | SUBOPTIMAL, Some(swapchain)) = (status, lock(&self.swapchains).get_mut(&swapchain)) {
                    *out = swapchain.lend(*out);
                }
                worse(status, health)
            }
        }
    }
}

fn worse(real: Status, injected: Status) -> Status {
    match (real, injected) {
        (SUCCESS, _) | (SUBOPTIMAL, OUT_OF_DATE) => injected,
        _ => real,
    }
}

unsafe extern "system" fn create(
    handle: Dispatchable,
    info: *const SwapchainCreateInfo,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    if device.is_lost() {
        return DEVICE_LOST;
    }
    let status = device.create(ObjectKind::Swapchain, info.cast(), host, out);
    if status == SUCCESS {
        let lent = vec![None; if device.instance.settings.rotate_images { (*info).image_count as usize } else { 0 }];
        lock(&device.swapchains).insert(*out, Swapchain { extent: (*info).extent, health: SUCCESS, lent, next: 0 });
    }
    status
}

unsafe extern "system" fn destroy(handle: Dispatchable, swapchain: Handle, host: Opaque) {
    let device = Device::of(handle);
    lock(&device.swapchains).remove(&swapchain);
    device.destroy(ObjectKind::Swapchain, swapchain, host);
}

unsafe extern "system" fn acquire(
    handle: Dispatchable,
    swapchain: Handle,
    timeout: u64,
    semaphore: Handle,
    fence: Handle,
    out: *mut u32,
) -> Status {
    let device = Device::of(handle);
    device.acquire(swapchain, out, || device.next.acquire(handle, swapchain, timeout, semaphore, fence, out))
}

unsafe extern "system" fn acquire2(handle: Dispatchable, info: *const Chained<Handle>, out: *mut u32) -> Status {
    let device = Device::of(handle);
    device.acquire((*info).body, out, || device.next.acquire2(handle, info, out))
}

unsafe extern "system" fn present(handle: Dispatchable, info: *const PresentInfo) -> Status {
    let device = Device::of(handle);
    let (index, queue) = device.queues.find(handle);
    let waits = array((*info).waits, (*info).wait_count);
    let released =
        |schedule: &Schedule| !schedule.holds_queue(index) && !waits.iter().any(|&wait| schedule.holds_binary(wait));
    let Some(guard) = device.settle(released) else {
        return DEVICE_LOST;
    };
    let _guard = device.queues.share(guard);
    device.control().presents.fetch_add(1, SeqCst);
    let real_index = |(swapchain, &index): (&Handle, &u32)| {
        let mut all = lock(&device.swapchains);
        all.get_mut(swapchain).and_then(|swapchain| swapchain.lent.get_mut(index as usize)?.take()).unwrap_or(index)
    };
    let (swapchains, indices) = (array((*info).swapchains, (*info).count), array((*info).indices, (*info).count));
    let real_indices: Vec<u32> = swapchains.iter().zip(indices).map(real_index).collect();
    // A present that is refused as out of date still consumes its waits and returns its image.
    let mut status = device.next.present(queue.real, &PresentInfo { indices: real_indices.as_ptr(), ..*info });
    for (index, &swapchain) in swapchains.iter().enumerate() {
        let health = device.swapchain_health(swapchain, &device.control().present);
        status = worse(status, health);
        if !(*info).results.is_null() {
            let result = (*info).results.add(index);
            *result = worse(*result, health);
        }
    }
    status
}
