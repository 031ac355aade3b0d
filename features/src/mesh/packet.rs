//! What the extract job hands to the render thread.

use std::ops::Range;

use bytemuck::NoUninit;
use glam::{Affine3A, Mat4, Quat, Vec3};
use stagger_framework::{ObjectEvent, ObjectId, Packet};

use super::moves::{Move, Moves, Rigid, push, rows_of};
use super::object::Change;
use super::{Material, MeshObject, Meshes, lock};

/// A frame's changes to the objects of one [`Meshes`]. Whatever is not set keeps its value, and
/// what is set twice takes the last.
#[derive(Default)]
pub struct MeshPacket {
    pub(super) meshes: Option<Meshes>,
    pub(super) events: Vec<ObjectEvent<Change>>,
    pub(super) moves: Moves,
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
        push(&mut self.moves.general, Move::new(object.0.id(), rows_of(transform)));
    }

    /// Moves an object that is not scaled, such as a physics body, for about two thirds of the cost of
    /// [`MeshPacket::set_transform`]. If one packet gives an object both, that one wins.
    #[inline]
    pub fn set_rotation_translation(&mut self, object: &MeshObject, rotation: Quat, translation: Vec3) {
        push(&mut self.moves.rigid, Move::new(object.0.id(), Rigid::new(rotation, translation)));
    }

    /// How many times [`MeshPacket::set_transform`] has been called, to check a game's change detection.
    pub fn transform_count(&self) -> usize {
        self.moves.general.len() + self.moves.rigid.len()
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
}

impl Packet for MeshPacket {
    fn reset(&mut self) {
        if let Some(meshes) = self.meshes.as_ref().filter(|_| !self.moves.has_memory()) {
            self.moves = lock(&meshes.0.spare_moves).pop().unwrap_or_default();
        }
        self.moves.general.clear();
        self.moves.rigid.clear();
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
