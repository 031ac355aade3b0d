//! The layer, driven through plain Vulkan so that nothing above it can hide a fault.

#![allow(clippy::undocumented_unsafe_blocks, reason = "plain Vulkan calls, under validation")]

mod faults;
mod gpu;
mod pose;
mod queues;
mod swapchain;
