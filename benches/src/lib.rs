//! The benchmark harness of the Stagger render framework.

pub mod scene;
