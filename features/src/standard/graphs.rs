//! The two graphs.

use stagger_framework::{Error, Frame, FrameView, Graph, ImageHandle, Result};

use super::{
    Path, Scene, Settings, ambient_occlusion, deferred_lighting, fill_gbuffer, opaque, overlay, post_process, prepass,
    resolve, transparent,
};
use crate::light::lighting;
use crate::phases::{GBufferFill, Opaque, Transparent};

/// The graph that [`Settings::path`] chooses.
pub fn graph(graph: &mut Graph, frame: &Frame) -> Result {
    match Settings::of(frame).path {
        Path::Forward => forward(graph, frame),
        Path::Deferred => deferred(graph, frame),
    }
}

/// Queues [`forward_view`] for each camera. One that runs no 3D phase and lies over an earlier
/// camera gets only its [`overlay`].
pub fn forward(graph: &mut Graph, frame: &Frame) -> Result {
    frame.cameras().for_each(|view| queue(graph, frame, view, forward_view));
    Ok(())
}

/// As [`forward`], with [`deferred_view`].
pub fn deferred(graph: &mut Graph, frame: &Frame) -> Result {
    frame.cameras().for_each(|view| queue(graph, frame, view, deferred_view));
    Ok(())
}

fn queue(graph: &mut Graph, frame: &Frame, view: &FrameView, sub_graph: fn(&mut Graph, &Frame, &FrameView) -> Result) {
    let is_3d = view.has_phase::<Opaque>() || view.has_phase::<GBufferFill>() || view.has_phase::<Transparent>();
    let target = graph.target(view);
    let mut earlier = frame.cameras().take(view.index()).map(|other| graph.target(other));
    let is_beneath =
        |other: ImageHandle| other.is_same_image(&target) && !other.area().intersection(target.area()).size.is_empty();
    if is_3d || !earlier.any(is_beneath) {
        return graph.queue(view, sub_graph);
    }
    graph.queue(view, |graph, _, view| {
        overlay(graph, view);
        Ok(())
    });
}

/// One camera's forward graph. It leaves a [`Scene`] on the view's blackboard.
pub fn forward_view(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result {
    let mut scene = forward_opaque(graph, frame, view)?;
    let lighting = lighting(graph, frame, view)?;
    lighting.draw_sky(graph, view, &mut scene.color, &scene.depth);
    transparent(graph, view, &mut scene, &lighting);
    let scene = resolve(graph, scene);
    graph.view_blackboard(view).insert(scene);
    post_process(graph, frame, view, &scene, &Settings::of(frame).post)?;
    overlay(graph, view);
    Ok(())
}

/// One camera's deferred graph. It leaves a [`Scene`] and a [`GBuffer`](super::GBuffer) on the view's blackboard.
pub fn deferred_view(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result {
    let mut scene = deferred_opaque(graph, frame, view)?;
    let lighting = lighting(graph, frame, view)?;
    lighting.draw_sky(graph, view, &mut scene.color, &scene.depth);
    transparent(graph, view, &mut scene, &lighting);
    graph.view_blackboard(view).insert(scene);
    post_process(graph, frame, view, &scene, &Settings::of(frame).post)?;
    overlay(graph, view);
    Ok(())
}

/// Solid surfaces, lit as they are drawn. Under [`Settings::msaa`] the scene is multisampled.
pub fn forward_opaque(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result<Scene> {
    let samples = if Settings::of(frame).msaa { 4 } else { 1 };
    Scene::new(graph, view, samples).with_opaque(graph, frame, view, |graph, scene| {
        if !frame.nodes::<GBufferFill>(view).is_empty() {
            return Err(Error::misuse(
                "the view runs `GBufferFill`, which the forward graph does not draw; see `Settings::path`",
            ));
        }
        let lighting = lighting(graph, frame, view)?;
        prepass(graph, view, scene);
        opaque(graph, view, scene, &lighting);
        Ok(())
    })
}

/// Solid surfaces, lit from a G-buffer, and then those that light themselves.
pub fn deferred_opaque(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result<Scene> {
    Scene::new(graph, view, 1).with_opaque(graph, frame, view, |graph, scene| {
        let gbuffer = fill_gbuffer(graph, view, scene);
        let settings = Settings::of(frame).ambient_occlusion;
        let occlusion = settings.map(|settings| ambient_occlusion(graph, view, &scene.depth, &gbuffer, &settings));
        // The shadow passes are declared here, so that they run beside ambient occlusion.
        let lighting = lighting(graph, frame, view)?;
        deferred_lighting(graph, view, scene, &gbuffer, occlusion.as_ref(), &lighting);
        opaque(graph, view, scene, &lighting);
        Ok(())
    })
}
