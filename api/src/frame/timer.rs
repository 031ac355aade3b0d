//! GPU timestamps.

use std::ops::Range;
use std::time::Duration;

use ash::vk;

use super::{Garbage, GpuFrame};
use crate::error::ensure;
use crate::{Device, Queue, Result};

/// Measures spans of one frame on the GPU; see [`Recording::start_span`](crate::Recording::start_span).
pub struct GpuTimer {
    pub(crate) device: Device,
    pub(crate) pool: vk::QueryPool,
    pub(crate) capacity: u32,
    pub(crate) serial: u64,
    /// Per query, the ticks and whether they were written.
    results: Vec<[u64; 2]>,
}

impl GpuTimer {
    /// A timer with no room yet.
    pub fn new(device: &Device) -> Self {
        Self { device: device.clone(), pool: vk::QueryPool::null(), capacity: 0, serial: 0, results: Vec::new() }
    }

    /// Waits for the frame that it last measured, and makes room for `spans` spans of `frame`.
    pub fn begin(&mut self, frame: &GpuFrame, spans: u32) -> Result {
        ensure!(self.device == *frame.device(), "the frame belongs to another device");
        ensure!(spans <= 1 << 24, "{spans} spans are too many to time");
        let core = self.device.core();
        core.wait_for_work(self.serial)?;
        if spans > self.capacity || self.capacity == 0 {
            let capacity = spans.next_power_of_two();
            let info =
                vk::QueryPoolCreateInfo::default().query_type(vk::QueryType::TIMESTAMP).query_count(capacity * 2);
            // SAFETY: the description is complete.
            let pool = unsafe { core.raw.create_query_pool(&info, None) }?;
            core.set_name(pool, "pass times");
            core.bury(Garbage::QueryPool(std::mem::replace(&mut self.pool, pool)));
            self.capacity = capacity;
        }
        // SAFETY: the last frame to use the pool has finished.
        unsafe { core.raw.reset_query_pool(self.pool, 0, self.capacity * 2) };
        self.serial = frame.serial();
        self.results.clear();
        self.results.resize(spans as usize * 2, [0; 2]);
        Ok(())
    }

    /// Fetches the timestamps if their frame has finished, and says whether it has.
    pub fn fetch(&mut self) -> Result<bool> {
        let core = self.device.core();
        if !core.has_finished(self.serial)? {
            return Ok(false);
        }
        if self.results.is_empty() {
            return Ok(true);
        }
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WITH_AVAILABILITY;
        // SAFETY: the queries exist and were reset; those never written come back unavailable.
        match unsafe { core.raw.get_query_pool_results(self.pool, 0, &mut self.results, flags) } {
            Ok(()) | Err(vk::Result::NOT_READY) => Ok(true),
            Err(result) => Err(core.note_failure(result)),
        }
    }

    /// A fetched span that ran on `queue`, on the device's clock; `None` if it was not measured.
    pub fn span(&self, span: u32, queue: Queue) -> Option<Range<Duration>> {
        let &[[start, 1..=u64::MAX], [end, 1..=u64::MAX]] = self.results.get(span as usize * 2..)?.first_chunk()?
        else {
            return None;
        };
        let core = self.device.core();
        let bits = core.adapter.queue_families[core.families[queue.index()] as usize].timestamp_valid_bits;
        let mask = u64::MAX.checked_shr(64 - bits.min(64))?;
        let time = |ticks: u64| {
            Duration::from_nanos(((ticks & mask) as f64 * f64::from(core.limits().timestamp_period)) as u64)
        };
        Some(time(start)..time(start) + time(end.wrapping_sub(start)))
    }
}

impl Drop for GpuTimer {
    fn drop(&mut self) {
        self.device.core().bury(Garbage::QueryPool(self.pool));
    }
}
