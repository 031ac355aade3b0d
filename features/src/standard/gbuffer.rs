//! Filling the G-buffer, and lighting it.

use stagger_framework::{Blend, Format, FrameView, Graph, ImageDesc, ImageHandle, SamplerDesc, fullscreen_pipeline};

use super::scene::{Scene, draw};
use crate::light::Lighting;
use crate::phases::GBufferFill;
use crate::shaders::{DEFERRED_LIGHTING_FRAG, deferred_lighting_frag as binding};

/// Solid surfaces before they are lit. `stagger/gbuffer.glsl` decodes it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GBuffer {
    /// Base colour and the material's occlusion, in `R8G8B8A8_SRGB`.
    pub base: ImageHandle,
    /// Normals, roughness and metallic, packed in `R32G32_UINT`.
    pub shape: ImageHandle,
}

/// Draws [`GBufferFill`]. The scene gets depth, motion and emitted light, and the view's blackboard the result.
pub fn fill_gbuffer(graph: &mut Graph, view: &FrameView, scene: &mut Scene) -> GBuffer {
    let mut base = graph.image("g-buffer base", view.image(Format::R8G8B8A8_SRGB));
    let mut shape = graph.image("g-buffer shape", view.image(Format::R32G32_UINT));
    let pass = graph.raster("g-buffer").color(&mut scene.color).color(&mut base).color(&mut shape);
    draw::<GBufferFill>(pass.color(&mut scene.motion).depth(&mut scene.depth), view);
    let gbuffer = GBuffer { base, shape };
    graph.view_blackboard(view).insert(gbuffer);
    gbuffer
}

/// Adds the light that the G-buffer's surfaces reflect to the scene.
///
/// The red channel of `occlusion`, at any resolution, is the share of the sky's light that reaches them.
pub fn deferred_lighting(
    graph: &mut Graph,
    view: &FrameView,
    scene: &mut Scene,
    gbuffer: &GBuffer,
    occlusion: Option<&ImageHandle>,
    lighting: &Lighting,
) {
    let open = ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM).with_clear([1.0; 4]);
    let occlusion = occlusion.copied().unwrap_or_else(|| graph.image("no occlusion", open));
    lighting
        .bind(graph.raster("deferred lighting").color(&mut scene.color).view(view))
        .sample(binding::DEPTH, &scene.depth, SamplerDesc::NEAREST)
        .sample(binding::BASE, &gbuffer.base, SamplerDesc::NEAREST)
        .sample(binding::SHAPE, &gbuffer.shape, SamplerDesc::NEAREST)
        .sample(binding::OCCLUSION, &occlusion, SamplerDesc::LINEAR)
        .push(&occlusion.area().size.to_f32())
        .draw(&fullscreen_pipeline(&DEFERRED_LIGHTING_FRAG).blend(Blend::Additive), 0..3, 0..1);
}
