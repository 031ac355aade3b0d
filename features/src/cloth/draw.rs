//! Submits cloths to phases, and draws them.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use stagger_framework::{
    Blend, BufferHandle, Depth, Draw, Format, FrameView, Image, ObjectTable, Phase, Prepare, RasterDesc, Result,
    SamplerDesc, VertexLayout, vk,
};

use super::Sheet;
use super::body::Body;
use super::gpu::{Particle, particle_bytes};
use crate::phases::{DepthPrepass, GBufferFill, Opaque, Shadow, Transparent};
use crate::shaders::{CLOTH_FRAG, CLOTH_FRAG_GBUFFER, CLOTH_FRAG_PREPASS, CLOTH_FRAG_SHADOW, CLOTH_VERT, cloth_frag};

const VERTICES: &[VertexLayout] = &[VertexLayout::per_vertex(
    size_of::<Particle>() as u32,
    &[
        (0, Format::R32G32B32_SFLOAT, offset_of!(Particle, drawn) as u32),
        (1, Format::R32G32B32_SFLOAT, offset_of!(Particle, normal) as u32),
        (2, Format::R32G32B32_SFLOAT, offset_of!(Particle, previous) as u32),
    ],
)];

/// The block in `cloth_look.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Look {
    color: [f32; 4],
    roughness: f32,
    alpha_cutoff: f32,
    columns: u32,
    rows: u32,
    is_transparent: u32,
}

pub(super) fn submit(bodies: &ObjectTable<Body>, frame: &mut Prepare<'_>, view: &FrameView) {
    let is_solid = |sheet: &Sheet| !sheet.transparent;
    submit_to::<Shadow>(bodies, frame, view, |sheet| sheet.casts_shadow);
    submit_to::<DepthPrepass>(bodies, frame, view, is_solid);
    submit_to::<Transparent>(bodies, frame, view, |sheet| sheet.transparent);
    if view.has_phase::<GBufferFill>() {
        submit_to::<GBufferFill>(bodies, frame, view, is_solid);
    } else {
        submit_to::<Opaque>(bodies, frame, view, is_solid);
    }
}

fn submit_to<P: Phase>(
    bodies: &ObjectTable<Body>,
    frame: &mut Prepare<'_>,
    view: &FrameView,
    belongs: impl Fn(&Sheet) -> bool,
) {
    let visible = frame.visible(view);
    let Some(mut nodes) = view.has_phase::<P>().then(|| frame.phase::<P>(view)).flatten() else { return };
    nodes.reserve(bodies.len());
    visible.for_each(|index| {
        if let Some(body) = bodies.at(index as usize).filter(|body| belongs(&body.weave.sheet)) {
            nodes.submit(index, view.depth_of(body.middle), is_masked(&body.weave.sheet).into());
        }
    });
}

pub(super) fn draw(body: &Body, particles: &BufferHandle, white: &Image, draw: &mut Draw<'_, '_>) -> Result {
    let (sheet, indices) = (&body.weave.sheet, &body.weave.indices);
    let vertices = draw.buffer(&particles.slice(particle_bytes(body.first_particle, sheet.particles())))?;
    let look = Look {
        color: sheet.color,
        roughness: sheet.roughness,
        alpha_cutoff: sheet.alpha_cutoff,
        columns: sheet.columns,
        rows: sheet.rows,
        is_transparent: sheet.transparent.into(),
    };
    let pipeline = pipeline(draw, is_masked(sheet));
    draw.pipeline(&pipeline)
        .bind_texture(1, cloth_frag::PATTERN, sheet.texture.as_ref().unwrap_or(white), SamplerDesc::LINEAR)
        .push(&look)
        .vertex_buffer(0, vertices)
        .index_buffer(indices, vk::IndexType::UINT16)
        .draw_indexed(0..(indices.size() / 2) as u32, 0, 0..1)
}

fn is_masked(sheet: &Sheet) -> bool {
    sheet.alpha_cutoff > 0.0
}

fn pipeline(draw: &Draw<'_, '_>, is_masked: bool) -> RasterDesc<'static> {
    let shaded = |fragment| RasterDesc::new(&CLOTH_VERT, fragment).constant(0, is_masked.into());
    let desc = if draw.is_phase::<Shadow>() {
        if is_masked { shaded(&CLOTH_FRAG_SHADOW) } else { RasterDesc::depth_only(&CLOTH_VERT) }.depth_clamp(true)
    } else if draw.is_phase::<DepthPrepass>() {
        shaded(&CLOTH_FRAG_PREPASS)
    } else if draw.is_phase::<GBufferFill>() {
        shaded(&CLOTH_FRAG_GBUFFER)
    } else if draw.is_phase::<Transparent>() {
        shaded(&CLOTH_FRAG).blend(Blend::Premultiplied).depth(Depth::Test)
    } else {
        shaded(&CLOTH_FRAG)
    };
    desc.vertex_layouts(VERTICES)
}
