//! The lights as graph code sees them.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2};
use stagger_framework::{
    Depth, Frame, FrameView, Graph, ImageDesc, ImageHandle, PassBuilder, Result, RingSlice, SamplerDesc, ShaderPass,
    fullscreen_pipeline,
};

use super::environment::SkySource;
use crate::phases::{DEPTH, HDR, Shadow};
use crate::shaders::{SKY_BACKGROUND_FRAG, sky_background_frag as binding};

/// `Lighting` in `stagger/lighting.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Uniform {
    pub slab_from_world: Mat4,
    pub sky_turn: Vec2,
    pub sky_intensity: f32,
    pub sky_last_mip: f32,
    pub words: u32,
    pub padding: [u32; 3],
}

#[derive(Clone, Copy)]
pub(super) struct Buffers {
    pub uniform: RingSlice,
    pub lights: RingSlice,
    pub masks: RingSlice,
    pub maps: RingSlice,
}

#[derive(Default)]
pub(super) struct Maps {
    pub views: Range<usize>,
    pub size: u32,
}

/// What the feature leaves on a camera's blackboard, for [`lighting`] to finish.
pub(super) struct ViewLights {
    pub buffers: Buffers,
    pub cascades: Maps,
    pub local: Maps,
    pub environment: Option<ImageHandle>,
    pub background: Option<SkySource>,
}

/// Blackboard entries that all cameras share.
struct LocalMaps(ImageHandle);
struct NoMaps(ImageHandle);
struct NoSky(ImageHandle);

/// A view's lights, shadow maps and sky in this frame's graph; see [`lighting`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Lighting {
    buffers: Buffers,
    cascades: ImageHandle,
    local: ImageHandle,
    environment: ImageHandle,
    background: Option<SkySource>,
}

impl Lighting {
    /// Binds it for `stagger/lighting.glsl`, which has bindings 1 to 15 of set 0.
    pub fn bind<'g, K: ShaderPass>(&self, pass: PassBuilder<'g, K>) -> PassBuilder<'g, K> {
        pass.bind(binding::LIGHTING, self.buffers.uniform)
            .bind(binding::LIGHTS, self.buffers.lights)
            .bind(binding::SLAB_MASKS, self.buffers.masks)
            .bind(binding::SHADOW_MAPS, self.buffers.maps)
            .sample(binding::CASCADE_DEPTH, &self.cascades, SamplerDesc::SHADOW)
            .sample(binding::LOCAL_DEPTH, &self.local, SamplerDesc::SHADOW)
            .sample(binding::ENVIRONMENT, &self.environment, SamplerDesc::LINEAR)
    }

    /// Draws the sky, if there is a visible one, wherever `depth` is still at the far plane.
    pub fn draw_sky(&self, graph: &mut Graph, view: &FrameView, color: &mut ImageHandle, depth: &ImageHandle) {
        if let Some(sky) = &self.background {
            let pass = graph.raster("sky").color(color).depth_test(depth).view(view);
            let pipeline = fullscreen_pipeline(&SKY_BACKGROUND_FRAG).depth(Depth::Test);
            sky.bind(pass.bind(binding::LIGHTING, self.buffers.uniform)).draw(&pipeline, 0..3, 0..1);
        }
    }
}

/// The lighting of a camera. The first call for it in a frame declares the shadow passes that it needs.
///
/// Without the [`Lights`](super::Lights) feature, and for a view that is not a camera, it is darkness.
pub fn lighting(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result<Lighting> {
    if let Some(lighting) = graph.view_blackboard(view).try_get() {
        return Ok(*lighting);
    }
    let lights = graph.view_blackboard(view).remove().map_or_else(|| darkness(graph), Ok)?;
    let local = match graph.blackboard().try_get() {
        Some(LocalMaps(local)) => *local,
        None => shadow_maps(graph, frame, "local shadows", lights.local),
    };
    let environment = lights.environment.or(graph.blackboard().try_get().map(|NoSky(cube)| *cube));
    let environment = environment.unwrap_or_else(|| {
        let cube = graph.image("no sky", ImageDesc::cube(1, HDR).with_clear([0.0; 4]));
        graph.blackboard().insert(NoSky(cube));
        cube
    });
    if view.is_camera() {
        graph.blackboard().insert(LocalMaps(local));
    }
    let cascades = shadow_maps(graph, frame, "cascades", lights.cascades);
    let lighting = Lighting { buffers: lights.buffers, cascades, local, environment, background: lights.background };
    graph.view_blackboard(view).insert(lighting);
    Ok(lighting)
}

fn darkness(graph: &mut Graph) -> Result<ViewLights> {
    let zeros = graph.ring().push(&[Uniform::zeroed()])?;
    let buffers = Buffers { uniform: zeros, lights: zeros, masks: zeros, maps: zeros };
    Ok(ViewLights { buffers, cascades: Maps::default(), local: Maps::default(), environment: None, background: None })
}

fn shadow_maps(graph: &mut Graph, frame: &Frame, name: &str, Maps { views, size }: Maps) -> ImageHandle {
    if views.is_empty() {
        return graph.blackboard().try_get().map(|NoMaps(maps)| *maps).unwrap_or_else(|| {
            let maps = graph.image("no shadows", ImageDesc::new((1, 1), DEPTH).with_layers(1).with_clear([0.0; 4]));
            graph.blackboard().insert(NoMaps(maps));
            maps
        });
    }
    let maps = graph.image(name, ImageDesc::new((size, size), DEPTH).with_layers(views.len() as u32));
    for (layer, view) in (0..).zip(&frame.views()[views]) {
        graph.raster(name).clear_depth(&mut maps.layer(layer), 0.0).draw_phase::<Shadow>(view);
    }
    maps
}
