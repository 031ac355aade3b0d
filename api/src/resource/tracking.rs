//! What a render graph remembers about a resource between frames.

use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::ResourceState;

/// The synchronization state of a buffer or image, kept with it so that any graph can pick it up.
///
/// A resource that only ever holds its upload is *static*: it has no state, and any pass may read
/// it undeclared. Once it has a state, every pass that uses it must say so.
#[derive(Debug)]
#[doc(hidden)]
pub struct Tracking {
    tracked: AtomicBool,
    state: Mutex<ResourceState>,
}

impl Tracking {
    pub(crate) fn new(state: Option<ResourceState>) -> Self {
        Self { tracked: AtomicBool::new(state.is_some()), state: Mutex::new(state.unwrap_or_default()) }
    }

    /// Whether it has no state.
    #[inline]
    pub fn is_static(&self) -> bool {
        !self.tracked.load(Ordering::Acquire)
    }

    /// Where submitted work left it; `None` if it is static.
    pub fn state(&self) -> Option<ResourceState> {
        (!self.is_static()).then(|| *self.state.lock())
    }

    /// Records where submitted work left it. Hold the [`Submitter`](crate::Submitter) from reading
    /// the state to setting it.
    pub fn set_state(&self, state: ResourceState) {
        *self.state.lock() = state;
        self.tracked.store(true, Ordering::Release);
    }
}
