//! Runs a job for each of several things, concurrently where there are threads to spare.

use rayon::ThreadPool;
use rayon::prelude::*;

/// A lone job runs on the calling thread: waking a worker for it would only cost time.
pub(super) fn for_each_pair<A: Send, B: Send>(
    pool: &ThreadPool,
    first: &mut [A],
    second: &mut [B],
    job: impl Fn(&mut A, &mut B) + Sync,
) {
    if first.len() > 1 && pool.current_num_threads() > 1 {
        pool.install(|| first.par_iter_mut().zip(second).with_max_len(1).for_each(|(a, b)| job(a, b)));
    } else {
        first.iter_mut().zip(second).for_each(|(a, b)| job(a, b));
    }
}
