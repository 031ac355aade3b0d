//! The steps that both graphs are made of.

use stagger_framework::{Frame, FrameView, Graph, ImageDesc, ImageHandle, PassBuilder, Phase, Raster, Result, effects};

use super::slots::{DISPLAY_EFFECTS, HDR_EFFECTS, OPAQUE, TONEMAP};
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

    /// The scene that the ports of [`OPAQUE`] stand for.
    pub fn from_images(color: &ImageHandle, depth: &ImageHandle, motion: &ImageHandle) -> Self {
        Self { color: *color, depth: *depth, motion: *motion }
    }

    /// Hosts [`OPAQUE`] on this empty scene, with `draw` as the built-in pass.
    pub fn with_opaque(
        mut self,
        graph: &mut Graph,
        frame: &Frame,
        view: &FrameView,
        mut draw: impl FnMut(&mut Graph, &mut Self) -> Result,
    ) -> Result<Self> {
        let handles = (&mut self.color, &mut self.depth, &mut self.motion);
        OPAQUE.run_with(graph, (frame, view), handles, |graph, (color, depth, motion)| {
            let mut scene = Self::from_images(color, depth, motion);
            draw(graph, &mut scene).map(|()| Self { color: *color, depth: *depth, motion: *motion } = scene)
        })?;
        Ok(self)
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
/// It hosts [`HDR_EFFECTS`], [`TONEMAP`] and [`DISPLAY_EFFECTS`].
pub fn post_process(
    graph: &mut Graph,
    frame: &Frame,
    view: &FrameView,
    scene: &Scene,
    settings: &PostSettings,
) -> Result {
    let Scene { mut color, depth, motion } = *scene;
    HDR_EFFECTS.run(graph, (frame, view), (&mut color, &depth, &motion))?;
    let color = if settings.taa { post::taa(graph, view, &color, &depth, &motion) } else { color };
    let glow = if settings.has_bloom() { post::bloom(graph, &color, settings) } else { color };
    let tonemap = |graph: &mut Graph, target: &mut ImageHandle| {
        TONEMAP.run_with(graph, (frame, view), (&color, &glow, target), |graph, (color, glow, target)| {
            post::tonemap(graph, color, Some(glow), target, settings);
            Ok(())
        })
    };
    let mut target = graph.target(view);
    if !DISPLAY_EFFECTS.is_used(graph) {
        return tonemap(graph, &mut target);
    }
    // A window cannot be sampled, so the effects get an image of their own.
    let mut shown = graph.image("tone mapped", ImageDesc::new(view.size(), HDR));
    tonemap(graph, &mut shown)?;
    DISPLAY_EFFECTS.run(graph, (frame, view), (&mut shown, &depth))?;
    effects::blit(graph, &shown, &mut target);
    Ok(())
}

/// Draws the [`Overlay`] phase onto the camera's target, if the view runs it.
pub fn overlay(graph: &mut Graph, view: &FrameView) {
    if view.has_phase::<Overlay>() {
        let mut target = graph.target(view);
        graph.raster("overlay").color(&mut target).draw_phase::<Overlay>(view);
    }
}
