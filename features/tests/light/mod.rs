//! Lights, shadows and the sky, against values worked out on the CPU.

mod direct;
mod layers;
mod own_pass;
mod panorama;
mod shadows;
mod sky;
