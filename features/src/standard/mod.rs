//! The standard pipeline: a forward and a deferred graph, and the steps that they are made of.
//!
//! [`builder`] installs it. To change it, copy [`forward_view`] or [`deferred_view`], which call
//! only public functions, or put mods in its [`slots`].
//!
//! ```no_run
//! use stagger_features::light::{Lights, Sky};
//! use stagger_features::standard::{self, Path, Settings};
//! use stagger_framework::{Device, Result, Swapchain};
//!
//! fn start(device: &Device, window: &Swapchain) -> Result {
//!     let mut renderer = standard::builder::<Sky>(device, Settings::default())
//!         .feature(Lights::new(), |sky, packet| Ok(packet.set_sky(sky)))
//!         .target(window)
//!         .build()?;
//!     renderer.set_resource(Settings::default().with_path(Path::Deferred));
//!     Ok(())
//! }
//! ```

mod feature;
mod gbuffer;
mod graphs;
mod occlusion;
mod scene;
mod settings;
pub mod slots;

pub use feature::builder;
pub use gbuffer::{GBuffer, deferred_lighting, fill_gbuffer};
pub use graphs::{deferred, deferred_opaque, deferred_view, forward, forward_opaque, forward_view, graph};
pub use occlusion::{AmbientOcclusion, ambient_occlusion};
pub use scene::{Scene, opaque, overlay, post_process, prepass, resolve, transparent};
pub use settings::{Path, Settings};
