//! The framework on real drivers, under synchronization validation.

mod api;
mod faults;
mod frame;
mod graph;
#[cfg(feature = "hot-reload")]
mod hot_reload;
mod mods;
mod report;
mod support;
mod window;
