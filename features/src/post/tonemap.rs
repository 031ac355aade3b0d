//! Tone mapping: from scene light to what a display shows.

use bytemuck::{Pod, Zeroable};
use stagger_framework::{Graph, ImageHandle, SamplerDesc, fullscreen_pipeline};

use super::PostSettings;
use super::area::{Area, BILINEAR};
use crate::shaders::{TONEMAP_FRAG, tonemap_frag};

/// A curve from unbounded light to the range 0 to 1. Shaders find the curves in `<stagger/tonemap.glsl>`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ToneMapper {
    /// Khronos PBR Neutral, under which a lit surface shows its base colour.
    #[default]
    PbrNeutral = 0,
    /// No curve: values above 1 are cut off. For 2D art and for tests.
    Clamp = 1,
    /// `x / (1 + x)` on the brightest channel, which keeps hue and saturation.
    Reinhard = 2,
    /// Narkowicz's fit to the ACES film curve, with strong contrast.
    Filmic = 3,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Grade {
    scene_area: Area,
    glow_area: Area,
    exposure: f32,
    glow_share: f32,
}

/// Mixes in `glow`, exposes and tone maps `color`, and scales its area onto that of `target`.
///
/// It writes linear values, which an sRGB target encodes. Alpha is kept.
pub fn tonemap(
    graph: &mut Graph,
    color: &ImageHandle,
    glow: Option<&ImageHandle>,
    target: &mut ImageHandle,
    settings: &PostSettings,
) {
    let glow = glow.filter(|_| settings.has_bloom());
    let pipeline =
        fullscreen_pipeline(&TONEMAP_FRAG).constant(0, settings.tone_mapper as u32).constant(1, glow.is_some().into());
    // The shader's binding needs an image even where it is not read.
    let glow = glow.unwrap_or(color);
    let sampler = if color.area().size == target.area().size { SamplerDesc::NEAREST } else { BILINEAR };
    graph
        .raster("tonemap")
        .color(target)
        .sample(tonemap_frag::SCENE, color, sampler)
        .sample(tonemap_frag::GLOW, glow, BILINEAR)
        .push(&Grade {
            scene_area: Area::of(color),
            glow_area: Area::of(glow),
            exposure: settings.finite_exposure(),
            glow_share: settings.bloom.min(1.0),
        })
        .draw(&pipeline, 0..3, 0..1);
}
