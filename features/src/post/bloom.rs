//! Bloom: a chain of halved images, mixed back together with weights that sum to one.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use stagger_framework::{Blend, Graph, ImageHandle, fullscreen_pipeline};

use super::PostSettings;
use super::area::{Area, BILINEAR, texel_of};
use crate::phases::HDR;
use crate::shaders::{BLOOM_FRAG, BLOOM_FRAG_FIRST, bloom_frag};

const MOST_LEVELS: usize = 7;
/// The chain stops before its shorter side gets below this, so the glow's width follows the picture's.
const SMALLEST_SIDE: u32 = 8;
/// The share of each level that comes from the wider ones.
const SPREAD: f32 = 0.6;
/// How many times white a spike may be.
const SPIKE_LIMIT: f32 = 32.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Step {
    area: Area,
    reach: Vec2,
    share: f32,
    spike_limit: f32,
}

/// Returns a wide blur of `color` at half its size, for [`tonemap()`](super::tonemap()) to mix in.
///
/// It holds as much light as `color`, less NaN and lone spikes far above white, which would flicker.
pub fn bloom(graph: &mut Graph, color: &ImageHandle, settings: &PostSettings) -> ImageHandle {
    let spike_limit = SPIKE_LIMIT / settings.finite_exposure();
    let step = |source: &ImageHandle, texels: f32, share| Step {
        area: Area::of(source),
        reach: texels * texel_of(source),
        share,
        spike_limit,
    };

    let mut levels = [*color; MOST_LEVELS];
    let (mut source, mut count) = (*color, 0);
    let is_large = |image: &ImageHandle| image.size().width.min(image.size().height) >= 2 * SMALLEST_SIDE;
    while count == 0 || (count < MOST_LEVELS && is_large(&source)) {
        levels[count] = graph.image("bloom", source.desc().sibling(HDR).with_size(source.size()).scaled(0.5));
        graph
            .raster("bloom down")
            .color(&mut levels[count])
            .sample(bloom_frag::SOURCE, &source, BILINEAR)
            // Taps this far out weigh four texels 1, 3, 3, 1.
            .push(&step(&source, 0.75, 1.0))
            .fullscreen(if count == 0 { &BLOOM_FRAG_FIRST } else { &BLOOM_FRAG });
        (source, count) = (levels[count], count + 1);
    }
    for level in levels[..count - 1].iter_mut().rev() {
        graph
            .raster("bloom up")
            .color(level)
            .sample(bloom_frag::SOURCE, &source, BILINEAR)
            .push(&step(&source, 0.5, SPREAD))
            .draw(&fullscreen_pipeline(&BLOOM_FRAG).blend(Blend::Alpha), 0..3, 0..1);
        source = *level;
    }
    source
}
