//! The root of the layer's shared library, which `build.rs` compiles.

mod layer;
mod protocol;
