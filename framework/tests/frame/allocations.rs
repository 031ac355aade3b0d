//! What a steady frame costs the heap and the device.

use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, alone};

use super::scene::*;
use crate::support::HEAP;

const FRAMES: u64 = 126;
/// Rayon queues work from outside a pool in blocks of this many jobs, and allocates each block.
const JOBS_IN_A_BLOCK: u64 = 63;

#[test]
fn a_steady_frame_allocates_nothing_but_a_share_of_the_pools_queue_and_never_waits_idle() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).three_queues().unvalidated().drop_execution().build();
        let (screen, window) = (screen(&device), Swapchain::headless(&device, (4, 4)).unwrap());
        let (worlds, views) = ([world(0).0, world(1).0], [camera(), camera().target(&window)]);
        for (threads, serial) in [(1, true), (1, false), (2, true), (2, false)] {
            let mut renderer = game(&device).threads(threads).serial(serial).target(&screen).build().unwrap();
            let mut run = |frames| {
                (0..frames).for_each(|frame| renderer.render(&worlds[frame as usize / 3 % 2], &views).unwrap());
                renderer.flush().unwrap();
            };
            run(40);
            let before = device.counters();
            let count = HEAP.count(|| run(FRAMES));
            let after = device.counters();
            // Extract and prepare each hand at most one job to the pool.
            let blocks = if threads > 1 { 2 * FRAMES / JOBS_IN_A_BLOCK } else { 0 };
            assert!(count <= blocks, "{count} allocations on {threads} threads, serial: {serial}");
            assert_eq!(after.presents() - before.presents(), FRAMES);
            assert_eq!((after.queue_idle_waits(), after.device_idle_waits()), (before.queue_idle_waits(), 0));
            assert_eq!(after.memory_allocations(), before.memory_allocations());
        }
    });
}
