//! Runs a job for each of several things, concurrently where that gains time.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use rayon::prelude::*;

/// About what it costs to wake the workers and let them fall asleep again.
const WORTH_WAKING: Duration = Duration::from_micros(200);
/// One slow frame is more often a preempted thread than more work.
const FRAMES_TO_SWITCH: u8 = 3;

/// One stage of the frame. At best, sharing its jobs saves the time of all but the longest, so while
/// that has been too little, they run on the calling thread.
#[derive(Default)]
pub(super) struct Jobs {
    inline: bool,
    /// Frames in a row that would have been better the other way.
    doubts: u8,
}

impl Jobs {
    pub fn for_each_pair<A: Send, B: Send>(
        &mut self,
        pool: &ThreadPool,
        first: &mut [A],
        second: &mut [B],
        job: impl Fn(&mut A, &mut B) + Sync,
    ) {
        if first.len() <= 1 || pool.current_num_threads() == 1 {
            return first.iter_mut().zip(second).for_each(|(a, b)| job(a, b));
        }
        let (total, longest) = (AtomicU64::new(0), AtomicU64::new(0));
        let timed = |(a, b)| {
            let started = Instant::now();
            job(a, b);
            let nanos = started.elapsed().as_nanos() as u64;
            total.fetch_add(nanos, Relaxed);
            longest.fetch_max(nanos, Relaxed);
        };
        if self.inline {
            first.iter_mut().zip(second).for_each(timed);
        } else {
            pool.install(|| first.par_iter_mut().zip(second).with_max_len(1).for_each(timed));
        }
        self.learn(Duration::from_nanos(total.into_inner() - longest.into_inner()));
    }

    fn learn(&mut self, could_save: Duration) {
        self.doubts = if self.inline == (could_save < WORTH_WAKING) { 0 } else { self.doubts + 1 };
        if self.doubts == FRAMES_TO_SWITCH {
            (self.inline, self.doubts) = (!self.inline, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_start_shared_and_switch_only_after_three_frames_in_a_row() {
        let mut jobs = Jobs::default();
        let frames = [0, 0, 900, 0, 0, 0, 900, 0, 900, 900, 900].map(|micros| {
            jobs.learn(Duration::from_micros(micros));
            u8::from(jobs.inline)
        });
        assert_eq!(frames, [0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0]);
    }

    #[test]
    fn inline_jobs_run_on_the_calling_thread_and_shared_ones_on_the_pool() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        for inline in [true, false] {
            let mut on_pool = [inline; 3];
            Jobs { inline, doubts: 0 }.for_each_pair(&pool, &mut on_pool, &mut [(); 3], |on_pool, ()| {
                *on_pool = rayon::current_thread_index().is_some()
            });
            assert_eq!(on_pool, [!inline; 3]);
        }
    }
}
