//! Mip levels made from one another.

use super::{resample, result_desc};
use crate::shaders::{REDUCE_FRAG, REDUCE_FRAG_LEAST, REDUCE_FRAG_LEAST_MULTISAMPLED};
use crate::{Format, Graph, ImageHandle, Shader};

/// Fills the handle's other mip levels from its first, with a box filter. At odd sizes texels are
/// weighted by their overlap, so every level has the same mean.
pub fn mip_chain(graph: &mut Graph, image: &mut ImageHandle) {
    reduce_levels(graph, "mip chain", &REDUCE_FRAG, image);
}

/// A pyramid for occlusion tests, in `R32_SFLOAT`, from the size of `depth` down to one texel.
///
/// Each texel holds the farthest depth, which is the least, of every pixel and sample that it
/// overlaps when each level's area is stretched over the picture. Whatever is less is hidden.
pub fn hi_z(graph: &mut Graph, depth: &ImageHandle) -> ImageHandle {
    let mut pyramid = graph.image("hi-Z", result_desc(depth, Format::R32_SFLOAT).with_all_mips());
    let first = if depth.desc().samples() > 1 { &REDUCE_FRAG_LEAST_MULTISAMPLED } else { &REDUCE_FRAG_LEAST };
    resample(graph, "hi-Z", first, depth, &mut pyramid);
    reduce_levels(graph, "hi-Z", &REDUCE_FRAG_LEAST, &mut pyramid);
    pyramid
}

fn reduce_levels(graph: &mut Graph, name: &str, shader: &Shader, image: &mut ImageHandle) {
    for level in 1..image.range().mips.into() {
        resample(graph, name, shader, &image.mip(level - 1), &mut image.mip(level));
    }
}
