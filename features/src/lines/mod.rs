//! Debug lines, one pixel wide, drawn anew in each frame.
//!
//! ```no_run
//! use stagger_features::lines::LineFeature;
//! use stagger_framework::glam::Affine3A;
//!
//! # fn add(builder: stagger_framework::RendererBuilder<Affine3A>) {
//! let builder = builder.feature(LineFeature::new(), |player: &Affine3A, lines| {
//!     lines.pen([1.0, 1.0, 0.0, 1.0]).sphere(player.translation.into(), 0.5);
//!     lines.pen([1.0; 4]).on_top().axes(*player, 1.0);
//!     Ok(())
//! });
//! # }
//! ```

mod feature;
mod packet;
mod pen;

pub use feature::LineFeature;
pub use packet::LinePacket;
pub use pen::Pen;
