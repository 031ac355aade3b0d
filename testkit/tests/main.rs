//! The harness, used as a game's tests would use it.

mod allocator;
mod device;
mod isolation;
mod picture;

use std::panic::{AssertUnwindSafe, catch_unwind};

/// The message of the panic that `work` must end in.
#[track_caller]
fn failure_of(work: impl FnOnce()) -> String {
    let cause = catch_unwind(AssertUnwindSafe(work)).expect_err("it should have failed");
    let text = cause.downcast_ref::<String>().cloned();
    text.unwrap_or_else(|| cause.downcast_ref::<&str>().unwrap().to_string())
}
