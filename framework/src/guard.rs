//! Turns a panic in a game's code into an error.

use std::panic::{AssertUnwindSafe, catch_unwind};

use stagger_api::{Error, ErrorKind, Result};

/// What the job leaves half done is its own state; the frame around it is abandoned.
#[inline]
pub(crate) fn guard<T>(job: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| {
        let message =
            payload.downcast_ref::<&str>().copied().or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Err(Error::new(ErrorKind::Panic, format_args!("panicked: {}", message.unwrap_or("(no message)"))))
    })
}
