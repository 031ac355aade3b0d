//! Submits a frame's command lists.

use std::sync::Arc;

use ash::vk;
use parking_lot::MutexGuard;

use super::{GpuFrame, UPLOAD_COPIES, UPLOAD_FINISH};
use crate::error::ensure;
use crate::{CommandList, Error, Queue, Result, SwapchainImage, TimelineValues};

/// What one submit to a queue runs, waits for and signals. Keep it to reuse its memory.
#[derive(Default)]
pub struct Submission {
    lists: Vec<CommandList>,
    timeline_waits: Vec<(Queue, u64, vk::PipelineStageFlags2)>,
    commands: Vec<vk::CommandBufferSubmitInfo<'static>>,
    waits: Vec<vk::SemaphoreSubmitInfo<'static>>,
    signals: Vec<vk::SemaphoreSubmitInfo<'static>>,
    /// The frames of the swapchain images named in `waits` and `signals`.
    image_frames: Vec<(usize, u64)>,
}

impl Submission {
    /// Runs `list` after those added before it.
    pub fn run(&mut self, list: CommandList) -> &mut Self {
        self.lists.push(list);
        self
    }

    /// Holds `stages` back until `queue` has signalled `value`.
    pub fn wait(&mut self, queue: Queue, value: u64, stages: vk::PipelineStageFlags2) -> &mut Self {
        self.timeline_waits.push((queue, value, stages));
        self
    }

    /// Holds `stages` back until the display has let go of `image`. Needed once, before its first use.
    pub fn wait_acquired(&mut self, image: &SwapchainImage, stages: vk::PipelineStageFlags2) -> &mut Self {
        if let Some(semaphore) = image.take_acquired() {
            self.waits.push(vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stages));
            self.image_frames.push(image.frame());
        }
        self
    }

    /// Lets `image` be presented when this submission has finished. Needed once, after its last use.
    pub fn signal_presentable(&mut self, image: &SwapchainImage) -> &mut Self {
        if let Some(semaphore) = image.take_presentable() {
            let stages = vk::PipelineStageFlags2::ALL_COMMANDS;
            self.signals.push(vk::SemaphoreSubmitInfo::default().semaphore(semaphore).stage_mask(stages));
            self.image_frames.push(image.frame());
        }
        self
    }

    fn clear(&mut self) {
        self.lists.clear();
        self.timeline_waits.clear();
        self.commands.clear();
        self.waits.clear();
        self.signals.clear();
        self.image_frames.clear();
    }
}

/// The sole right to submit frames to a device, so that timeline values can be planned ahead.
pub struct Submitter<'a> {
    frame: &'a GpuFrame,
    uploads_waited: MutexGuard<'a, [[u64; 2]; 3]>,
}

impl GpuFrame {
    /// Waits until no other thread holds a [`Submitter`] of this device. Fails if this one does.
    pub fn submitter(&self) -> Result<Submitter<'_>> {
        let (timelines, thread) = (&self.device().core().timelines, Some(std::thread::current().id()));
        ensure!(*timelines.submitting.lock() != thread, "a frame cannot be submitted from inside a pass of another");
        let uploads_waited = timelines.order.lock();
        *timelines.submitting.lock() = thread;
        Ok(Submitter { frame: self, uploads_waited })
    }
}

impl Drop for Submitter<'_> {
    fn drop(&mut self) {
        *self.frame.device().core().timelines.submitting.lock() = None;
    }
}

impl Submitter<'_> {
    /// The last value submitted on each queue's timeline. Each submit signals the next.
    #[doc(hidden)]
    pub fn last_signalled(&self) -> TimelineValues {
        let [graphics, compute, transfer, ..] = self.frame.device().core().timelines.submitted();
        [graphics, compute, transfer]
    }

    /// Submits and empties `submission`, after every upload so far, and returns the value it signals.
    pub fn submit(&mut self, queue: Queue, submission: &mut Submission) -> Result<u64> {
        self.frame.device().flush_uploads().inspect_err(|_| submission.clear())?;
        self.submit_flushed(queue, submission)
    }

    /// As [`Submitter::submit`], but after only the uploads that [`Device::flush_uploads`](crate::Device::flush_uploads)
    /// has sent. Given a well-formed submission it fails only by losing the device, so a frame of
    /// several is never left half submitted.
    #[doc(hidden)]
    pub fn submit_flushed(&mut self, queue: Queue, submission: &mut Submission) -> Result<u64> {
        let signalled = self.try_submit(queue, submission);
        submission.clear();
        signalled
    }

    fn try_submit(&mut self, queue: Queue, submission: &mut Submission) -> Result<u64> {
        let core = self.frame.device().core();
        let frame = (Arc::as_ptr(core).addr(), self.frame.serial());
        if submission.image_frames.iter().any(|other| *other != frame) {
            return Err(Error::misuse("a swapchain image was acquired for another frame"));
        }
        for list in &submission.lists {
            ensure!(list.frame == frame, "a command list was recorded for another frame");
            ensure!(
                list.queue == queue,
                "a command list for the {:?} queue was submitted to the {queue:?} queue",
                list.queue
            );
            submission.commands.push(vk::CommandBufferSubmitInfo::default().command_buffer(list.raw));
        }
        let submitted = core.timelines.submitted();
        for &(other, value, stages) in &submission.timeline_waits {
            ensure!(value <= submitted[other.index()], "nothing submitted to the {other:?} queue signals {value}");
            submission.waits.push(core.timelines.info(other.index(), value, stages));
        }
        // A wait also holds back later submissions, so each queue waits once for each upload.
        let uploads = [submitted[UPLOAD_COPIES], submitted[UPLOAD_FINISH]];
        let waited = &mut self.uploads_waited[queue.index()];
        for (timeline, (value, waited)) in (UPLOAD_COPIES..).zip(uploads.into_iter().zip(*waited)) {
            if value > waited {
                submission.waits.push(core.timelines.info(timeline, value, vk::PipelineStageFlags2::ALL_COMMANDS));
            }
        }
        // SAFETY: the lists were finished for this queue in this frame, which is still open.
        let value = unsafe {
            core.submit(queue, queue.index(), &submission.commands, &submission.waits, &mut submission.signals)
        }?;
        *waited = uploads;
        Ok(value)
    }
}
