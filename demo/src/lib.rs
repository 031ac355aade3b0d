//! The Stagger showcase and glTF viewer: a small game that keeps its state in legion.
//!
//! [`main`] is the program. [`Demo`] is its game and renderer, for a device and a target of your own.

#![forbid(unsafe_code)]

mod demo;
mod detail;
pub mod game;
mod headless;
mod log;
pub mod mods;
mod options;
mod orbit;
mod outputs;
#[cfg(feature = "overlay")]
mod overlay;
mod program;
mod showcase;
mod trace;
mod viewer;
mod window;

mod shaders {
    use stagger_framework::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}

pub use demo::Demo;
pub use options::Options;
pub use program::main;
