//! The framework on real drivers, under synchronization validation.

mod first_frame;
mod support;
