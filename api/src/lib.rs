//! Vulkan 1.3 made safe: the device layer of the Stagger render framework.

pub use ash::{self, vk};
