//! Queues and submissions: several queues over one, dropped execution and device loss.

use std::{
    ptr,
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
};

use super::{
    device::Device,
    next::DeviceCommands,
    registry::{key, lock},
    schedule::{Batch, Schedule},
    sys::*,
};
use crate::protocol::{
    control::{FAMILIES, ObjectKind},
    settings::Settings,
};

/// An emulated queue's handle is the address of this.
#[repr(C)]
pub struct Queue {
    /// The loader keeps its pointer at the start of every dispatchable object.
    dispatch: AtomicUsize,
    family: u32,
    pub real: Dispatchable,
}

pub struct Queues {
    all: Box<[Queue]>,
    emulated: bool,
}

impl Queues {
    pub unsafe fn new(device: Dispatchable, next: &DeviceCommands, asked: &[QueueCreateInfo], emulated: bool) -> Self {
        let mut all = Vec::new();
        // Protected queues, the ones with flags, are left to the driver.
        for info in asked.iter().filter(|info| info.flags == 0) {
            for index in 0..info.count {
                let (family, index) = if emulated { (0, 0) } else { (info.family, index) };
                let mut real = 0;
                next.queue(device, family, index, &mut real);
                // The loader does this only for the queues that the application sees.
                *(real as *mut usize) = key(device);
                all.push(Queue { dispatch: AtomicUsize::new(key(device)), family: info.family, real });
            }
        }
        Self { all: all.into(), emulated }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    fn handle(&self, queue: &Queue) -> Dispatchable {
        if self.emulated { ptr::from_ref(queue) as Dispatchable } else { queue.real }
    }

    /// Keeps the lock only where queues share a real one. The driver's own may be waiting for a
    /// signal that another thread needs the lock to give.
    pub fn share<Guard>(&self, guard: Guard) -> Option<Guard> {
        self.emulated.then_some(guard)
    }

    pub fn find(&self, handle: Dispatchable) -> (usize, &Queue) {
        let found = self.all.iter().enumerate().find(|(_, queue)| self.handle(queue) == handle);
        found.expect("an unprotected queue of this device")
    }
}

pub fn hook(name: &str, settings: &Settings) -> Option<Function> {
    let emulated = settings.families().is_some();
    let hook = hooks!(name, {
        "QueueSubmit" => submit,
        "QueueSubmit2" => submit2,
        "GetDeviceQueue" if emulated => get,
        "GetDeviceQueue2" if emulated => get2,
        "CreateCommandPool" if emulated => create_command_pool,
    });
    hook.or_else(|| debug_hook(name, settings))
}

/// Keeps emulated queue handles from the driver, which would write to them.
pub fn debug_hook(name: &str, settings: &Settings) -> Option<Function> {
    settings.families()?;
    hooks!(name, {
        "SetDebugUtilsObjectNameEXT" => name_object,
        "QueueBeginDebugUtilsLabelEXT" | "QueueInsertDebugUtilsLabelEXT" => ignore_label,
        "QueueEndDebugUtilsLabelEXT" => ignore_label_end,
    })
}

extern "system" fn ignore_label(_: Dispatchable, _: Opaque) {}

extern "system" fn ignore_label_end(_: Dispatchable) {}

unsafe extern "system" fn name_object(handle: Dispatchable, info: *const Chained<i32>) -> Status {
    const QUEUE: i32 = 4;
    match (*info).body {
        QUEUE => SUCCESS,
        _ => Device::of(handle).next.name_object(handle, info),
    }
}

unsafe extern "system" fn get(handle: Dispatchable, family: u32, index: u32, out: *mut Dispatchable) {
    let queues = &Device::of(handle).queues;
    let queue = queues.all.iter().filter(|queue| queue.family == family).nth(index as usize);
    *out = queue.map_or(0, |queue| queues.handle(queue));
}

unsafe extern "system" fn get2(handle: Dispatchable, info: *const QueueInfo2, out: *mut Dispatchable) {
    get(handle, (*info).family, (*info).index, out);
}

unsafe extern "system" fn create_command_pool(
    handle: Dispatchable,
    info: *const CommandPoolCreateInfo,
    host: Opaque,
    out: *mut Handle,
) -> Status {
    let info = CommandPoolCreateInfo { family: 0, ..*info };
    Device::of(handle).create(ObjectKind::CommandPool, ptr::from_ref(&info).cast(), host, out)
}

/// Either form of `VkSubmitInfo`.
trait Submission: Copy {
    fn without_commands(self) -> Self;
    unsafe fn batch(&self) -> Batch;
    unsafe fn forward(next: &DeviceCommands, queue: Dispatchable, infos: &[Self], fence: Handle) -> Status;
}

impl Submission for SubmitInfo {
    fn without_commands(self) -> Self {
        Self { command_count: 0, ..self }
    }

    unsafe fn batch(&self) -> Batch {
        let timeline = find::<TimelineSubmitInfo>(self.header.next, TIMELINE_SEMAPHORE_SUBMIT_INFO);
        let (wait_values, signal_values) = timeline.map_or((&[][..], &[][..]), |info| {
            (array((*info).waits, (*info).wait_count), array((*info).signals, (*info).signal_count))
        });
        let pair = |semaphores: &[Handle], values: &[u64]| {
            let values = values.iter().copied().chain(std::iter::repeat(0));
            semaphores.iter().copied().zip(values).collect()
        };
        Batch {
            waits: pair(array(self.waits, self.wait_count), wait_values),
            commands: array(self.commands, self.command_count).to_vec(),
            signals: pair(array(self.signals, self.signal_count), signal_values),
            fence: 0,
        }
    }

    unsafe fn forward(next: &DeviceCommands, queue: Dispatchable, infos: &[Self], fence: Handle) -> Status {
        next.submit(queue, infos.len() as u32, infos.as_ptr(), fence)
    }
}

impl Submission for SubmitInfo2 {
    fn without_commands(self) -> Self {
        Self { command_count: 0, ..self }
    }

    unsafe fn batch(&self) -> Batch {
        let pair = |infos: &[SemaphoreSubmitInfo]| infos.iter().map(|info| (info.semaphore, info.value)).collect();
        Batch {
            waits: pair(array(self.waits, self.wait_count)),
            commands: array(self.commands, self.command_count).iter().map(|info| info.commands).collect(),
            signals: pair(array(self.signals, self.signal_count)),
            fence: 0,
        }
    }

    unsafe fn forward(next: &DeviceCommands, queue: Dispatchable, infos: &[Self], fence: Handle) -> Status {
        next.submit2(queue, infos.len() as u32, infos.as_ptr(), fence)
    }
}

unsafe extern "system" fn submit(queue: Dispatchable, count: u32, infos: *const SubmitInfo, fence: Handle) -> Status {
    accept(queue, array(infos, count), fence)
}

unsafe extern "system" fn submit2(queue: Dispatchable, count: u32, infos: *const SubmitInfo2, fence: Handle) -> Status {
    accept(queue, array(infos, count), fence)
}

unsafe fn accept<S: Submission>(handle: Dispatchable, infos: &[S], fence: Handle) -> Status {
    let device = Device::of(handle);
    let (index, queue) = device.queues.find(handle);
    let mut schedule = lock(&device.schedule);
    if device.control().lose_device.tick() {
        device.lose(&mut schedule);
    }
    if device.is_lost() {
        return DEVICE_LOST;
    }
    device.control().submits[(queue.family as usize).min(FAMILIES - 1)].fetch_add(1, SeqCst);

    let emptied: Vec<S>;
    let infos = if device.instance.settings.drop_execution {
        emptied = infos.iter().map(|info| info.without_commands()).collect();
        &emptied
    } else {
        infos
    };
    if !device.queues.emulated {
        return S::forward(&device.next, handle, infos, fence);
    }
    let mut batches: Vec<Batch> = infos.iter().map(|info| info.batch()).collect();
    match batches.last_mut() {
        Some(last) => last.fence = fence,
        None => batches.push(Batch { fence, ..Batch::default() }),
    }
    for batch in batches {
        schedule.hold(index, batch);
    }
    device.release_until(&mut schedule, Schedule::may_rest);
    if device.is_lost() { DEVICE_LOST } else { SUCCESS }
}

impl Device {
    /// Releases held batches until `done`, and says whether the semaphores let it get there.
    pub unsafe fn release_until(&self, schedule: &mut Schedule, done: impl Fn(&Schedule) -> bool) -> bool {
        while !done(schedule) {
            let Some(batch) = schedule.release() else {
                return false;
            };
            if self.execute(schedule, &batch) != SUCCESS {
                // The submit that brought this batch has already reported success.
                self.lost.store(true, SeqCst);
                schedule.discard();
            }
        }
        true
    }

    /// Uses the first form of submit, which needs no feature.
    unsafe fn execute(&self, schedule: &Schedule, batch: &Batch) -> Status {
        const ALL_COMMANDS: u32 = 0x1_0000;
        let (waits, wait_values): (Vec<_>, Vec<_>) = batch.waits.iter().copied().unzip();
        let (signals, signal_values): (Vec<_>, Vec<_>) = batch.signals.iter().copied().unzip();
        let stages = vec![ALL_COMMANDS; waits.len()];
        let mut timeline = TimelineSubmitInfo {
            header: Header { kind: TIMELINE_SEMAPHORE_SUBMIT_INFO, next: ptr::null_mut() },
            wait_count: waits.len() as u32,
            waits: wait_values.as_ptr(),
            signal_count: signals.len() as u32,
            signals: signal_values.as_ptr(),
        };
        let timed = waits.iter().chain(&signals).any(|&semaphore| schedule.is_timeline(semaphore));
        let next = if timed { (&raw mut timeline).cast() } else { ptr::null_mut() };
        let info = SubmitInfo {
            header: Header { kind: SUBMIT_INFO, next },
            wait_count: waits.len() as u32,
            waits: waits.as_ptr(),
            wait_stages: stages.as_ptr(),
            command_count: batch.commands.len() as u32,
            commands: batch.commands.as_ptr(),
            signal_count: signals.len() as u32,
            signals: signals.as_ptr(),
        };
        self.next.submit(self.queues.all[0].real, 1, &info, batch.fence)
    }

    /// After a loss the application may destroy anything, so the driver has to be finished first.
    unsafe fn lose(&self, schedule: &mut Schedule) {
        schedule.discard();
        self.next.device_idle(self.handle);
        self.lost.store(true, SeqCst);
    }
}
