//! The integration tests of `stagger-features`, one module a topic.

#[cfg(any(feature = "lines", feature = "post", feature = "sprite"))]
mod canvas;
#[cfg(feature = "cloth")]
mod cloth;
#[cfg(all(feature = "egui", feature = "mesh", feature = "sprite", feature = "standard"))]
mod egui;
#[cfg(all(feature = "mesh", feature = "standard"))]
mod light;
#[cfg(feature = "lines")]
mod lines;
#[cfg(all(feature = "mesh", feature = "standard"))]
mod mesh;
#[cfg(feature = "mesh")]
mod model;
#[cfg(feature = "post")]
mod post;
#[cfg(feature = "sprite")]
mod sprite;
#[cfg(all(feature = "mesh", feature = "standard"))]
mod standard;
#[cfg(feature = "standard")]
mod support;

#[global_allocator]
static HEAP: stagger_testkit::CountingAllocator = stagger_testkit::CountingAllocator::new();
