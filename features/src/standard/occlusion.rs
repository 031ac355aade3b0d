//! Screen-space ambient occlusion, on the compute queue.

use stagger_framework::{Error, Format, FrameView, Graph, ImageHandle, SamplerDesc};

use super::GBuffer;
use crate::shaders::{OCCLUSION_BLUR_COMP, OCCLUSION_SAMPLE_COMP, occlusion_blur_comp, occlusion_sample_comp};

/// The settings of [`ambient_occlusion`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct AmbientOcclusion {
    radius: f32,
    strength: f32,
}

impl Default for AmbientOcclusion {
    fn default() -> Self {
        Self { radius: 0.5, strength: 1.0 }
    }
}

impl AmbientOcclusion {
    /// How far, in world units, a surface darkens its neighbours. The default is 0.5.
    pub fn radius(self, radius: f32) -> Self {
        Self { radius, ..self }
    }

    /// What the hidden share is multiplied by. The default is 1.
    pub fn strength(self, strength: f32) -> Self {
        Self { strength, ..self }
    }
}

/// Returns the share of the sky that each pixel sees, in the red channel of an image of half the size.
pub fn ambient_occlusion(
    graph: &mut Graph,
    view: &FrameView,
    depth: &ImageHandle,
    gbuffer: &GBuffer,
    settings: &AmbientOcclusion,
) -> ImageHandle {
    let AmbientOcclusion { radius, strength } = *settings;
    if !(radius.is_normal() && radius > 0.0 && strength.is_finite() && strength >= 0.0) {
        graph.fail(Error::misuse(format_args!("{settings:?} needs a positive radius and strength, both finite")));
    }
    let mut noisy = graph.image("noisy occlusion", view.image(Format::R32_UINT).scaled(0.5));
    let mut occlusion = graph.image("occlusion", noisy.desc().sibling(Format::R8G8B8A8_UNORM));
    let [width, height] = noisy.area().size.to_f32();
    graph
        .compute("ambient occlusion")
        .asynchronous()
        .view(view)
        .sample(occlusion_sample_comp::DEPTH, depth, SamplerDesc::NEAREST)
        .sample(occlusion_sample_comp::SHAPE, &gbuffer.shape, SamplerDesc::NEAREST)
        .overwrite(occlusion_sample_comp::NOISY, &mut noisy)
        .push(&[width, height, radius, strength])
        .dispatch_over(&OCCLUSION_SAMPLE_COMP, &noisy);
    graph
        .compute("blur occlusion")
        .asynchronous()
        .read(occlusion_blur_comp::NOISY, &noisy)
        .overwrite(occlusion_blur_comp::OCCLUSION, &mut occlusion)
        .push(&[width, height])
        .dispatch_over(&OCCLUSION_BLUR_COMP, &occlusion);
    occlusion
}
