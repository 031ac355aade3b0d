//! Write: chooses pipelines, and records draws without binding anything twice.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use stagger_framework::{Blend, Cull, Depth, Draw, RasterDesc, Result, RingSlice, Shader, vk};

use super::batches::{Batch, Key};
use super::geometry::{Geometry, LAYOUTS};
use super::lock;
use super::material::{self, Factors, OWN_SET, SLOT_SET};
use crate::model::Topology;
use crate::phases::{DepthPrepass, GBufferFill, Shadow, Transparent};
use crate::shaders::{self, mesh_frag, mesh_vert};

const OBJECT_SET: u32 = 1;

/// What a phase asks of a mesh.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Prepass,
    Shadow,
    GBuffer,
    Forward,
    Blended,
}

impl Stage {
    pub fn of(draw: &Draw<'_, '_>) -> Self {
        let stages = [
            (draw.is_phase::<DepthPrepass>(), Self::Prepass),
            (draw.is_phase::<Shadow>(), Self::Shadow),
            (draw.is_phase::<GBufferFill>(), Self::GBuffer),
            (draw.is_phase::<Transparent>(), Self::Blended),
        ];
        stages.into_iter().find(|(is, _)| *is).map_or(Self::Forward, |(_, stage)| stage)
    }
}

/// The block in `mesh_draw.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    factors: Factors,
    frame: u32,
    pose: u32,
    previous_pose: u32,
    joints: u32,
    targets: u32,
    vertices: u32,
    weights: u32,
}

/// What tells the pipelines of one stage apart.
#[derive(Clone, Copy)]
struct Variant<'a> {
    /// `None` where the material makes no difference.
    fragment: Option<&'a Shader>,
    topology: Topology,
    masked: bool,
    deformed: bool,
    culled: bool,
    clockwise: bool,
}

impl<'a> Variant<'a> {
    #[inline]
    fn new(batch: &'a Batch, key: Key, stage: Stage) -> Self {
        let (material, geometry) = (&*batch.material.0, batch.geometry(key));
        let masked = material.is_masked;
        let masks = material.shader.masked.as_ref().filter(|_| masked);
        Self {
            fragment: match stage {
                Stage::Prepass => masks.map(|[prepass, _]| prepass),
                Stage::Shadow => masks.map(|[_, shadow]| shadow),
                Stage::GBuffer => material.shader.gbuffer.as_ref(),
                Stage::Forward | Stage::Blended => Some(&material.shader.forward),
            },
            topology: geometry.topology,
            masked,
            deformed: geometry.deformation.is_some(),
            // A wall with one side still stops light from the other.
            culled: !material.double_sided && stage != Stage::Shadow,
            clockwise: key.is_mirrored(),
        }
    }

    #[inline]
    fn identity(&self) -> (u32, u64) {
        let flags = [self.masked, self.deformed, self.culled, self.clockwise];
        let bits = flags.into_iter().fold(0, |bits, flag| bits << 1 | u32::from(flag));
        (bits << 2 | self.topology as u32, self.fragment.map_or(0, Shader::id))
    }

    fn desc(&self, stage: Stage, has_color: bool) -> RasterDesc<'a> {
        let vertex = match (self.fragment.is_some(), self.deformed) {
            (true, false) => &shaders::MESH_VERT,
            (true, true) => &shaders::MESH_VERT_DEFORMED,
            (false, false) => &shaders::MESH_VERT_BARE,
            (false, true) => &shaders::MESH_VERT_BARE_DEFORMED,
        };
        let has_motion = stage == Stage::GBuffer || (stage == Stage::Prepass && has_color);
        let desc = match self.fragment.or(has_motion.then_some(&shaders::MESH_MOTION_FRAG)) {
            Some(fragment) => RasterDesc::new(vertex, fragment),
            None => RasterDesc::depth_only(vertex),
        };
        let desc = desc
            .vertex_layouts(&LAYOUTS)
            .topology(match self.topology {
                Topology::Points => vk::PrimitiveTopology::POINT_LIST,
                Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
                Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            })
            .cull(if self.culled { Cull::Back } else { Cull::None })
            .clockwise(self.clockwise)
            .depth_clamp(stage == Stage::Shadow)
            .constant(0, has_motion.into())
            .constant(1, self.masked.into())
            .constant(2, (self.topology == Topology::Points).into());
        if stage == Stage::Blended { desc.blend(Blend::Premultiplied).depth(Depth::Test) } else { desc }
    }
}

/// Orders by pipeline, then material, then mesh. Masks come last, where most of them are hidden.
/// Numbers that collide in their few bits cost only a binding.
#[inline]
pub(super) fn sort_state(batch: &Batch, key: Key, stage: Stage) -> u32 {
    let (bits, shader) = Variant::new(batch, key, stage).identity();
    let material = if shader == 0 { 0 } else { batch.material.0.number };
    bits << 26 | (shader as u32 & 0xf) << 22 | (material & 0x7ff) << 11 | batch.geometry(key).number & 0x7ff
}

/// Records one run of nodes, and remembers what is bound.
pub(super) struct Painter<'a> {
    stage: Stage,
    frame: u32,
    pipeline: Option<(u32, u64)>,
    material: Option<&'a material::Inner>,
    geometry: Option<&'a Geometry>,
    /// Whether the push constants serve any rigid mesh that needs no material, or the bound one.
    pushed: Option<u32>,
}

impl<'a> Painter<'a> {
    pub fn new(draw: &mut Draw<'_, '_>, instances: &stagger_framework::Buffer, poses: RingSlice, frame: u32) -> Self {
        draw.bind_buffer(OBJECT_SET, mesh_vert::INSTANCES, instances).bind_buffer(OBJECT_SET, mesh_vert::POSES, poses);
        Self { stage: Stage::of(draw), frame, pipeline: None, material: None, geometry: None, pushed: None }
    }

    #[inline]
    pub fn draw(&mut self, draw: &mut Draw<'_, '_>, batch: &'a Batch, key: Key, instances: Range<u32>) -> Result {
        let (material, geometry, variant) =
            (&*batch.material.0, batch.geometry(key), Variant::new(batch, key, self.stage));
        if self.pipeline.replace(variant.identity()) != Some(variant.identity()) {
            let has_color = draw.targets().is_some_and(|targets| !targets.color_formats().is_empty());
            draw.pipeline(&variant.desc(self.stage, has_color));
        }
        if variant.fragment.is_some()
            && !self.material.replace(material).is_some_and(|bound| std::ptr::eq(bound, material))
        {
            bind_material(draw, material);
            self.pushed = None;
        }
        if !self.geometry.replace(geometry).is_some_and(|bound| std::ptr::eq(bound, geometry)) {
            let (buffer, split) = (&geometry.buffer, geometry.first_index_byte);
            draw.vertex_buffer(0, buffer.slice(0..split))
                .index_buffer(buffer.slice(split..buffer.size()), geometry.index_type);
            if let Some(deformation) = &geometry.deformation {
                draw.bind_buffer(OBJECT_SET, mesh_vert::DEFORMATION, deformation);
            }
        }
        let unlit = if geometry.has_normals { 0 } else { Factors::UNLIT };
        if self.pushed != Some(unlit) || variant.deformed {
            // A draw that needs no material leaves the bound one's factors in place.
            let mut constants = self.constants(self.material.unwrap_or(material), batch, geometry);
            constants.factors.flags |= unlit;
            draw.push(&constants);
            self.pushed = Some(unlit);
        }
        draw.draw_indexed(0..geometry.indices, 0, instances)
            .map_err(|error| error.context(format_args!("material `{}`", material.name)))
    }

    fn constants(&self, material: &material::Inner, batch: &Batch, geometry: &Geometry) -> Constants {
        let (pose, rows) = batch.pose.as_ref().map_or((0, 0), |pose| (pose.offset, pose.data.len() as u32 / 2));
        Constants {
            factors: material.factors,
            frame: self.frame,
            pose,
            previous_pose: pose + rows,
            joints: geometry.joints,
            targets: geometry.targets,
            vertices: geometry.vertices,
            weights: batch.mesh.0.joints as u32 * 3,
        }
    }
}

fn bind_material(draw: &mut Draw<'_, '_>, material: &material::Inner) {
    for texture in &material.textures {
        draw.bind_texture(texture.set, texture.binding, &*texture.image, texture.sampler);
    }
    if let Some(coordinates) = &material.coordinates {
        draw.bind_buffer(SLOT_SET, mesh_frag::MESH_COORDINATES, coordinates);
    }
    if let Some(parameters) = &material.parameters {
        draw.bind_data(OWN_SET, 0, &lock(parameters));
    }
}
