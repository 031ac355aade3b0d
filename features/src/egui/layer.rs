//! The image that egui's meshes are painted into.
//!
//! egui's text and edges are made to be blended as encoded colour, which an sRGB target cannot do.
//! So they are blended in a layer of their own, and the overlay phase draws that.

use std::mem::offset_of;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use egui::epaint::Vertex;
use stagger_framework::{
    Access, Blend, Depth, Draw, Format, Graph, Image, ImageDesc, ImageHandle, RasterDesc, Rect, Result, SamplerDesc,
    ShaderStages, Size, VertexLayout, vk,
};

use super::EguiPacket;
use crate::shaders::{
    EGUI_LAYER_FRAG, EGUI_LAYER_VERT, EGUI_MESH_FRAG, EGUI_MESH_VERT, egui_layer_frag, egui_mesh_frag,
};

const VERTEX: VertexLayout = VertexLayout::per_vertex(
    size_of::<Vertex>() as u32,
    &[
        (0, Format::R32G32_SFLOAT, offset_of!(Vertex, pos) as u32),
        (1, Format::R32G32_SFLOAT, offset_of!(Vertex, uv) as u32),
        (2, Format::R8G8B8A8_UNORM, offset_of!(Vertex, color) as u32),
    ],
);
static MESH: RasterDesc = RasterDesc::new(&EGUI_MESH_VERT, &EGUI_MESH_FRAG).vertex_layouts(&[VERTEX]);
static LAYER: RasterDesc = RasterDesc::new(&EGUI_LAYER_VERT, &EGUI_LAYER_FRAG)
    .topology(vk::PrimitiveTopology::TRIANGLE_STRIP)
    .depth(Depth::Ignore)
    .blend(Blend::Premultiplied);

/// One draw into the layer.
#[derive(Clone)]
pub(super) struct Call {
    pub clip: Rect,
    pub indices: Range<u32>,
    pub image: Image,
    pub sampler: SamplerDesc,
    pub is_linear: bool,
    pub erases: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct MeshConstants {
    clip_per_pixel: [f32; 2],
    linear_texture: u32,
}

pub(super) struct Layer {
    pub image: ImageHandle,
    /// The corners of what was painted, as shares of the size.
    painted: [f32; 4],
}

impl Layer {
    pub fn paint(graph: &mut Graph, size: Size, packet: &EguiPacket, calls: &Arc<Vec<Call>>) -> Result<Self> {
        let (vertices, indices) = (graph.ring().push(&packet.vertices)?, graph.ring().push(&packet.indices)?);
        let tracked = calls.iter().filter(|call| !call.image.is_static());
        let inputs: Vec<_> = tracked.map(|call| graph.import_image(&call.image)).collect();

        let [width, height] = size.to_f32();
        let painted = calls.iter().fold([1.0f32, 1.0, 0.0, 0.0], |[left, top, right, bottom], Call { clip, .. }| {
            let (x, y, [across, down]) = (clip.x as f32, clip.y as f32, clip.size.to_f32());
            [left.min(x / width), top.min(y / height), right.max((x + across) / width), bottom.max((y + down) / height)]
        });

        let mut image = graph.image("egui", ImageDesc::new(size, Format::R8G8B8A8_UNORM));
        let pass = graph.raster("egui").clear_color(&mut image, [0.0; 4]).in_stages(ShaderStages::Fragment);
        let calls = calls.clone();
        inputs.iter().fold(pass, |pass, input| pass.reads(input, Access::Sampled)).run(move |pass| {
            pass.vertex_buffer(0, vertices).index_buffer(indices, vk::IndexType::UINT32);
            calls.iter().try_for_each(|call| {
                let clip_per_pixel = [2.0 / width, 2.0 / height];
                pass.pipeline(&if call.erases { MESH } else { MESH.blend(Blend::Premultiplied) })
                    .set_scissor(call.clip)
                    .bind_texture(1, egui_mesh_frag::PICTURE, &call.image, call.sampler)
                    .push(&MeshConstants { clip_per_pixel, linear_texture: call.is_linear.into() })
                    .draw_indexed(call.indices.clone(), 0, 0..1)
            })
        });
        Ok(Self { image, painted })
    }

    pub fn draw(&self, draw: &mut Draw<'_, '_>) -> Result {
        let image = draw.image(&self.image)?;
        draw.pipeline(&LAYER)
            .bind_texture(1, egui_layer_frag::LAYER, image, SamplerDesc::NEAREST)
            .push(&self.painted)
            .draw(0..4, 0..1)
    }
}
