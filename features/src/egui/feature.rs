//! Paints egui's meshes, and submits the result to one camera.

use std::sync::Arc;

use egui::TextureId;
use stagger_framework::{
    Access, Device, Draw, Feature, Frame, Graph, Phases, Prepare, Rect, Result, SamplerDesc, ShaderStages, Size,
    SubmitNode, Update,
};

use super::EguiPacket;
use super::inspector::{PREVIEW, Tap};
use super::layer::{Call, Layer};
use super::packet::ClippedMesh;
use super::textures::Textures;
use crate::phases::Overlay;

/// Draws egui in the [`Overlay`] phase of one camera, above every sprite. egui's screen is that
/// camera's viewport. A frame with no shapes has no pass and no draw.
#[derive(Default)]
pub struct EguiFeature {
    textures: Textures,
    /// Shared with the pass that records them.
    calls: Arc<Vec<Call>>,
    /// The camera's place among this frame's views.
    view: Option<usize>,
    layer: Option<Layer>,
    tap: Option<Tap>,
}

impl EguiFeature {
    /// With no inspector. [`Inspector::feature`](super::Inspector::feature) makes one that also serves that.
    pub fn new() -> Self {
        Self::default()
    }

    pub(super) fn with_tap(tap: Tap) -> Self {
        Self { tap: Some(tap), ..Self::default() }
    }

    /// `None` for a mesh that is clipped away, or whose texture is unknown.
    fn call(&mut self, device: &Device, packet: &EguiPacket, mesh: &ClippedMesh, size: Size) -> Result<Option<Call>> {
        let [left, top, right, bottom] =
            [mesh.clip.min.x, mesh.clip.min.y, mesh.clip.max.x, mesh.clip.max.y].map(|edge| edge as u32);
        let (right, bottom) = (right.min(size.width), bottom.min(size.height));
        if left >= right || top >= bottom {
            return Ok(None);
        }
        // Erasing multiplies a texel by zero, so the font will do.
        let id = mesh.texture.unwrap_or_default();
        let linear = |image| (image, SamplerDesc::LINEAR);
        let texture = match id {
            TextureId::Managed(_) => self.textures.get(device, id)?,
            PREVIEW => self.tap.as_ref().and_then(Tap::preview).map(linear),
            TextureId::User(id) => {
                packet.images.iter().rfind(|(other, _)| *other == id).map(|(_, image)| linear(image.clone()))
            }
        };
        Ok(texture.map(|(image, sampler)| Call {
            clip: Rect::new(left, top, (right - left, bottom - top)),
            indices: mesh.indices.clone(),
            image,
            sampler,
            is_linear: matches!(id, TextureId::User(_)),
            erases: mesh.texture.is_none(),
        }))
    }
}

impl Feature for EguiFeature {
    type Packet = EguiPacket;

    fn name(&self) -> &str {
        "egui"
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Overlay>();
    }

    fn new_packet(&self) -> EguiPacket {
        EguiPacket { link: self.tap.as_ref().map(Tap::link), ..Default::default() }
    }

    fn update(&mut self, packet: &mut EguiPacket, _: &mut Update<'_>) -> Result {
        self.textures.apply(&mut packet.changes)
    }

    fn prepare(&mut self, packet: &EguiPacket, frame: &mut Prepare<'_>) -> Result {
        let cameras = frame.views().filter(|view| view.is_camera() && view.has_phase::<Overlay>());
        let Some(view) = cameras.filter(|view| packet.camera.is_none_or(|id| id == view.id())).last() else {
            return Ok(());
        };
        for mesh in &packet.meshes {
            let call = self.call(frame.frame().device(), packet, mesh, view.size())?;
            Arc::make_mut(&mut self.calls).extend(call);
        }
        if let Some(mut nodes) = frame.phase::<Overlay>(view).filter(|_| !self.calls.is_empty()) {
            nodes.submit(0, 0.0, u32::MAX);
            self.view = Some(view.index());
        }
        Ok(())
    }

    fn passes(&mut self, packet: &EguiPacket, graph: &mut Graph, frame: &Frame) -> Result {
        let Some(view) = self.view.map(|index| &frame.views()[index]) else { return Ok(()) };
        let layer = self.layer.insert(Layer::paint(graph, view.size(), packet, &self.calls)?);
        graph.view_reads::<Overlay>(view, &layer.image, Access::Sampled, ShaderStages::Fragment);
        Ok(())
    }

    fn late_passes(&mut self, packet: &EguiPacket, graph: &mut Graph, _: &Frame) -> Result {
        if let Some(tap) = &mut self.tap {
            tap.serve(graph, packet.request.as_ref());
        }
        Ok(())
    }

    fn write(&self, _: &EguiPacket, _: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        self.layer.as_ref().map_or(Ok(()), |layer| layer.draw(draw))
    }

    fn finish(&mut self, _: bool) {
        Arc::make_mut(&mut self.calls).clear();
        (self.view, self.layer) = (None, None);
        self.textures.end_frame();
    }
}
