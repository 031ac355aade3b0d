//! The benchmark harness of the Stagger render framework. A game can run its own features under it.
//!
//! ```no_run
//! use stagger_bench::{Bench, Game};
//! use stagger_framework::Renderer;
//! use stagger_testkit::CountingAllocator;
//!
//! #[global_allocator]
//! static HEAP: CountingAllocator = CountingAllocator::new();
//!
//! fn main() -> stagger_framework::Result {
//!     let bench = Bench::new(&HEAP);
//!     let device = bench.device()?;
//!     // Add your features and your graph here.
//!     let renderer = Renderer::builder(&device).graph(|_, _| Ok(())).build()?;
//!     let mut game = Game::new(renderer, 0.0f32, |time, _views, frame| *time = frame as f32 / 60.0);
//!     println!("{}", bench.measure(&mut game)?);
//!     Ok(())
//! }
//! ```

mod bench;
mod figures;
mod workload;

pub use bench::{Adapter, Bench};
pub use figures::Figures;
pub use workload::{Game, Workload};
