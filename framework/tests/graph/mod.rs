//! The render graph, executed.

mod accesses;
mod drawing;
mod effects;
mod errors;
mod hazards;
mod history;
mod images;
mod kit;
mod random;
mod reuse;
mod views;
