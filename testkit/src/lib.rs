//! Validated headless devices, image comparison and a Vulkan test layer for Stagger.
//!
//! A [`TestDevice`] runs on a software driver under synchronization validation, and fails the
//! test on any error. Beneath validation, a layer of this crate's own can show three queues,
//! reorder submissions, pose as a discrete GPU, inject [`Faults`] and keep [`Counters`].
//!
//! ```no_run
//! use stagger_testkit::{TestDevice, on_each_driver};
//!
//! on_each_driver(|driver| {
//!     let device = TestDevice::builder(driver).three_queues().shuffle(7).build();
//!     // Render with `device.clone()`, which is a `stagger_api::Device`.
//!     assert_eq!(device.counters().device_idle_waits(), 0);
//! });
//! ```

#![warn(missing_debug_implementations)]

mod allocator;
mod builder;
mod counters;
mod device;
mod driver;
mod faults;
mod isolation;
#[cfg(test)]
mod layer;
mod library;
mod loader;
mod picture;
mod protocol;
#[cfg(test)]
mod tests;

pub use allocator::CountingAllocator;
pub use builder::{BuildError, TestDeviceBuilder};
pub use counters::Counters;
pub use device::TestDevice;
pub use driver::{Driver, on_each_driver};
pub use faults::Faults;
pub use isolation::{alone, watchdog};
pub use picture::{Mismatch, Picture, Tolerance};
pub use protocol::control::ObjectKind;
