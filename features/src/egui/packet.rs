//! What egui made of a frame, on its way to the render thread.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use egui::epaint::{ClippedPrimitive, ImageDelta, Mesh, Primitive, Vertex};
use egui::{Color32, Context, FullOutput, Pos2, Rect, TextureId, TexturesDelta};
use stagger_framework::{Error, Image, Packet, Result, vk};

use super::inspector::{Link, Request};

/// Keeps egui's output in the game's world until the extract job [paints](EguiPacket::paint) it.
#[derive(Default)]
pub struct EguiOutput {
    primitives: Vec<ClippedPrimitive>,
    pixels_per_point: f32,
    /// An extract job takes them through a shared borrow, so that each is applied once.
    changes: Mutex<TextureChanges>,
}

#[derive(Default)]
pub(super) struct TextureChanges {
    pub set: Vec<(TextureId, ImageDelta)>,
    pub free: Vec<TextureId>,
}

impl EguiOutput {
    /// Takes the shapes and the texture changes out of `output`, and leaves the rest for the window.
    /// The shapes replace the last ones. The changes add to any that have not been painted yet.
    pub fn push(&mut self, context: &Context, output: &mut FullOutput) {
        let primitives = context.tessellate(std::mem::take(&mut output.shapes), output.pixels_per_point);
        self.push_tessellated(primitives, output.pixels_per_point, &mut output.textures_delta);
    }

    /// As [`EguiOutput::push`], for a game that tessellates by itself. It empties `delta`.
    pub fn push_tessellated(
        &mut self,
        primitives: Vec<ClippedPrimitive>,
        pixels_per_point: f32,
        delta: &mut TexturesDelta,
    ) {
        (self.primitives, self.pixels_per_point) = (primitives, pixels_per_point);
        let changes = self.changes.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (id, deltas) in delta.set.drain() {
            changes.set.extend(deltas.into_iter().map(|delta| (id, delta)));
        }
        changes.free.extend(delta.free.drain());
    }

    /// Forgets the shapes, which are otherwise painted again in each frame.
    pub fn clear(&mut self) {
        self.primitives.clear();
    }
}

/// One frame's egui shapes and texture changes.
#[derive(Default)]
pub struct EguiPacket {
    /// In pixels.
    pub(super) vertices: Vec<Vertex>,
    pub(super) indices: Vec<u32>,
    pub(super) meshes: Vec<ClippedMesh>,
    pub(super) changes: TextureChanges,
    pub(super) images: Vec<(u64, Image)>,
    pub(super) camera: Option<u64>,
    pub(super) link: Option<Link>,
    pub(super) request: Option<Request>,
}

pub(super) struct ClippedMesh {
    /// In pixels, and no larger than the mesh.
    pub clip: Rect,
    /// `None` erases what is under it.
    pub texture: Option<TextureId>,
    pub indices: Range<u32>,
}

impl EguiPacket {
    /// Paints `output`, and takes its texture changes. Paint callbacks are left out.
    pub fn paint(&mut self, output: &EguiOutput) -> Result {
        let mut changes = output.changes.lock().unwrap_or_else(PoisonError::into_inner);
        self.changes.set.append(&mut changes.set);
        self.changes.free.append(&mut changes.free);
        for ClippedPrimitive { clip_rect, primitive } in &output.primitives {
            match primitive {
                Primitive::Mesh(mesh) => self.add(mesh, Some(mesh.texture_id), *clip_rect, output.pixels_per_point)?,
                Primitive::Clear(rect) => {
                    let mut mesh = Mesh::default();
                    mesh.add_colored_rect(*rect, Color32::TRANSPARENT);
                    self.add(&mesh, None, *clip_rect, output.pixels_per_point)?;
                }
                Primitive::Callback(_) => {}
            }
        }
        Ok(())
    }

    /// Draws this frame over the camera with this [id](stagger_framework::View::id). The default is
    /// the last camera that runs the [`Overlay`](crate::phases::Overlay) phase.
    pub fn set_camera(&mut self, id: u64) {
        self.camera = Some(id);
    }

    /// Lets this frame's shapes show `image` as `TextureId::User(id)`. It holds linear, premultiplied
    /// colour, and is read before any camera draws.
    pub fn set_image(&mut self, id: u64, image: &Image) -> Result {
        let desc = image.desc();
        let is_plain = desc.view_type() == vk::ImageViewType::TYPE_2D && desc.samples() == 1 && !desc.is_integer();
        if !is_plain || !desc.usage().contains(vk::ImageUsageFlags::SAMPLED) {
            return Err(Error::misuse(format_args!(
                "egui cannot show `{}`: it takes a sampled 2D image with one sample a pixel and no integers",
                image.name()
            )));
        }
        self.images.push((id, image.clone()));
        Ok(())
    }

    fn add(&mut self, mesh: &Mesh, texture: Option<TextureId>, clip: Rect, pixels_per_point: f32) -> Result {
        if !mesh.indices.iter().all(|index| (*index as usize) < mesh.vertices.len()) {
            return Err(Error::misuse("an egui mesh has an index beyond its vertices"));
        }
        let (base, start) = (self.vertices.len(), self.indices.len() as u32);
        let scaled = |point: Pos2| point * pixels_per_point;
        self.vertices.extend(mesh.vertices.iter().map(|vertex| Vertex { pos: scaled(vertex.pos), ..*vertex }));
        self.indices.extend(mesh.indices.iter().map(|index| index + base as u32));
        let mut bounds = Rect::NOTHING;
        self.vertices[base..].iter().for_each(|vertex| bounds.extend_with(vertex.pos));
        let clip = Rect::from_min_max(scaled(clip.min).round(), scaled(clip.max).round())
            .intersect(Rect::from_min_max(bounds.min.floor(), bounds.max.ceil()));
        self.meshes.push(ClippedMesh { clip, texture, indices: start..self.indices.len() as u32 });
        Ok(())
    }
}

impl Packet for EguiPacket {
    fn reset(&mut self) {
        self.vertices.clear();
        self.indices.clear();
        self.meshes.clear();
        self.images.clear();
        self.camera = None;
    }

    fn extracted(&mut self) {
        self.request = self.link.as_ref().and_then(|link| link.lock().request.take());
    }
}
