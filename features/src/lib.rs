//! Meshes, sprites, cloth, lights and post effects for the Stagger render framework.
//!
//! Each module is behind the cargo feature of its name, except that `model` comes with `mesh` and loads
//! files with `gltf`, and [`phases`] is always there. All but `egui` are on by default.

#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]

#[cfg(feature = "cloth")]
pub mod cloth;
mod debug;
#[cfg(feature = "egui")]
pub mod egui;
#[cfg(feature = "light")]
pub mod light;
#[cfg(feature = "lines")]
pub mod lines;
#[cfg(feature = "mesh")]
pub mod mesh;
#[cfg(feature = "mesh")]
pub mod model;
pub mod phases;
#[cfg(feature = "post")]
pub mod post;
#[cfg(feature = "sprite")]
pub mod sprite;
#[cfg(feature = "standard")]
pub mod standard;

#[allow(unused_imports, reason = "some cargo features bring no shader")]
mod shaders {
    use stagger_framework::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}
