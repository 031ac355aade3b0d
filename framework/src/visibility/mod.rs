//! Frustum culling: flat arrays of bounding spheres against every view, into bit masks.

mod bounds;
mod cull;
mod frustum;
mod kernel;
#[cfg(test)]
mod tests;
mod visible;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use bounds::Bounds;
pub(crate) use cull::cull;
pub use frustum::Frustum;
pub use visible::Visible;
