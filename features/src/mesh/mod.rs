//! Meshes on the GPU: rigid, skinned and morphed, one at a time or as whole models.
//!
//! ```no_run
//! use stagger_features::mesh::{MeshObject, Meshes};
//! use stagger_features::model::{MaterialData, MeshData};
//! use stagger_framework::glam::Affine3A;
//! use stagger_framework::{Device, Renderer};
//!
//! let device = Device::builder().build()?;
//! let meshes = Meshes::new(&device);
//! let cube = meshes.mesh(&MeshData::cube(1.0))?;
//! let red = meshes.material(&MaterialData::default().with_base_color([1.0, 0.0, 0.0, 1.0]))?;
//! let world = vec![(meshes.spawn(&cube, &red, Affine3A::IDENTITY), Affine3A::IDENTITY)];
//!
//! let builder = Renderer::<Vec<(MeshObject, Affine3A)>>::builder(&device).feature(meshes.feature(), |world, packet| {
//!     for (object, transform) in world {
//!         packet.set_transform(object, *transform);
//!     }
//!     Ok(())
//! });
//! # Ok::<(), stagger_framework::Error>(())
//! ```

mod batches;
mod buckets;
mod draw;
mod feature;
mod geometry;
mod instances;
mod layers;
#[cfg(feature = "gltf")]
mod loading;
mod material;
mod models;
mod moves;
mod object;
mod packet;
mod pose;
mod scene;
mod textures;

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use glam::Affine3A;
use stagger_framework::{Device, Objects, Result};

pub use feature::MeshFeature;
pub use geometry::Mesh;
#[cfg(feature = "gltf")]
pub use loading::ModelLoading;
pub use material::{Material, MaterialBuilder, MaterialShader};
pub use models::{ModelAsset, ModelInstance};
pub use object::{MeshObject, Placement};
pub use packet::MeshPacket;

use self::moves::Moves;
use self::object::{Change, Spawn};
use self::textures::Textures;
use crate::model::{MaterialData, MeshData};

/// The game's side of the mesh feature: it uploads meshes and materials, and spawns objects.
///
/// Clones are the same collection, and every call works on any thread.
#[derive(Clone)]
pub struct Meshes(Arc<Shared>);

struct Shared {
    device: Device,
    objects: Objects<Change>,
    textures: Textures,
    /// Lists of moves that the feature is done with, for packets to fill again.
    spare_moves: Mutex<Vec<Moves>>,
    has_feature: AtomicBool,
    /// Meshes and materials are numbered to be sorted by.
    mesh_count: AtomicU32,
    material_count: AtomicU32,
}

impl Meshes {
    /// An empty collection, for one renderer on `device`.
    pub fn new(device: &Device) -> Self {
        Self(Arc::new(Shared {
            device: device.clone(),
            objects: Objects::default(),
            textures: Textures::default(),
            spare_moves: Mutex::default(),
            has_feature: AtomicBool::new(false),
            mesh_count: AtomicU32::new(0),
            material_count: AtomicU32::new(0),
        }))
    }

    /// The feature that draws this collection. There can be only one: a second fails its frames.
    pub fn feature(&self) -> MeshFeature {
        MeshFeature::new(self, !self.0.has_feature.swap(true, Relaxed))
    }

    /// Uploads geometry. Triangles without normals get flat ones; points and lines without are unlit.
    pub fn mesh(&self, data: &MeshData) -> Result<Mesh> {
        Mesh::upload(&self.0.device, data, self.0.mesh_count.fetch_add(1, Relaxed))
    }

    /// Uploads a material. Those that hold the same `Arc` of an image share its texture.
    pub fn material(&self, data: &MaterialData) -> Result<Material> {
        self.build_material(data).build()
    }

    /// Starts a material that has a shader of its own, or images that are already on the GPU.
    pub fn build_material<'a>(&'a self, data: &'a MaterialData) -> MaterialBuilder<'a> {
        MaterialBuilder::new(&self.0, data)
    }

    /// Adds an object, which is drawn until its handle is dropped. A transform converts to a [`Placement`].
    pub fn spawn(&self, mesh: &Mesh, material: &Material, placement: impl Into<Placement>) -> MeshObject {
        let spawn = Spawn { mesh: mesh.clone(), material: material.clone(), placement: placement.into() };
        MeshObject(self.0.objects.spawn(Change::Spawn(spawn)))
    }
}

impl fmt::Debug for Meshes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Meshes").finish_non_exhaustive()
    }
}

/// Nothing that is locked here is left half changed by a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes a list at least `len` long. It has an entry for each object, so it grows by less than the usual double.
fn lengthen<T: Copy>(list: &mut Vec<T>, len: usize, value: T) {
    if len > list.capacity() {
        list.reserve_exact(len + len / 4 - list.len());
    }
    list.resize(len.max(list.len()), value);
}

/// The three rows of a transform, as the shaders take it.
#[inline]
fn rows(transform: Affine3A) -> [glam::Vec4; 3] {
    let rows = glam::Mat4::from(transform).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}
