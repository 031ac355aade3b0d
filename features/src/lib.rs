//! Meshes, sprites, cloth, lights and post effects for the Stagger render framework.

#![forbid(unsafe_code)]

#[cfg(feature = "mesh")]
pub mod model;
