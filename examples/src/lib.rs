//! Short programs that show how a game uses Stagger, one to a module.
//!
//! `cargo run -p stagger-examples -- NAME` runs one. Most return their last frame as RGBA8 pixels.

#![forbid(unsafe_code)]

pub mod beams;
pub mod by_hand;
pub mod compute;
pub mod custom_feature;
pub mod ecs;
pub mod fountains;
pub mod graph_alone;
pub mod lost_device;
pub mod split_screen;
pub mod triangle;
pub mod two_windows;

mod shaders {
    use stagger_framework::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

/// Compiles the program in the repository's README.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;
