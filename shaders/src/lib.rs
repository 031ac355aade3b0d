//! Stagger's GLSL, and the build step that compiles it and a game's own shaders.
//!
//! Make this a build-dependency, so that the game ships without a compiler. In `main` of `build.rs`:
//!
//! ```no_run
//! stagger_shaders::compile("shaders");
//! ```
//!
//! Then include `$OUT_DIR/shaders.rs` in a module that imports `Shader`:
//!
//! ```text
//! mod shaders {
//!     use stagger_framework::Shader;
//!     include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
//! }
//! ```
//!
//! | In the folder | In the module |
//! |---|---|
//! | `tonemap.frag` (or `.vert`, `.comp`) | `pub static TONEMAP_FRAG: Shader` |
//! | `layout(binding = 1) uniform sampler2D hdr;` in it | `pub const tonemap_frag::HDR: u32 = 1` |
//! | `#pragma variant(DITHER)` in it | `TONEMAP_FRAG_DITHER`, compiled with `DITHER` defined |
//!
//! [`Build`] has the options, and `stagger_framework::HotReload` compiles shaders again while the game runs.
//!
//! Items that these docs hide are not part of the API: only Stagger's own crates and generated code may use them.

#![forbid(unsafe_code)]
#![warn(missing_debug_implementations)]

mod build;
mod cache;
mod compiler;
mod error;
mod generate;
mod includes;
mod recipe;
mod source;
mod spirv;
mod watcher;

pub use build::{Build, Built, compile};
pub use error::Error;
#[doc(hidden)]
pub use watcher::{Reload, Watcher};
