//! What the extract job hands to the render thread.

use std::ops::Range;

use bytemuck::{NoUninit, Pod, Zeroable};
use glam::{Affine3A, Mat4};
use stagger_framework::{ObjectEvent, ObjectId, Packet};

use super::object::Change;
use super::{Material, MeshObject, Meshes, lock, rows};

/// A new transform, as `mesh_scatter.comp` reads it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Move {
    pub index: u32,
    pub generation: u32,
    pub rows: [[f32; 4]; 3],
}

impl Move {
    /// The index of a move that a later one has replaced, or whose object is gone.
    pub const VOID: u32 = u32::MAX;

    #[inline]
    pub fn new(id: ObjectId, transform: Affine3A) -> Self {
        Self { index: id.index() as u32, generation: id.generation(), rows: rows(transform).map(Into::into) }
    }
}

/// A frame's changes to the objects of one [`Meshes`]. Whatever is not set keeps its value, and
/// what is set twice takes the last.
#[derive(Default)]
pub struct MeshPacket {
    pub(super) meshes: Option<Meshes>,
    pub(super) events: Vec<ObjectEvent<Change>>,
    pub(super) moves: Vec<Move>,
    /// With their parts of `joints` and `weights`.
    pub(super) poses: Vec<(ObjectId, Range<usize>, Range<usize>)>,
    pub(super) joints: Vec<Mat4>,
    pub(super) weights: Vec<f32>,
    /// With their parts of `bytes`.
    pub(super) parameters: Vec<(Material, Range<usize>)>,
    pub(super) bytes: Vec<u8>,
}

fn append<T: Copy>(list: &mut Vec<T>, values: &[T]) -> Range<usize> {
    list.extend_from_slice(values);
    list.len() - values.len()..list.len()
}

impl MeshPacket {
    /// Moves an object. A transform that is not finite hides it until it gets one that is.
    #[inline]
    pub fn set_transform(&mut self, object: &MeshObject, transform: Affine3A) {
        if self.moves.len() == self.moves.capacity() {
            self.grow();
        }
        self.moves.push(Move::new(object.0.id(), transform));
    }

    /// How many times [`MeshPacket::set_transform`] has been called, to check a game's change detection.
    pub fn transform_count(&self) -> usize {
        self.moves.len()
    }

    /// Deforms an object: first by a weight for each morph target, then by a matrix for each joint,
    /// from the mesh's space to the object's. An empty list leaves that step out.
    ///
    /// Missing weights are zero. Too few joints fail the frame, and a rigid mesh ignores the call.
    pub fn set_pose(&mut self, object: &MeshObject, joints: &[Mat4], weights: &[f32]) {
        self.poses.push((object.0.id(), append(&mut self.joints, joints), append(&mut self.weights, weights)));
    }

    /// Replaces what [`MaterialBuilder::parameters`](super::MaterialBuilder::parameters) gave a material.
    pub fn set_parameters<T: NoUninit>(&mut self, material: &Material, value: &T) {
        self.parameters.push((material.clone(), append(&mut self.bytes, bytemuck::bytes_of(value))));
    }

    /// Moves are most of an object's memory, so their list grows by less than the usual double.
    #[cold]
    fn grow(&mut self) {
        self.moves.reserve_exact(self.moves.len() / 4 + 256);
    }
}

impl Packet for MeshPacket {
    fn reset(&mut self) {
        if let Some(meshes) = self.meshes.as_ref().filter(|_| self.moves.capacity() == 0) {
            self.moves = lock(&meshes.0.spare_moves).pop().unwrap_or_default();
        }
        self.moves.clear();
        self.poses.clear();
        self.joints.clear();
        self.weights.clear();
        self.parameters.clear();
        self.bytes.clear();
    }

    fn extracted(&mut self) {
        if let Some(meshes) = &self.meshes {
            meshes.0.objects.drain(&mut self.events);
        }
    }
}
