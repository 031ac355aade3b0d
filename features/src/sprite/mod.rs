//! Sprites: textured quads in the world, facing the camera, or on the screen.
//!
//! A game keeps [`Atlas`]es, and pushes every [`Sprite`] into the packet in each frame.
//!
//! ```no_run
//! use stagger_features::sprite::{Sprite, Sprites};
//! use stagger_framework::glam::{Vec2, Vec3};
//! use stagger_framework::{Device, Rect, Renderer};
//!
//! # fn add(device: &Device, pixels: &[u8]) -> stagger_framework::Result {
//! let sprites = Sprites::new(device);
//! let atlas = sprites.atlas("effects", (64, 64), pixels)?;
//! let spark = atlas.region(Rect::new(16, 0, (16, 16)))?;
//! let builder = Renderer::<[Vec3]>::builder(device).feature(sprites.feature(), move |sparks, packet| {
//!     packet.extend(sparks.iter().map(|place| Sprite::billboard(spark, *place, Vec2::splat(0.2)).additive()));
//!     Ok(())
//! });
//! # Ok(())
//! # }
//! ```

mod atlas;
mod feature;
mod order;
mod packet;
mod quad;

pub use atlas::{Alpha, Atlas, Region, Sprites};
pub use feature::SpriteFeature;
pub use packet::SpritePacket;
pub use quad::Sprite;
