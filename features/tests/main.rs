//! The integration tests of `stagger-features`, one module a topic.

#[cfg(feature = "cloth")]
mod cloth;
#[cfg(all(feature = "mesh", feature = "standard"))]
mod light;
#[cfg(feature = "mesh")]
mod model;
#[cfg(all(feature = "mesh", feature = "standard"))]
mod standard;
#[cfg(feature = "standard")]
mod support;

#[global_allocator]
static HEAP: stagger_testkit::CountingAllocator = stagger_testkit::CountingAllocator::new();
