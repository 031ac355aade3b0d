//! Validated headless devices, image comparison and a Vulkan test layer for Stagger.
