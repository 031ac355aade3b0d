//! The timeline semaphores that measure a device's progress.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread::ThreadId;

use ash::vk;
use parking_lot::Mutex;

use crate::device::Core;
use crate::{Error, ErrorKind, Queue, Result};

/// A timeline per queue for frames, then two for uploads. Uploads have their own so that they can
/// be submitted from any thread without changing the values that a planned frame will signal.
const COUNT: usize = 5;
pub(crate) const UPLOAD_COPIES: usize = 3;
pub(crate) const UPLOAD_FINISH: usize = 4;

/// A value on every timeline.
pub(crate) type Timepoint = [u64; COUNT];

#[derive(Default)]
pub(crate) struct Timelines {
    pub semaphores: [vk::Semaphore; COUNT],
    submitted: [AtomicU64; COUNT],
    finished: [AtomicU64; COUNT],
    lost: AtomicBool,
    /// Held from planning a frame to its last submission. Inside: per queue, the upload values
    /// that it has already waited for.
    pub order: Mutex<[[u64; 2]; 3]>,
    /// The thread that holds `order`.
    pub submitting: Mutex<Option<ThreadId>>,
}

impl Timelines {
    pub fn create(&mut self, device: &ash::Device) -> Result {
        for semaphore in &mut self.semaphores {
            let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
            // SAFETY: timeline semaphores are a required feature.
            *semaphore =
                unsafe { device.create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None) }?;
        }
        Ok(())
    }

    pub fn named(&self) -> impl Iterator<Item = (&'static str, vk::Semaphore)> {
        ["graphics timeline", "compute timeline", "transfer timeline", "upload copies", "upload finish"]
            .into_iter()
            .zip(self.semaphores)
    }

    /// # Safety
    /// The device must be idle.
    pub unsafe fn destroy(&self, device: &ash::Device) {
        for semaphore in self.semaphores {
            // SAFETY: the caller's promise.
            unsafe { device.destroy_semaphore(semaphore, None) };
        }
    }

    pub fn submitted(&self) -> Timepoint {
        std::array::from_fn(|timeline| self.submitted[timeline].load(Ordering::Acquire))
    }

    pub fn info(
        &self,
        timeline: usize,
        value: u64,
        stages: vk::PipelineStageFlags2,
    ) -> vk::SemaphoreSubmitInfo<'static> {
        vk::SemaphoreSubmitInfo::default().semaphore(self.semaphores[timeline]).value(value).stage_mask(stages)
    }
}

impl Core {
    /// Submits to `queue` and signals the next value of `timeline`, which only one thread may be
    /// advancing.
    ///
    /// # Safety
    /// The commands must be finished, of the queue's family, and all they use must be alive.
    pub unsafe fn submit(
        &self,
        queue: Queue,
        timeline: usize,
        commands: &[vk::CommandBufferSubmitInfo<'_>],
        waits: &[vk::SemaphoreSubmitInfo<'_>],
        signals: &mut Vec<vk::SemaphoreSubmitInfo<'static>>,
    ) -> Result<u64> {
        self.check_alive()?;
        let value = self.timelines.submitted[timeline].load(Ordering::Acquire) + 1;
        signals.push(self.timelines.info(timeline, value, vk::PipelineStageFlags2::ALL_COMMANDS));
        let info = vk::SubmitInfo2::default()
            .command_buffer_infos(commands)
            .wait_semaphore_infos(waits)
            .signal_semaphore_infos(signals);
        let raw = self.lock_family(self.families[queue.index()]);
        // SAFETY: the caller's promise, and the queue is locked.
        if let Err(result) = unsafe { self.raw.queue_submit2(*raw, &[info], vk::Fence::null()) } {
            // Part of a frame may have been submitted, so no layout or owner can be trusted again.
            self.timelines.lost.store(true, Ordering::Release);
            return Err(Error::new(
                ErrorKind::DeviceLost,
                format_args!("the device was lost: a submit returned {result:?}"),
            ));
        }
        self.timelines.submitted[timeline].store(value, Ordering::Release);
        Ok(value)
    }

    pub fn check_alive(&self) -> Result {
        if self.timelines.lost.load(Ordering::Acquire) {
            return Err(Error::new(ErrorKind::DeviceLost, "the device was lost"));
        }
        Ok(())
    }

    /// Remembers a loss, so that nothing waits on the device again.
    pub fn note_failure(&self, result: vk::Result) -> Error {
        if result == vk::Result::ERROR_DEVICE_LOST {
            self.timelines.lost.store(true, Ordering::Release);
        }
        result.into()
    }

    pub fn has_reached(&self, point: Timepoint) -> Result<bool> {
        self.check_alive()?;
        for (timeline, value) in point.into_iter().enumerate() {
            let finished = &self.timelines.finished[timeline];
            if finished.load(Ordering::Acquire) < value {
                // SAFETY: the semaphore lives as long as the core.
                let now = unsafe { self.raw.get_semaphore_counter_value(self.timelines.semaphores[timeline]) }
                    .map_err(|result| self.note_failure(result))?;
                finished.fetch_max(now, Ordering::AcqRel);
                if now < value {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// `point` must have been submitted.
    pub fn wait_for(&self, point: Timepoint) -> Result {
        self.check_alive()?;
        for (timeline, value) in point.into_iter().enumerate() {
            let finished = &self.timelines.finished[timeline];
            if finished.load(Ordering::Acquire) < value {
                let (semaphores, values) = ([self.timelines.semaphores[timeline]], [value]);
                let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
                // SAFETY: the semaphore is alive, and a submitted signal comes or the device is lost.
                unsafe { self.raw.wait_semaphores(&info, u64::MAX) }.map_err(|result| self.note_failure(result))?;
                finished.fetch_max(value, Ordering::AcqRel);
            }
        }
        Ok(())
    }
}
