//! The framework on real drivers, under synchronization validation.

mod first_frame;
#[cfg(feature = "hot-reload")]
mod hot_reload;
mod report;
mod support;
