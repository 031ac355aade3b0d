//! Temporal anti-aliasing.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use stagger_framework::{Error, FrameView, Graph, ImageHandle, SamplerDesc};

use super::area::{Area, BILINEAR};
use crate::phases::HDR;
use crate::shaders::{TAA_FRAG, taa_frag};

/// What to clear motion vectors to. Where it is left, [`taa()`] takes the surface to be still in the world.
pub const NO_MOTION: [f32; 4] = [16384.0; 4];

/// The key of the history.
struct Resolved;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Past {
    area: Area,
    size: [f32; 2],
    valid: u32,
}

/// The shift in pixels for [`FrameView::set_jitter`] in this frame. [`PostFeature`](super::PostFeature) applies it.
///
/// Eight frames sample each row and column of an 8x8 grid once, so their mean is the pixel's centre.
pub fn jitter(frame: u64) -> Vec2 {
    let column = (frame as u8).reverse_bits() >> 5;
    let row = (3 * column + 1) % 8;
    (Vec2::new(column.into(), row.into()) + 0.5) / 8.0 - 0.5
}

/// Blends the jittered `color` of `view` into its history, and returns the result.
///
/// The three images are single-sampled, and of [`FrameView::image`]. `motion` is as
/// [`MOTION`](crate::phases::MOTION) says; where it holds [`NO_MOTION`], or `depth` is at the far
/// plane, the camera's own motion is used. The result is next frame's history, so draw nothing onto it.
pub fn taa(
    graph: &mut Graph,
    view: &FrameView,
    color: &ImageHandle,
    depth: &ImageHandle,
    motion: &ImageHandle,
) -> ImageHandle {
    for (name, image) in [("colour", color), ("depth", depth), ("motion", motion)] {
        if image.area() != view.rendered_size().into() || image.desc().samples() != 1 {
            graph.fail(Error::misuse(format_args!(
                "TAA needs {name} with one sample a pixel over the view's {} pixels, not {} over {}",
                view.rendered_size(),
                image.desc().samples(),
                image.area().size
            )));
        }
    }
    let mut history = graph.history::<Resolved>("taa", view, view.image(HDR));
    let past = Past { area: Area::of(&history.previous), size: view.size().to_f32(), valid: history.valid.into() };
    graph
        .raster("taa")
        .color(&mut history.current)
        .view(view)
        .sample(taa_frag::SCENE, color, SamplerDesc::NEAREST)
        .sample(taa_frag::DEPTH, depth, SamplerDesc::NEAREST)
        .sample(taa_frag::MOTION, motion, SamplerDesc::NEAREST)
        .sample(taa_frag::HISTORY, &history.previous, BILINEAR)
        .push(&past)
        .fullscreen(&TAA_FRAG);
    history.current
}
