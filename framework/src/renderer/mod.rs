//! The renderer and its thread.

mod handover;
#[cfg(test)]
mod handover_tests;
mod sync;
