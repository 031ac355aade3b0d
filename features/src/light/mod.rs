//! Directional, point and spot lights with shadows, and a sky that lights the scene.
//!
//! A game pushes its lights into the packet each frame. Graph code calls [`lighting`], and binds
//! the result to each pass whose shaders include `stagger/surface.glsl` or `stagger/lighting.glsl`.
//!
//! ```no_run
//! use stagger_features::light::{Light, Lights, Sky};
//! use stagger_framework::glam::Vec3;
//! # fn add(builder: stagger_framework::RendererBuilder<()>) {
//!
//! let to_sun = Vec3::new(1.0, 2.0, 1.0);
//! let builder = builder.feature(Lights::new(), move |_world, packet| {
//!     packet.push(Light::directional(-to_sun, 3.0).shadows(true));
//!     packet.push(Light::point(Vec3::Y, 5.0).color([1.0, 0.5, 0.2]).range(8.0));
//!     packet.set_sky(&Sky::daylight(to_sun));
//!     Ok(())
//! });
//! # }
//! ```

mod clusters;
mod environment;
mod feature;
mod packet;
mod passes;
mod punctual;
mod radiance;
mod shadows;
mod sky;

pub use feature::Lights;
pub use packet::LightPacket;
pub use passes::{Lighting, lighting};
pub use punctual::Light;
pub use shadows::ShadowSettings;
pub use sky::Sky;
