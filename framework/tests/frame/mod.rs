//! The renderer: its jobs, its thread, and what becomes of a frame that fails.

mod allocations;
mod failures;
mod jobs;
mod objects;
mod order;
mod pacing;
pub mod scene;
mod views;
