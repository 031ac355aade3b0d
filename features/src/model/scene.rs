use std::sync::Arc;

use glam::{Quat, Vec4};

use super::error::{Result, ensure, item};
use super::hierarchy::Hierarchy;
use super::{
    Animation, Camera, Channel, Light, MaterialData, Mesh, MeshData, ModelParts, Node, Primitive, Property, Scene, Skin,
};

/// Scenes of nodes with their meshes, materials, cameras, lights, skins and animations.
///
/// Every index in a model is in range, and it has at least one scene. It cannot change, and clones
/// share the data. A [`Pose`](super::Pose) says where its nodes are.
#[derive(Clone, Debug, PartialEq)]
pub struct Model(Arc<Checked>);

#[derive(Debug, PartialEq)]
struct Checked {
    parts: ModelParts,
    hierarchy: Hierarchy,
}

impl Model {
    /// Checks the parts, and fails with the first index that is out of range, cycle of nodes, node
    /// with two parents or list of the wrong length.
    pub fn new(mut parts: ModelParts) -> Result<Self> {
        let hierarchy = Hierarchy::new(&parts.nodes)?;
        if parts.scenes.is_empty() {
            let roots = (0..parts.nodes.len()).filter(|&node| hierarchy.parents[node].is_none());
            parts.scenes.push(Scene { roots: roots.collect(), ..Scene::default() });
        }
        item(&parts.scenes, parts.default_scene, "default scene")?;
        each("scene", &mut parts.scenes, |scene| check_scene(scene, &hierarchy))?;
        each("mesh", &mut parts.meshes, |mesh| check_mesh(mesh, &parts.materials))?;
        each("skin", &mut parts.skins, |skin| check_skin(skin, &parts.nodes))?;
        let joints_needed: Vec<usize> = (parts.meshes.iter())
            .map(|mesh| mesh.primitives.iter().map(|p| p.data.joint_count()).max().unwrap_or(0))
            .collect();
        let mut nodes = std::mem::take(&mut parts.nodes);
        each("node", &mut nodes, |node| check_node(node, &parts, &joints_needed))?;
        each("animation", &mut parts.animations, |animation| {
            each("channel", &mut animation.channels, |channel| check_channel(channel, &mut nodes, &parts.meshes))
        })?;
        parts.nodes = nodes;
        Ok(Self(Arc::new(Checked { parts, hierarchy })))
    }

    /// A model of one node. The mesh is [completed](MeshData::completed_for) for the material.
    pub fn from_mesh(mesh: MeshData, material: MaterialData) -> Result<Self> {
        let primitives = vec![Primitive::new(mesh.completed_for(&material), 0)];
        Self::new(ModelParts {
            nodes: vec![Node { mesh: Some(0), ..Node::default() }],
            meshes: vec![Mesh { primitives, ..Mesh::default() }],
            materials: vec![material],
            ..ModelParts::default()
        })
    }

    /// A copy of the parts, to change and make a new model from. Geometry, images and keyframes are shared.
    pub fn to_parts(&self) -> ModelParts {
        self.0.parts.clone()
    }

    /// The nodes of all scenes.
    pub fn nodes(&self) -> &[Node] {
        &self.0.parts.nodes
    }

    /// `None` for a root, or a node that does not exist.
    pub fn parent(&self, node: usize) -> Option<usize> {
        *self.0.hierarchy.parents.get(node)?
    }

    /// Never empty.
    pub fn scenes(&self) -> &[Scene] {
        &self.0.parts.scenes
    }

    /// The index of the scene to show first.
    pub fn default_scene(&self) -> usize {
        self.0.parts.default_scene
    }

    /// The indices of every node in a scene, parents first. A scene that does not exist has none.
    pub fn scene_nodes(&self, scene: usize) -> impl Iterator<Item = usize> {
        let Hierarchy { order, trees, .. } = &self.0.hierarchy;
        let roots = self.scenes().get(scene).into_iter().flat_map(|scene| &scene.roots);
        roots.flat_map(|&root| &order[trees[root].clone()]).copied()
    }

    /// What [`Node::mesh`] indexes.
    pub fn meshes(&self) -> &[Mesh] {
        &self.0.parts.meshes
    }

    /// What [`Primitive::material`] indexes.
    pub fn materials(&self) -> &[MaterialData] {
        &self.0.parts.materials
    }

    /// What [`Node::camera`] indexes.
    pub fn cameras(&self) -> &[Camera] {
        &self.0.parts.cameras
    }

    /// What [`Node::light`] indexes.
    pub fn lights(&self) -> &[Light] {
        &self.0.parts.lights
    }

    /// What [`Node::skin`] indexes.
    pub fn skins(&self) -> &[Skin] {
        &self.0.parts.skins
    }

    /// What [`Pose::sample`](super::Pose::sample) plays.
    pub fn animations(&self) -> &[Animation] {
        &self.0.parts.animations
    }

    /// What the loader left out or replaced, such as a missing texture or an unknown extension.
    pub fn warnings(&self) -> &[String] {
        &self.0.parts.warnings
    }

    pub(super) fn hierarchy(&self) -> &Hierarchy {
        &self.0.hierarchy
    }
}

fn each<T>(what: &str, items: &mut [T], mut check: impl FnMut(&mut T) -> Result<()>) -> Result<()> {
    (items.iter_mut().enumerate())
        .try_for_each(|(index, item)| check(item).map_err(|error| error.at(format_args!("{what} {index}"))))
}

fn check_scene(scene: &mut Scene, hierarchy: &Hierarchy) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    scene.roots.retain(|&root| seen.insert(root));
    for &root in &scene.roots {
        let parent = item(&hierarchy.parents, root, "node")?;
        ensure!(parent.is_none(), "node {root} is listed as a root but has a parent");
    }
    Ok(())
}

fn check_mesh(mesh: &mut Mesh, materials: &[MaterialData]) -> Result<()> {
    let mut targets = 0;
    for primitive in &mesh.primitives {
        item(materials, primitive.material, "material")?;
        targets = targets.max(primitive.data.morph_targets().len());
    }
    mesh.weights.resize(targets, 0.0);
    ensure!(mesh.weights.iter().all(|w| w.is_finite()), "a morph weight is not finite");
    Ok(())
}

fn check_skin(skin: &Skin, nodes: &[Node]) -> Result<()> {
    let (joints, matrices) = (skin.joints.len(), skin.inverse_bind_matrices.len());
    ensure!(joints == matrices, "there are {matrices} inverse bind matrices for {joints} joints");
    ensure!(skin.inverse_bind_matrices.iter().all(|m| m.is_finite()), "an inverse bind matrix is not finite");
    skin.joints.iter().try_for_each(|&joint| item(nodes, joint, "joint node").map(drop))
}

fn check_node(node: &mut Node, parts: &ModelParts, joints_needed: &[usize]) -> Result<()> {
    node.camera.map(|camera| item(&parts.cameras, camera, "camera")).transpose()?;
    node.light.map(|light| item(&parts.lights, light, "light")).transpose()?;
    let skin = node.skin.map(|skin| item(&parts.skins, skin, "skin")).transpose()?;
    if let Some(mesh) = node.mesh {
        let targets = item(&parts.meshes, mesh, "mesh")?.weights.len();
        if !node.weights.is_empty() {
            node.weights.resize(targets, 0.0);
        }
        if let Some(skin) = skin {
            let (needed, joints) = (joints_needed[mesh], skin.joints.len());
            ensure!(needed <= joints, "joint {} of mesh {mesh} is out of range (its skin has {joints})", needed - 1);
        }
    } else {
        node.weights.clear();
    }
    let finite = node.translation.is_finite()
        && node.rotation.is_finite()
        && node.scale.is_finite()
        && node.matrix.iter().chain(&node.instances).all(|matrix| matrix.is_finite())
        && node.weights.iter().all(|weight| weight.is_finite());
    ensure!(finite, "its transform or weights are not finite");
    node.rotation = unit_rotation(node.rotation.into());
    Ok(())
}

fn check_channel(channel: &Channel, nodes: &mut [Node], meshes: &[Mesh]) -> Result<()> {
    item(nodes, channel.node(), "node")?;
    let node = &mut nodes[channel.node()];
    if channel.property() == Property::Weights {
        let targets = node.mesh.map_or(0, |mesh| meshes[mesh].weights.len());
        ensure!(channel.width() == targets, "it has {} weights a key for {targets} morph targets", channel.width());
    } else if let Some(matrix) = node.matrix.take() {
        // A channel replaces one of the three, so the other two are needed apart.
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        ensure!(scale.is_finite(), "the matrix of node {} is too large to animate", channel.node());
        (node.scale, node.rotation, node.translation) = (scale, unit_rotation(rotation.into()), translation);
    }
    Ok(())
}

/// Files round their quaternions, and a few hold zeros.
pub(super) fn unit_rotation(xyzw: Vec4) -> Quat {
    Quat::from_vec4(xyzw.normalize_or(Vec4::W))
}
