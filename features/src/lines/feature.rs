//! Submits and draws lines.

use stagger_framework::{
    Blend, Depth, Draw, Feature, Format, Phases, Prepare, RasterDesc, Result, SubmitNode, VertexLayout, vk,
};

use super::LinePacket;
use super::packet::Vertex;
use crate::phases::{Overlay, Transparent};
use crate::shaders::{LINE_FRAG, LINE_VERT};

const LAYOUT: VertexLayout = VertexLayout::per_vertex(
    size_of::<Vertex>() as u32,
    &[(0, Format::R32G32B32_SFLOAT, 0), (1, Format::R32G32B32A32_SFLOAT, 12)],
);

static PIPELINE: RasterDesc = RasterDesc::new(&LINE_VERT, &LINE_FRAG)
    .vertex_layouts(&[LAYOUT])
    .topology(vk::PrimitiveTopology::LINE_LIST)
    .blend(Blend::Alpha);

/// Draws a [`LinePacket`]: depth-tested lines last in [`Transparent`], and lines on top first in [`Overlay`].
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct LineFeature;

impl LineFeature {
    /// The feature.
    pub fn new() -> Self {
        Self
    }
}

impl Feature for LineFeature {
    type Packet = LinePacket;

    fn name(&self) -> &str {
        "lines"
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Transparent>();
        phases.add::<Overlay>();
    }

    fn prepare(&mut self, packet: &LinePacket, frame: &mut Prepare<'_>) -> Result {
        for view in frame.views() {
            if !packet.depth_tested.is_empty() {
                frame.submit::<Transparent>(view, 0, f32::NEG_INFINITY);
            }
            if !packet.on_top.is_empty() {
                frame.submit::<Overlay>(view, 0, f32::INFINITY);
            }
        }
        Ok(())
    }

    fn write(&self, packet: &LinePacket, _: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        let (on_top, layers) = (draw.is_phase::<Overlay>(), draw.view().layers());
        let (lines, depth) = if on_top { (&packet.on_top, Depth::Ignore) } else { (&packet.depth_tested, Depth::Test) };
        let seen = lines.iter().filter(|line| line.view_layers & layers != 0);
        let count = seen.clone().count();
        if count == 0 {
            return Ok(());
        }
        for (ends, line) in draw.vertex_data(0, count)?.iter_mut().zip(seen) {
            *ends = line.ends;
        }
        draw.pipeline(&PIPELINE.depth(depth)).push(&u32::from(on_top)).draw(0..2 * count as u32, 0..1)
    }
}
