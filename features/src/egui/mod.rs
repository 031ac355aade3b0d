//! Draws [egui] over a camera's picture, and has a ready [`Inspector`] panel.
//!
//! It knows no window library. The game runs egui, and its extract job hands over the output.
//!
//! ```no_run
//! use stagger_features::egui::{EguiFeature, EguiOutput};
//! use stagger_framework::{RendererBuilder, Result, View};
//!
//! fn run(builder: RendererBuilder<EguiOutput>, input: impl Fn() -> egui::RawInput, camera: View) -> Result {
//!     let mut renderer = builder.feature(EguiFeature::new(), |output, packet| packet.paint(output)).build()?;
//!     let (context, mut output) = (egui::Context::default(), EguiOutput::default());
//!     loop {
//!         output.push(&context, &mut context.run_ui(input(), |ui| _ = ui.label("Hello")));
//!         renderer.render(&output, std::slice::from_ref(&camera))?;
//!     }
//! }
//! ```

mod feature;
mod inspector;
mod layer;
mod packet;
mod textures;

/// The version of egui that this module draws.
pub use ::egui;
pub use feature::EguiFeature;
pub use inspector::{Channels, Inspector, ShownImage};
pub use packet::{EguiOutput, EguiPacket};
