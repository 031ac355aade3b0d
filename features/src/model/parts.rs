use std::sync::Arc;

use glam::{Mat4, Quat, Vec3};

use super::{Animation, MaterialData, MeshData};

/// The lists that make up a [`Model`](super::Model), which refer to each other by index.
/// [`Model::new`](super::Model::new) checks them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ModelParts {
    /// A forest: no node has two parents.
    pub nodes: Vec<Node>,
    /// If there are none, the model gets one scene with every root node.
    pub scenes: Vec<Scene>,
    /// The scene to show first.
    pub default_scene: usize,
    /// Placed by nodes.
    pub meshes: Vec<Mesh>,
    /// Used by primitives.
    pub materials: Vec<MaterialData>,
    /// Placed by nodes.
    pub cameras: Vec<Camera>,
    /// Placed by nodes.
    pub lights: Vec<Light>,
    /// Used by nodes with a mesh.
    pub skins: Vec<Skin>,
    /// Played by a [`Pose`](super::Pose).
    pub animations: Vec<Animation>,
    /// What was left out or replaced on the way here.
    pub warnings: Vec<String>,
}

/// A place in the hierarchy, and what stands there.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// May be empty.
    pub name: String,
    /// Indices of nodes.
    pub children: Vec<usize>,
    /// Relative to the parent.
    pub translation: Vec3,
    /// Relative to the parent.
    pub rotation: Quat,
    /// Relative to the parent; may be negative or zero.
    pub scale: Vec3,
    /// Takes the place of translation, rotation and scale.
    pub matrix: Option<Mat4>,
    /// Index of a mesh.
    pub mesh: Option<usize>,
    /// Index of the skin that moves the mesh. The joints alone place a skinned primitive: this
    /// node's own transform does not apply to it.
    pub skin: Option<usize>,
    /// Index of a camera.
    pub camera: Option<usize>,
    /// Index of a light.
    pub light: Option<usize>,
    /// Morph weights at rest. If empty, those of the mesh apply.
    pub weights: Vec<f32>,
    /// If not empty, the mesh is drawn once for each, at `world * instance`, and not at `world`.
    pub instances: Vec<Mat4>,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            name: String::new(),
            children: Vec::new(),
            translation: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            matrix: None,
            mesh: None,
            skin: None,
            camera: None,
            light: None,
            weights: Vec::new(),
            instances: Vec::new(),
        }
    }
}

/// The nodes that are shown together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// May be empty.
    pub name: String,
    /// Indices of nodes that have no parent.
    pub roots: Vec<usize>,
}

/// The primitives that a node places together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// May be empty.
    pub name: String,
    /// May be empty.
    pub primitives: Vec<Primitive>,
    /// Morph weights at rest. In a model, there is one for each target.
    pub weights: Vec<f32>,
}

/// Geometry with its material.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Primitive {
    /// Primitives loaded from the same accessors share the `Arc`, so its address can key an upload.
    pub data: Arc<MeshData>,
    /// Index of a material.
    pub material: usize,
}

impl Primitive {
    /// Pairs geometry with the index of a material.
    pub fn new(data: impl Into<Arc<MeshData>>, material: usize) -> Self {
        Self { data: data.into(), material }
    }
}

/// The joints that deform a mesh.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Skin {
    /// May be empty.
    pub name: String,
    /// Indices of nodes.
    pub joints: Vec<usize>,
    /// From the mesh's space to each joint's.
    pub inverse_bind_matrices: Vec<Mat4>,
}

/// Looks down its node's -Z, with +Y up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// May be empty.
    pub name: String,
    /// The lens.
    pub projection: Projection,
}

impl Camera {
    /// A camera without a name.
    pub fn new(projection: Projection) -> Self {
        Self { name: String::new(), projection }
    }
}

/// The lens of a [`Camera`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Distant things are smaller.
    Perspective {
        /// Vertical field of view, in radians.
        fov_y: f32,
        /// Width over height; `None` follows the viewport.
        aspect: Option<f32>,
        /// Distance to the near plane.
        near: f32,
        /// Distance to the far plane; `None` is infinite.
        far: Option<f32>,
    },
    /// Parallel rays.
    Orthographic {
        /// Half the width of the view.
        half_width: f32,
        /// Half the height of the view.
        half_height: f32,
        /// Distance to the near plane.
        near: f32,
        /// Distance to the far plane.
        far: f32,
    },
}

/// A punctual light. One that has a direction shines down its node's -Z.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Light {
    /// May be empty.
    pub name: String,
    /// Its shape.
    pub kind: LightKind,
    /// Linear.
    pub color: Vec3,
    /// Lux for a directional light, candela for the others.
    pub intensity: f32,
    /// The distance at which it has faded to nothing; `None` is infinite.
    pub range: Option<f32>,
}

impl Light {
    /// A light without a name or a range.
    pub fn new(kind: LightKind, color: Vec3, intensity: f32) -> Self {
        Self { name: String::new(), kind, color, intensity, range: None }
    }
}

/// The shape of a [`Light`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum LightKind {
    /// From infinitely far away.
    Directional,
    /// In all directions.
    Point,
    /// In a cone.
    Spot {
        /// Radians from the axis to where it starts to fade.
        inner_angle: f32,
        /// Radians from the axis to where it ends.
        outer_angle: f32,
    },
}
