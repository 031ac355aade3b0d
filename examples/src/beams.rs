//! A complete feature: beams of light, with their own phase and pipeline.

use stagger_framework::glam::Vec3;
use stagger_framework::{
    Blend, Depth, Draw, Feature, Format, Order, Phase, Phases, Prepare, RasterDesc, Result, SubmitNode, VertexLayout,
    vk,
};

use crate::shaders::{BEAM_FRAG, BEAM_VERT};

/// What the game extracts for each beam.
#[derive(Clone, Copy)]
pub struct Beam {
    /// Where it starts and stops.
    pub ends: [Vec3; 2],
    /// Its linear colour.
    pub color: Vec3,
    /// Its width in world units.
    pub width: f32,
}

/// The phase that beams are drawn in.
pub struct Glow;

impl Phase for Glow {
    const ORDER: Order = Order::BackToFront;
}

const VEC3: Format = Format::R32G32B32_SFLOAT;
const INSTANCE: VertexLayout =
    VertexLayout::per_instance(40, &[(0, VEC3, 0), (1, VEC3, 12), (2, VEC3, 24), (3, Format::R32_SFLOAT, 36)]);

static PIPELINE: RasterDesc = RasterDesc::new(&BEAM_VERT, &BEAM_FRAG)
    .vertex_layouts(&[INSTANCE])
    .topology(vk::PrimitiveTopology::TRIANGLE_STRIP)
    .blend(Blend::Additive)
    .depth(Depth::Test);

/// The feature.
pub struct Beams;

impl Feature for Beams {
    type Packet = Vec<Beam>;

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Glow>();
    }

    fn prepare(&mut self, beams: &Vec<Beam>, frame: &mut Prepare) -> Result {
        for view in frame.views() {
            for (index, Beam { ends: [start, end], width, .. }) in (0..).zip(beams) {
                let middle = start.midpoint(*end);
                if view.frustum().intersects_sphere(middle, middle.distance(*end) + width) {
                    frame.submit::<Glow>(view, index, view.depth_of(middle));
                }
            }
        }
        Ok(())
    }

    fn write(&self, beams: &Vec<Beam>, run: &[SubmitNode], draw: &mut Draw) -> Result {
        for (instance, node) in draw.vertex_data(0, run.len())?.iter_mut().zip(run) {
            let Beam { ends: [start, end], color, width } = beams[node.index() as usize];
            *instance = [start.x, start.y, start.z, end.x, end.y, end.z, color.x, color.y, color.z, width];
        }
        draw.pipeline(&PIPELINE).draw(0..4, 0..run.len() as u32)
    }
}
