//! The Vulkan layer that sits beneath Khronos validation.
//!
//! It is built as a shared library of its own, with only `std`. The crate's unit tests compile
//! it too, so that it is linted and its structures are compared with ash's.
//!
//! # Safety
//!
//! Every `unsafe fn` here is a Vulkan entry point or a helper of one, and they share one
//! contract: the arguments meet the specification's valid usage for that command.

#![allow(unsafe_op_in_unsafe_fn, reason = "one contract, stated above")]

/// Matches a command's name to the function that intercepts it.
macro_rules! hooks {
    ($name:expr, { $($pattern:pat $(if $guard:expr)? => $hook:expr,)* }) => {
        match $name {
            $($pattern $(if $guard)? => Some($hook as *const ()),)*
            _ => None,
        }
    };
}

mod device;
mod entry;
mod instance;
#[cfg(test)]
mod layouts;
mod memory;
mod next;
mod objects;
mod pose;
mod queries;
mod queues;
mod registry;
mod schedule;
mod swapchain;
mod sys;
mod waits;
