//! Scaling one image onto others.

use super::resample;
use crate::shaders::BLIT_FRAG;
use crate::{Graph, ImageHandle};

/// Scales the area of `source` onto that of `target` with a bilinear filter, converting the format.
///
/// Unlike [the transfer](crate::PassBuilder::blit) it draws, so it reaches any window, filters every
/// format, and upscales a render scale smoothly. Equal sizes give an exact copy.
pub fn blit(graph: &mut Graph, source: &ImageHandle, target: &mut ImageHandle) {
    resample(graph, "blit", &BLIT_FRAG, source, target);
}

/// As [`blit`], onto targets of any sizes and formats.
pub fn blit_to_all<'a>(
    graph: &mut Graph,
    source: &ImageHandle,
    targets: impl IntoIterator<Item = &'a mut ImageHandle>,
) {
    targets.into_iter().for_each(|target| blit(graph, source, target));
}
