//! Lights, shadows and the sky, against values worked out on the CPU.

mod direct;
mod panorama;
mod shadows;
mod sky;
