//! Whole models: uploaded once, and spawned any number of times.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::{Affine3A, Mat4};
use stagger_framework::{Error, Result, View};

use super::object::Change;
use super::{Material, Mesh, MeshObject, MeshPacket, Meshes, Placement};
use crate::model::{Bounds, Light, Model, Pose, Projection};

/// A [`Model`] on the GPU, from [`Meshes::upload`]. Clones share it.
#[derive(Clone, Debug)]
pub struct ModelAsset(Arc<Asset>);

#[derive(Debug)]
struct Asset {
    meshes: Meshes,
    model: Model,
    materials: Vec<Material>,
    /// By mesh of the model, then by primitive.
    primitives: Vec<Vec<Mesh>>,
}

impl Meshes {
    /// Uploads all of a model's geometry and materials, on this thread.
    pub fn upload(&self, model: &Model) -> Result<ModelAsset> {
        self.upload_stepwise(model, |_| Ok(()))
    }

    /// `step` hears what share is done after each material and primitive, and can stop the upload.
    pub(super) fn upload_stepwise(&self, model: &Model, mut step: impl FnMut(f32) -> Result) -> Result<ModelAsset> {
        let steps = model.materials().len() + model.meshes().iter().map(|mesh| mesh.primitives.len()).sum::<usize>();
        let mut done = 0;
        let mut step = || {
            done += 1;
            step(done as f32 / steps as f32)
        };
        let materials = model.materials().iter().map(|data| self.material(data).and_then(|made| step().map(|()| made)));
        let materials = materials.collect::<Result<_>>()?;
        let mut uploaded = HashMap::<_, Mesh>::new();
        let mut primitives = Vec::new();
        for mesh in model.meshes() {
            let list = mesh.primitives.iter().map(|primitive| {
                let mesh = match uploaded.entry(Arc::as_ptr(&primitive.data)) {
                    Entry::Occupied(entry) => entry.get().clone(),
                    Entry::Vacant(entry) => entry.insert(self.mesh(&primitive.data)?).clone(),
                };
                step().map(|()| mesh)
            });
            primitives.push(list.collect::<Result<_>>()?);
        }
        Ok(ModelAsset(Arc::new(Asset { meshes: self.clone(), model: model.clone(), materials, primitives })))
    }
}

impl ModelAsset {
    /// What it was uploaded from.
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// One for each of [`Model::materials`].
    pub fn materials(&self) -> &[Material] {
        &self.0.materials
    }

    /// The primitives of one of [`Model::meshes`], to spawn by themselves. Empty if there is no such mesh.
    pub fn primitives(&self, mesh: usize) -> &[Mesh] {
        self.0.primitives.get(mesh).map_or(&[], Vec::as_slice)
    }

    /// Puts its default scene in the world, at rest. A transform converts to a [`Placement`].
    pub fn spawn(&self, placement: impl Into<Placement>) -> ModelInstance {
        self.instance(self.0.model.default_scene(), placement.into())
    }

    /// As [`ModelAsset::spawn`], for one of [`Model::scenes`].
    pub fn spawn_scene(&self, scene: usize, placement: impl Into<Placement>) -> Result<ModelInstance> {
        match self.0.model.scenes().len() {
            scenes if scene < scenes => Ok(self.instance(scene, placement.into())),
            scenes => Err(Error::misuse(format_args!("there is no scene {scene}; the model has {scenes}"))),
        }
    }

    fn instance(&self, scene: usize, placement: Placement) -> ModelInstance {
        let Asset { meshes, model, materials, primitives } = &*self.0;
        let mut instance =
            ModelInstance { pose: Pose::new(model), transform: placement.transform, scene, parts: Vec::new() };
        for index in model.scene_nodes(scene) {
            let node = &model.nodes()[index];
            let Some(mesh) = node.mesh else { continue };
            for (primitive, mesh) in model.meshes()[mesh].primitives.iter().zip(&primitives[mesh]) {
                for copy in 0..node.instances.len().max(1) {
                    let skin = node.skin.filter(|_| mesh.0.joints > 0);
                    let source = Source { node: index, copy, skin, joints: mesh.0.joints, deforms: mesh.deforms() };
                    let placement = Placement { transform: instance.transform_of(source), ..placement };
                    let object = meshes.spawn(mesh, &materials[primitive.material], placement);
                    if let Some((joints, weights)) = instance.pose_of(source) {
                        object.0.replace(Change::Pose(joints.into(), weights.into()));
                    }
                    instance.parts.push((object, source));
                }
            }
        }
        instance
    }
}

/// Where in the model an object comes from.
#[derive(Clone, Copy, Debug)]
struct Source {
    node: usize,
    /// Which of the node's instances.
    copy: usize,
    skin: Option<usize>,
    /// How many of the skin's joints the primitive needs.
    joints: usize,
    deforms: bool,
}

/// One scene of a model in the world: an object for each primitive, a transform and a [`Pose`].
/// Dropping it despawns them.
///
/// After changing its transform or pose, give it to [`MeshPacket::set_model`].
#[derive(Debug)]
#[must_use = "dropping it despawns the model"]
pub struct ModelInstance {
    pose: Pose,
    transform: Affine3A,
    scene: usize,
    parts: Vec<(MeshObject, Source)>,
}

impl ModelInstance {
    /// From the model's space to the world.
    pub fn transform(&self) -> Affine3A {
        self.transform
    }

    /// Moves the whole model.
    pub fn set_transform(&mut self, transform: Affine3A) {
        self.transform = transform;
    }

    /// Where its nodes are, in the model's space.
    pub fn pose(&self) -> &Pose {
        &self.pose
    }

    /// Its pose, to animate. One of another model, put in its place, hides the nodes that it lacks.
    pub fn pose_mut(&mut self) -> &mut Pose {
        &mut self.pose
    }

    /// Its objects, each with the index of its node, to change their materials, layers or shadows.
    pub fn objects(&self) -> impl Iterator<Item = (usize, &MeshObject)> {
        self.parts.iter().map(|(object, source)| (source.node, object))
    }

    /// From a node's space to the world, to attach things to it; `None` if there is no such node.
    pub fn node_transform(&self, node: usize) -> Option<Affine3A> {
        Some(self.transform * Affine3A::from_mat4(*self.pose.world_matrices().get(node)?))
    }

    /// A box in the world around all that it draws, if it draws anything.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.pose.bounds(self.scene)?.transformed(self.transform.into()))
    }

    /// The lights of its scene, each with its node's transform in the world, for
    /// `light::Light::from(light).transformed(transform)`.
    pub fn lights(&self) -> impl Iterator<Item = (&Light, Affine3A)> {
        let model = self.pose.model();
        (model.scene_nodes(self.scene))
            .filter_map(|node| Some((&model.lights()[model.nodes()[node].light?], self.node_transform(node)?)))
    }

    /// The cameras of its scene, placed in the world. Each takes its aspect ratio from its viewport.
    pub fn cameras(&self) -> impl Iterator<Item = View> {
        let model = self.pose.model();
        model.scene_nodes(self.scene).filter_map(|node| {
            let view = match model.cameras()[model.nodes()[node].camera?].projection {
                Projection::Perspective { fov_y, near, far, .. } => {
                    View::perspective(fov_y, near).far(far.unwrap_or(f32::INFINITY))
                }
                Projection::Orthographic { half_height, near, far, .. } => {
                    View::orthographic(half_height * 2.0, near, far)
                }
            };
            // A camera ignores its node's scale.
            let Affine3A { matrix3, translation } = self.node_transform(node)?;
            let back = matrix3.z_axis.try_normalize()?;
            let right = matrix3.y_axis.cross(back).try_normalize()?;
            Some(view.transform(Affine3A::from_cols(right, back.cross(right), back, translation)))
        })
    }

    fn transform_of(&self, source: Source) -> Affine3A {
        // The joints alone place a skinned primitive.
        let base = if source.skin.is_some() { Some(self.transform) } else { self.node_transform(source.node) };
        let copy = self.pose.model().nodes().get(source.node).and_then(|node| node.instances.get(source.copy));
        let base = base.unwrap_or(Affine3A::NAN);
        copy.map_or(base, |copy| base * Affine3A::from_mat4(*copy))
    }

    fn pose_of(&self, source: Source) -> Option<(&[Mat4], &[f32])> {
        let joints = source.skin.map_or(&[][..], |skin| self.pose.joint_matrices(skin));
        let joints = joints.get(..source.joints).unwrap_or(joints);
        source.deforms.then(|| (joints, self.pose.morph_weights(source.node)))
    }
}

impl MeshPacket {
    /// Moves and deforms every object of a model to its transform and pose.
    pub fn set_model(&mut self, model: &ModelInstance) {
        for (object, source) in &model.parts {
            self.set_transform(object, model.transform_of(*source));
            if let Some((joints, weights)) = model.pose_of(*source) {
                self.set_pose(object, joints, weights);
            }
        }
    }
}
