//! The demo, as a program and as a library.

mod command_line;
mod long_run;
mod mods;
mod showcase;
mod support;
mod trace;
mod viewer;
#[cfg(target_os = "linux")]
mod window;

#[path = "../examples/soak/changes.rs"]
mod changes;
#[path = "../examples/soak/model.rs"]
mod model;
#[path = "../examples/soak/soak.rs"]
mod soak;

#[global_allocator]
static HEAP: stagger_testkit::CountingAllocator = stagger_testkit::CountingAllocator::new();
