use std::{hint::black_box, sync::Barrier, thread};

use stagger_testkit::{CountingAllocator, alone};

use crate::failure_of;

#[global_allocator]
pub static HEAP: CountingAllocator = CountingAllocator::new();

#[test]
fn allocations_on_other_threads_are_counted() {
    alone(|| {
        let step = Barrier::new(2);
        let rendezvous = |times| (0..times).for_each(|_| _ = step.wait());
        thread::scope(|scope| {
            scope.spawn(|| {
                rendezvous(4);
                black_box(vec![1_u8]);
                rendezvous(2);
            });
            rendezvous(1);
            let counts = [HEAP.count(|| rendezvous(2)), HEAP.count(|| rendezvous(2))];
            rendezvous(1);
            assert_eq!(counts, [0, 1]);
        });
    });
}

#[test]
fn live_and_peak_bytes_follow_growth_and_release() {
    alone(|| {
        let before = HEAP.live_bytes();
        HEAP.take_peak_bytes();
        let mut bytes = black_box(vec![0_u8; 1000]);
        bytes.reserve_exact(4000);
        assert_eq!(HEAP.live_bytes() - before, 5000);
        drop(bytes);
        assert_eq!((HEAP.live_bytes(), HEAP.take_peak_bytes()), (before, before + 5000));
        assert_eq!(HEAP.take_peak_bytes(), before);
    });
}

#[test]
fn one_thread_can_be_counted_while_other_tests_run() {
    assert_eq!(HEAP.count_on_this_thread(|| drop(black_box([Box::new(1), Box::new(2)]))), 2);
}

#[test]
fn an_allocator_that_is_not_installed_refuses_to_count() {
    let failure = failure_of(|| _ = CountingAllocator::new().count(|| {}));
    assert!(failure.contains("global_allocator"), "{failure}");
}
