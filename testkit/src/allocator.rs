//! A global allocator that counts.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    hint::black_box,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

thread_local! {
    static ON_THIS_THREAD: Cell<u64> = const { Cell::new(0) };
}

/// The system allocator, counted. It sees the program's Rust allocations, and none made by
/// drivers or layers.
///
/// Tests share a process, so measure across threads inside [`alone`](crate::alone):
///
/// ```no_run
/// use stagger_testkit::{CountingAllocator, alone};
///
/// #[global_allocator]
/// static HEAP: CountingAllocator = CountingAllocator::new();
///
/// # fn render_frame() {}
/// alone(|| assert_eq!(HEAP.count(render_frame), 0));
/// ```
#[derive(Debug, Default)]
pub struct CountingAllocator {
    allocations: AtomicU64,
    live_bytes: AtomicU64,
    peak_bytes: AtomicU64,
}

impl CountingAllocator {
    /// For a `#[global_allocator]` static.
    pub const fn new() -> Self {
        Self { allocations: AtomicU64::new(0), live_bytes: AtomicU64::new(0), peak_bytes: AtomicU64::new(0) }
    }

    /// Allocations and reallocations so far, on all threads.
    pub fn allocations(&self) -> u64 {
        self.allocations.load(Relaxed)
    }

    /// Bytes allocated and not yet freed.
    pub fn live_bytes(&self) -> u64 {
        self.live_bytes.load(Relaxed)
    }

    /// The most bytes that were live at once since the last call.
    pub fn take_peak_bytes(&self) -> u64 {
        self.peak_bytes.swap(self.live_bytes(), Relaxed)
    }

    /// The allocations that all threads make while `work` runs.
    ///
    /// Panics if this is not the global allocator, where any count would be zero.
    #[track_caller]
    pub fn count(&self, work: impl FnOnce()) -> u64 {
        measure(|| self.allocations(), work)
    }

    /// The allocations that `work` makes on this thread. Other tests cannot disturb it.
    ///
    /// Panics if this is not the global allocator.
    #[track_caller]
    pub fn count_on_this_thread(&self, work: impl FnOnce()) -> u64 {
        measure(|| ON_THIS_THREAD.get(), work)
    }

    fn record(&self, block: *mut u8, freed: usize, size: usize) -> *mut u8 {
        if !block.is_null() {
            self.allocations.fetch_add(1, Relaxed);
            ON_THIS_THREAD.set(ON_THIS_THREAD.get() + 1);
            let change = (size as u64).wrapping_sub(freed as u64);
            let live = self.live_bytes.fetch_add(change, Relaxed).wrapping_add(change);
            self.peak_bytes.fetch_max(live, Relaxed);
        }
        block
    }
}

#[track_caller]
fn measure(read: impl Fn() -> u64, work: impl FnOnce()) -> u64 {
    let unprobed = read();
    drop(black_box(Box::new(0_u8)));
    let before = read();
    assert!(before > unprobed, "this CountingAllocator is not the #[global_allocator]");
    work();
    read() - before
}

// SAFETY: every call goes unchanged to `System`, and the counting does not allocate.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        self.record(unsafe { System.alloc(layout) }, 0, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        self.record(unsafe { System.alloc_zeroed(layout) }, 0, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is `System`'s.
        let moved = unsafe { System.realloc(block, layout, size) };
        self.record(moved, layout.size(), size)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        self.live_bytes.fetch_sub(layout.size() as u64, Relaxed);
        // SAFETY: the caller's contract is `System`'s.
        unsafe { System.dealloc(block, layout) }
    }
}
