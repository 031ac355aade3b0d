//! Frames in flight, and what is recycled with them.

mod ledger;
mod readback;
mod ring;
mod submit;
mod timelines;
mod timer;

pub(crate) use ledger::{Garbage, Ledger, Work};
pub use readback::Readback;
pub use ring::{Ring, RingSlice};
pub use submit::{Submission, Submitter};
pub(crate) use timelines::{Timelines, UPLOAD_COPIES, UPLOAD_FINISH};
pub use timer::GpuTimer;

use crate::error::ensure;
use crate::{Device, Result};

pub(crate) const MAX_FRAMES_IN_FLIGHT: usize = 3;

/// Keeps the CPU at most a set number of frames ahead of the GPU.
#[derive(Debug)]
pub struct FramePacer {
    device: Device,
    /// The work that last used each slot.
    serials: Vec<u64>,
    next_slot: usize,
}

impl FramePacer {
    /// A pacer for 1 to 3 frames in flight.
    pub fn new(device: &Device, frames_in_flight: u32) -> Result<Self> {
        let count = frames_in_flight as usize;
        ensure!((1..=MAX_FRAMES_IN_FLIGHT).contains(&count), "frames in flight must be 1 to 3, not {count}");
        Ok(Self { device: device.clone(), serials: vec![0; count], next_slot: 0 })
    }

    /// Waits until [`FramePacer::begin`] would not.
    pub fn wait(&self) -> Result {
        self.device.core().wait_for_work(self.serials[self.next_slot])
    }

    /// Waits for the oldest frame in flight, destroys what the GPU is done with, and opens a frame.
    pub fn begin(&mut self) -> Result<GpuFrame> {
        self.wait()?;
        let core = self.device.core();
        core.check_alive()?;
        core.collect_garbage()?;
        let (work, slot) = (Work::open(core), self.next_slot);
        self.serials[slot] = work.serial;
        self.next_slot = (slot + 1) % self.serials.len();
        Ok(GpuFrame { device: self.device.clone(), work, slot })
    }
}

/// One frame of GPU work, open for recording and submitting until it is dropped.
///
/// A buffer or image that is dropped meanwhile stays alive until the frame has finished on the GPU.
pub struct GpuFrame {
    device: Device,
    work: Work,
    slot: usize,
}

impl GpuFrame {
    /// The device that it runs on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    #[inline]
    pub(crate) fn serial(&self) -> u64 {
        self.work.serial
    }
}

/// A `T` for each frame in flight, handed out again only when the GPU has finished with it.
#[derive(Default)]
pub(crate) struct PerFrame<T> {
    slots: [(u64, T); MAX_FRAMES_IN_FLIGHT],
    current: usize,
}

impl<T> PerFrame<T> {
    /// Moves to the slot of `frame`. True if it was last used by an earlier frame, now finished.
    pub fn enter(&mut self, device: &Device, frame: &GpuFrame) -> Result<bool> {
        ensure!(*device == frame.device, "the frame belongs to another device");
        let serial = &mut self.slots[frame.slot].0;
        let fresh = *serial != frame.serial();
        if fresh {
            device.core().wait_for_work(*serial)?;
            *serial = frame.serial();
        }
        self.current = frame.slot;
        Ok(fresh)
    }

    /// The serial of the frame last entered; zero before the first.
    #[inline]
    pub fn serial(&self) -> u64 {
        self.slots[self.current].0
    }

    #[inline]
    pub fn current(&mut self) -> &mut T {
        &mut self.slots[self.current].1
    }

    pub fn all(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().map(|(_, value)| value)
    }
}
