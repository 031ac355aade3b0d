//! The primitives of the hand-over. Its tests build it a second time, over loom's.

pub(super) use std::sync::{Arc, Condvar, Mutex, MutexGuard};
