//! The host's waits and polls. Each releases just the held work that it needs.

use std::{
    sync::{MutexGuard, atomic::Ordering::SeqCst},
    thread,
    time::{Duration, Instant},
};

use super::{device::Device, registry::lock, schedule::Schedule, sys::*};
use crate::protocol::control::ObjectKind;

/// Waits are cut into slices, to notice a loss and work that another thread submits meanwhile.
const SLICE: Duration = Duration::from_millis(10);

pub fn hook(name: &str) -> Option<Function> {
    hooks!(name, {
        "CreateSemaphore" => create_semaphore,
        "DestroySemaphore" => destroy_semaphore,
        "SignalSemaphore" => signal,
        "WaitSemaphores" => wait_semaphores,
        "WaitForFences" => wait_fences,
        "GetSemaphoreCounterValue" => semaphore_value,
        "GetFenceStatus" => fence_status,
        "GetEventStatus" => event_status,
        "QueueWaitIdle" => queue_idle,
        "DeviceWaitIdle" => device_idle,
    })
}

impl Device {
    /// Lets held work trickle out, so that a polling loop ends.
    pub unsafe fn poll(&self, ask: impl FnOnce() -> Status) -> Status {
        let mut schedule = lock(&self.schedule);
        if schedule.poll_releases() {
            let before = schedule.held();
            self.release_until(&mut schedule, |schedule| schedule.held() < before);
        }
        drop(schedule);
        if self.is_lost() { DEVICE_LOST } else { ask() }
    }

    /// Blocks until `done`, then gives the driver's queues to the caller. `None` after a loss.
    pub unsafe fn settle(&self, done: impl Fn(&Schedule) -> bool) -> Option<MutexGuard<'_, Schedule>> {
        loop {
            let mut schedule = lock(&self.schedule);
            let settled = self.release_until(&mut schedule, &done);
            if self.is_lost() {
                return None;
            }
            if settled {
                return Some(schedule);
            }
            drop(schedule);
            thread::sleep(SLICE);
        }
    }

    unsafe fn wait(&self, timeout: u64, released: impl Fn(&Schedule) -> bool, wait: impl Fn(u64) -> Status) -> Status {
        if timeout == 0 {
            return self.poll(|| wait(0));
        }
        let start = Instant::now();
        loop {
            self.release_until(&mut lock(&self.schedule), &released);
            if self.is_lost() {
                return DEVICE_LOST;
            }
            let left = Duration::from_nanos(timeout).saturating_sub(start.elapsed());
            let status = wait(left.min(SLICE).as_nanos() as u64);
            if status != TIMEOUT || left <= SLICE {
                return status;
            }
        }
    }
}

unsafe extern "system" fn create_semaphore(
    handle: Dispatchable,
    info: *const Header,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let device = Device::of(handle);
    let status = device.create(ObjectKind::Semaphore, info.cast(), host, out);
    if status == SUCCESS
        && let Some(kind) = find::<SemaphoreTypeInfo>(info, SEMAPHORE_TYPE_CREATE_INFO)
        && (*kind).timeline != 0
    {
        lock(&device.schedule).reach(*out, (*kind).initial);
    }
    status
}

unsafe extern "system" fn destroy_semaphore(handle: Dispatchable, semaphore: Handle, host: Opaque) {
    let device = Device::of(handle);
    lock(&device.schedule).forget(semaphore);
    device.destroy(ObjectKind::Semaphore, semaphore, host);
}

unsafe extern "system" fn signal(handle: Dispatchable, info: *const SemaphoreSignalInfo) -> Status {
    let device = Device::of(handle);
    let status = device.next.signal(handle, info);
    if status == SUCCESS {
        let mut schedule = lock(&device.schedule);
        schedule.reach((*info).semaphore, (*info).value);
        device.release_until(&mut schedule, Schedule::may_rest);
    }
    status
}

unsafe extern "system" fn wait_semaphores(
    handle: Dispatchable,
    info: *const SemaphoreWaitInfo,
    timeout: u64,
) -> Status {
    let device = Device::of(handle);
    let SemaphoreWaitInfo { any, count, semaphores, values, .. } = *info;
    let released = |schedule: &Schedule| {
        let mut each = array(semaphores, count).iter().zip(array(values, count));
        let reached = |(&semaphore, &value)| schedule.will_reach(semaphore, value);
        if any != 0 { each.any(reached) } else { each.all(reached) }
    };
    device.wait(timeout, released, |slice| device.next.wait_semaphores(handle, info, slice))
}

unsafe extern "system" fn wait_fences(
    handle: Dispatchable,
    count: u32,
    fences: *const Handle,
    all: u32,
    timeout: u64,
) -> Status {
    let device = Device::of(handle);
    // A fence that is not held may be unsubmitted, so a wait for any releases them all too.
    let released = |schedule: &Schedule| !array(fences, count).iter().any(|&fence| schedule.holds_fence(fence));
    device.wait(timeout, released, |slice| device.next.wait_fences(handle, count, fences, all, slice))
}

unsafe extern "system" fn semaphore_value(handle: Dispatchable, semaphore: Handle, out: *mut u64) -> Status {
    let device = Device::of(handle);
    device.poll(|| device.next.semaphore_value(handle, semaphore, out))
}

unsafe extern "system" fn fence_status(handle: Dispatchable, fence: Handle) -> Status {
    let device = Device::of(handle);
    device.poll(|| device.next.fence_status(handle, fence))
}

unsafe extern "system" fn event_status(handle: Dispatchable, event: Handle) -> Status {
    let device = Device::of(handle);
    device.poll(|| device.next.event_status(handle, event))
}

unsafe extern "system" fn queue_idle(handle: Dispatchable) -> Status {
    let device = Device::of(handle);
    device.control().queue_idle_waits.fetch_add(1, SeqCst);
    let (index, queue) = device.queues.find(handle);
    match device.settle(|schedule| !schedule.holds_queue(index)) {
        Some(guard) => {
            let _guard = device.queues.share(guard);
            device.next.queue_idle(queue.real)
        }
        None => DEVICE_LOST,
    }
}

unsafe extern "system" fn device_idle(handle: Dispatchable) -> Status {
    let device = Device::of(handle);
    device.control().device_idle_waits.fetch_add(1, SeqCst);
    match device.settle(|schedule| schedule.held() == 0) {
        Some(guard) => {
            let _guard = device.queues.share(guard);
            device.next.device_idle(handle)
        }
        None => DEVICE_LOST,
    }
}
