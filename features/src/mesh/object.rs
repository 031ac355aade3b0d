//! An object as the game holds it.

use glam::{Affine3A, Mat4};
use stagger_framework::Object;

use super::{Material, Mesh};

/// Where a new object is, and who sees it. An [`Affine3A`] converts to one.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Placement {
    pub(super) transform: Affine3A,
    pub(super) layers: u32,
    pub(super) casts_shadow: bool,
}

impl Placement {
    /// At `transform`, in the first layer, casting a shadow.
    pub fn new(transform: Affine3A) -> Self {
        Self { transform, layers: 1, casts_shadow: true }
    }

    /// Seen only by views that share a bit with `layers`.
    pub fn layers(self, layers: u32) -> Self {
        Self { layers, ..self }
    }

    /// With or without a shadow. A blended material never casts one.
    pub fn casts_shadow(self, casts_shadow: bool) -> Self {
        Self { casts_shadow, ..self }
    }
}

impl From<Affine3A> for Placement {
    fn from(transform: Affine3A) -> Self {
        Self::new(transform)
    }
}

/// A mesh in the scene, in 16 bytes. Dropping it despawns the object.
///
/// What changes often goes through the [`MeshPacket`](super::MeshPacket). The methods here take a
/// lock, and apply from the next frame that is extracted.
#[derive(Debug)]
#[must_use = "dropping the handle despawns the object"]
pub struct MeshObject(pub(super) Object<Change>);

impl MeshObject {
    /// Draws it with another material.
    pub fn set_material(&self, material: &Material) {
        self.0.replace(Change::Material(material.clone()));
    }

    /// Moves it to other layers. With none it is hidden.
    pub fn set_layers(&self, layers: u32) {
        self.0.replace(Change::Layers(layers));
    }

    /// Turns its shadow on or off.
    pub fn set_casts_shadow(&self, casts_shadow: bool) {
        self.0.replace(Change::Shadow(casts_shadow));
    }
}

pub(super) enum Change {
    Spawn(Spawn),
    Material(Material),
    Layers(u32),
    Shadow(bool),
    /// Joint matrices and morph weights.
    Pose(Box<[Mat4]>, Box<[f32]>),
}

pub(super) struct Spawn {
    pub mesh: Mesh,
    pub material: Material,
    pub placement: Placement,
}
