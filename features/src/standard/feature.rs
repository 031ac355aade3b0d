//! Installs the pipeline, and keeps cameras to the phases that its path draws.

use stagger_framework::{Device, Feature, Renderer, RendererBuilder, Result, Update};

use super::{Path, Settings};
use crate::phases::{DepthPrepass, GBufferFill, Opaque, Overlay, Shadow, Transparent};
use crate::post::PostFeature;

/// A renderer with the stock phases, the standard [`graph`](super::graph()), the post effects' feature, and
/// `settings` as a render resource. Add features and a target to it.
pub fn builder<W: Sync + ?Sized>(device: &Device, settings: Settings) -> RendererBuilder<W> {
    Renderer::builder(device)
        .phase::<Shadow>()
        .phase::<DepthPrepass>()
        .phase::<GBufferFill>()
        .phase::<Opaque>()
        .phase::<Transparent>()
        .phase::<Overlay>()
        .resource(settings)
        .feature(Standard(PostFeature::default()), |_, _| Ok(()))
        .graph(super::graph)
}

struct Standard(PostFeature);

impl Feature for Standard {
    type Packet = ();

    fn name(&self) -> &str {
        "standard pipeline"
    }

    fn update(&mut self, _: &mut (), frame: &mut Update<'_>) -> Result {
        let settings = Settings::of(frame);
        for camera in frame.views_mut().iter_mut().filter(|view| view.is_camera()) {
            // A camera without solid surfaces has none in the phases that stand in for them either.
            let is_solid = camera.has_phase::<Opaque>();
            let is_forward = settings.path == Path::Forward;
            if is_forward || !is_solid {
                camera.skip_phase::<GBufferFill>();
            }
            if !(is_forward && is_solid && (settings.prepass || settings.post.taa)) {
                camera.skip_phase::<DepthPrepass>();
            }
            camera.skip_phase::<Shadow>();
        }
        self.0.update(&mut Some(settings.post), frame)
    }
}
