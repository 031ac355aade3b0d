use std::ops::Range;

use glam::{Mat4, Quat, Vec3, Vec4};

use super::error::{Result, item};
use super::scene::unit_rotation;
use super::{Bounds, Model, Property};

/// Where the nodes of a [`Model`] are at one moment. Only [`Pose::new`] allocates.
///
/// "World" here is the space of the model's scenes; a game multiplies by its own placement.
///
/// ```no_run
/// # use stagger_features::model::{Model, ModelError, Pose};
/// # fn play(model: &Model, seconds: f32) -> Result<(), ModelError> {
/// let mut pose = Pose::new(model);
/// pose.sample(0, seconds % model.animations()[0].duration())?;
/// for node in model.scene_nodes(model.default_scene()) {
///     let world = pose.world_matrices()[node];
/// }
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Pose {
    model: Model,
    locals: Vec<Local>,
    world: Vec<Mat4>,
    weights: Vec<f32>,
    node_weights: Vec<Range<usize>>,
    joints: Vec<Mat4>,
    skin_joints: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Local {
    translation: Vec3,
    rotation: Quat,
    scale: Vec3,
}

/// Lays lists of these lengths end to end, and returns their places and the total.
fn pack(lengths: impl Iterator<Item = usize>) -> (Vec<Range<usize>>, usize) {
    let mut end = 0;
    let places = lengths.map(|length| {
        end += length;
        end - length..end
    });
    (places.collect(), end)
}

impl Pose {
    /// The model at rest.
    pub fn new(model: &Model) -> Self {
        let nodes = model.nodes();
        let (node_weights, weights) =
            pack(nodes.iter().map(|node| node.mesh.map_or(0, |mesh| model.meshes()[mesh].weights.len())));
        let (skin_joints, joints) = pack(model.skins().iter().map(|skin| skin.joints.len()));
        let mut pose = Self {
            model: model.clone(),
            locals: vec![Local::default(); nodes.len()],
            world: vec![Mat4::IDENTITY; nodes.len()],
            weights: vec![0.0; weights],
            node_weights,
            joints: vec![Mat4::IDENTITY; joints],
            skin_joints,
        };
        pose.reset();
        pose
    }

    /// The model that it poses.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// Returns to rest.
    pub fn reset(&mut self) {
        self.rest();
        self.propagate();
    }

    /// Takes the pose of one animation at `time` seconds; what it does not drive is at rest.
    /// Before the first key and after the last, those keys hold. Fails if there is no such animation.
    pub fn sample(&mut self, animation: usize, time: f32) -> Result<()> {
        self.sample_many([(animation, time)])
    }

    /// Like [`sample`](Self::sample) for several `(animation, time)` at once, as for a file with one
    /// animation per object. Where two drive the same thing, the later one wins.
    pub fn sample_many(&mut self, animations: impl IntoIterator<Item = (usize, f32)>) -> Result<()> {
        self.rest();
        let applied = animations.into_iter().try_for_each(|(animation, time)| self.apply(animation, time));
        self.propagate();
        applied
    }

    /// One for each node.
    pub fn world_matrices(&self) -> &[Mat4] {
        &self.world
    }

    /// For each joint of a skin, from the mesh's space to the world. Empty if there is no such skin.
    pub fn joint_matrices(&self, skin: usize) -> &[Mat4] {
        self.skin_joints.get(skin).map_or(&[], |place| &self.joints[place.clone()])
    }

    /// One for each morph target of a node's mesh. Empty if it has none.
    pub fn morph_weights(&self, node: usize) -> &[f32] {
        self.node_weights.get(node).map_or(&[], |place| &self.weights[place.clone()])
    }

    /// A box around everything that a scene draws in this pose, or `None` if it draws nothing.
    pub fn bounds(&self, scene: usize) -> Option<Bounds> {
        self.model.scene_nodes(scene).filter_map(|node| self.node_bounds(node)).reduce(Bounds::union)
    }

    /// A box in the world around a node's mesh and its instances, without its children.
    pub fn node_bounds(&self, index: usize) -> Option<Bounds> {
        let node = self.model.nodes().get(index)?;
        let joints = node.skin.map_or(&[][..], |skin| self.joint_matrices(skin));
        let instances = if node.instances.is_empty() { &[Mat4::IDENTITY][..] } else { &node.instances };
        let boxes = self.model.meshes()[node.mesh?].primitives.iter().flat_map(|primitive| {
            let bounds = primitive.data.deformed_bounds(self.morph_weights(index), joints);
            let skinned = !joints.is_empty() && primitive.data.joint_count() > 0;
            let world = if skinned { Mat4::IDENTITY } else { self.world[index] };
            instances.iter().map(move |instance| bounds.transformed(world * instance))
        });
        boxes.filter(|bounds| bounds.min.is_finite() && bounds.max.is_finite()).reduce(Bounds::union)
    }

    fn rest(&mut self) {
        for (index, node) in self.model.nodes().iter().enumerate() {
            self.locals[index] = Local { translation: node.translation, rotation: node.rotation, scale: node.scale };
            if let Some(mesh) = node.mesh {
                let rest = if node.weights.is_empty() { &self.model.meshes()[mesh].weights } else { &node.weights };
                self.weights[self.node_weights[index].clone()].copy_from_slice(rest);
            }
        }
    }

    fn apply(&mut self, animation: usize, time: f32) -> Result<()> {
        for channel in &item(self.model.animations(), animation, "animation")?.channels {
            let local = &mut self.locals[channel.node()];
            match channel.property() {
                Property::Translation => channel.sample(time, local.translation.as_mut()),
                Property::Scale => channel.sample(time, local.scale.as_mut()),
                Property::Rotation => {
                    let mut xyzw = [0.0; 4];
                    channel.sample(time, &mut xyzw);
                    local.rotation = unit_rotation(Vec4::from(xyzw));
                }
                Property::Weights => {
                    channel.sample(time, &mut self.weights[self.node_weights[channel.node()].clone()]);
                }
            }
        }
        Ok(())
    }

    fn propagate(&mut self) {
        let (nodes, hierarchy) = (self.model.nodes(), self.model.hierarchy());
        for &node in &hierarchy.order {
            let Local { translation, rotation, scale } = self.locals[node];
            let local = (nodes[node].matrix)
                .unwrap_or_else(|| Mat4::from_scale_rotation_translation(scale, rotation, translation));
            self.world[node] = hierarchy.parents[node].map_or(local, |parent| self.world[parent] * local);
        }
        let bindings = self.model.skins().iter().flat_map(|skin| skin.joints.iter().zip(&skin.inverse_bind_matrices));
        for (matrix, (&joint, inverse_bind)) in self.joints.iter_mut().zip(bindings) {
            *matrix = self.world[joint] * inverse_bind;
        }
    }
}
