//! What the harness and the layer agree on. Compiled into both, so it uses only `std`.

// Each side uses its own half.
#![allow(dead_code)]

pub mod control;
pub mod features;
pub mod settings;
