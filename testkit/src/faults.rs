//! Failures that a test arms while its device runs.

use std::{
    fmt,
    sync::{Arc, atomic::Ordering::SeqCst},
};

use crate::{library::Probe, protocol::control::Countdown};

/// Arms failures on one [`TestDevice`](crate::TestDevice), from any thread.
///
/// Each `nth` counts from now: 1 is the next such call.
///
/// # Panics
///
/// If an `nth` is 0.
#[derive(Clone)]
pub struct Faults(pub(crate) Arc<Probe>);

#[track_caller]
fn arm(countdown: &Countdown, nth: u64) {
    assert!(nth > 0, "faults count from 1, which is the next call");
    countdown.set(nth);
}

impl Faults {
    /// The `nth` `vkAllocateMemory` is out of device memory. Later ones succeed.
    #[track_caller]
    pub fn fail_allocation(&self, nth: u64) {
        arm(&self.0.fail_allocation, nth);
    }

    /// The `nth` `vkAllocateMemory` and all after it fail, until [`clear`](Self::clear).
    #[track_caller]
    pub fn exhaust_memory(&self, nth: u64) {
        arm(&self.0.exhaust_memory, nth);
    }

    /// The device is lost at the `nth` submit, on any queue. From then on every submit, wait,
    /// poll, acquire and present reports the loss, and so do waits that are already blocked.
    #[track_caller]
    pub fn lose_device(&self, nth: u64) {
        arm(&self.0.lose_device, nth);
    }

    /// The swapchain of the `nth` acquire is out of date from that call on.
    #[track_caller]
    pub fn out_of_date_at_acquire(&self, nth: u64) {
        arm(&self.0.acquire.out_of_date, nth);
    }

    /// The swapchain of the `nth` present is out of date from that call on.
    #[track_caller]
    pub fn out_of_date_at_present(&self, nth: u64) {
        arm(&self.0.present.out_of_date, nth);
    }

    /// The swapchain of the `nth` acquire is suboptimal from that call on.
    #[track_caller]
    pub fn suboptimal_at_acquire(&self, nth: u64) {
        arm(&self.0.acquire.suboptimal, nth);
    }

    /// The swapchain of the `nth` present is suboptimal from that call on.
    #[track_caller]
    pub fn suboptimal_at_present(&self, nth: u64) {
        arm(&self.0.present.suboptimal, nth);
    }

    /// Gives every surface exactly this extent, as a resized window does; 0 by 0 is a minimised
    /// one. Swapchains of another extent become out of date.
    pub fn surface_extent(&self, width: u32, height: u32) {
        self.0.force_extent(Some([width, height]));
    }

    /// Whether an armed fault has yet to strike. A sweep over every `nth` ends when one is left.
    pub fn pending(&self) -> bool {
        self.countdowns().into_iter().any(Countdown::is_armed)
    }

    /// Disarms everything, and gives back memory and the surface's own extent. A lost device
    /// and a stale swapchain stay so.
    pub fn clear(&self) {
        self.countdowns().into_iter().for_each(|countdown| countdown.set(0));
        self.0.memory_exhausted.store(false, SeqCst);
        self.0.force_extent(None);
    }

    fn countdowns(&self) -> [&Countdown; 7] {
        let control = &self.0;
        [
            &control.fail_allocation,
            &control.exhaust_memory,
            &control.lose_device,
            &control.acquire.out_of_date,
            &control.acquire.suboptimal,
            &control.present.out_of_date,
            &control.present.suboptimal,
        ]
    }
}

impl fmt::Debug for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Faults").field("pending", &self.pending()).finish()
    }
}
