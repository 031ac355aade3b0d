//! The steps that both graphs are made of.

use stagger_framework::{FrameView, Graph, ImageHandle, PassBuilder, Phase, Raster};

use crate::light::Lighting;
use crate::phases::{DEPTH, DepthPrepass, HDR, MOTION, Opaque, Overlay, Transparent};
use crate::post::{self, NO_MOTION, PostSettings};

/// A camera's picture before post effects. All three images have one size and sample count.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Scene {
    /// In [`HDR`].
    pub color: ImageHandle,
    /// In [`DEPTH`].
    pub depth: ImageHandle,
    /// In [`MOTION`], with [`NO_MOTION`] where no surface gave any.
    pub motion: ImageHandle,
}

impl Scene {
    /// An empty scene, in the view's background colour.
    pub fn new(graph: &mut Graph, view: &FrameView, samples: u32) -> Self {
        let mut image =
            |name, format, clear| graph.image(name, view.image(format).with_samples(samples).with_clear(clear));
        Self {
            color: image("color", HDR, view.background()),
            depth: image("depth", DEPTH, [0.0; 4]),
            motion: image("motion", MOTION, NO_MOTION),
        }
    }
}

/// Ends a pass with phase `P`, which need not be registered.
pub(super) fn draw<P: Phase>(pass: PassBuilder<'_, Raster>, view: &FrameView) {
    if view.has_phase::<P>() { pass.draw_phase::<P>(view) } else { pass.finish() }
}

/// Draws depth and motion, if the view runs [`DepthPrepass`].
pub fn prepass(graph: &mut Graph, view: &FrameView, scene: &mut Scene) {
    if view.has_phase::<DepthPrepass>() {
        graph.raster("depth prepass").color(&mut scene.motion).depth(&mut scene.depth).draw_phase::<DepthPrepass>(view);
    }
}

/// Draws the [`Opaque`] phase.
pub fn opaque(graph: &mut Graph, view: &FrameView, scene: &mut Scene, lighting: &Lighting) {
    draw::<Opaque>(lighting.bind(graph.raster("opaque").color(&mut scene.color).depth(&mut scene.depth)), view);
}

/// Draws the [`Transparent`] phase, if the view runs it.
pub fn transparent(graph: &mut Graph, view: &FrameView, scene: &mut Scene, lighting: &Lighting) {
    if view.has_phase::<Transparent>() {
        let pass = graph.raster("transparent").color(&mut scene.color).depth_test(&scene.depth);
        lighting.bind(pass).draw_phase::<Transparent>(view);
    }
}

/// The scene with one sample a pixel. Depth and motion cost nothing unless something reads them.
pub fn resolve(graph: &mut Graph, mut scene: Scene) -> Scene {
    if scene.color.desc().samples() == 1 {
        return scene;
    }
    let mut single = |name, image: &ImageHandle| graph.image(name, image.desc().sibling(image.desc().format()));
    let mut resolved = Scene {
        color: single("resolved color", &scene.color),
        depth: single("resolved depth", &scene.depth),
        motion: single("resolved motion", &scene.motion),
    };
    graph.raster("resolve color").color(&mut scene.color).resolve(&mut resolved.color).finish();
    graph.raster("resolve depth").depth(&mut scene.depth).resolve(&mut resolved.depth).finish();
    graph.raster("resolve motion").color(&mut scene.motion).resolve(&mut resolved.motion).finish();
    resolved
}

/// Takes a single-sampled scene through TAA, bloom and tone mapping, onto the camera's target.
pub fn post_process(graph: &mut Graph, view: &FrameView, scene: &Scene, settings: &PostSettings) {
    let Scene { color, depth, motion } = scene;
    let color = if settings.taa { post::taa(graph, view, color, depth, motion) } else { *color };
    let glow = settings.has_bloom().then(|| post::bloom(graph, &color, settings));
    let mut target = graph.target(view);
    post::tonemap(graph, &color, glow.as_ref(), &mut target, settings);
}

/// Draws the [`Overlay`] phase onto the camera's target, if the view runs it.
pub fn overlay(graph: &mut Graph, view: &FrameView) {
    if view.has_phase::<Overlay>() {
        let mut target = graph.target(view);
        graph.raster("overlay").color(&mut target).draw_phase::<Overlay>(view);
    }
}
