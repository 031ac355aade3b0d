//! Validated headless devices, image comparison and a Vulkan test layer for Stagger.

mod allocator;
mod isolation;
mod picture;

pub use allocator::CountingAllocator;
pub use isolation::{alone, watchdog};
pub use picture::{Mismatch, Picture, Tolerance};
