//! Measures a posed model by its vertices. The boxes that serve culling are larger: a wheel's box
//! dips below the road as it turns.

use glam::{Mat4, Vec3};
use stagger_features::model::{Bounds, MeshData, Pose};

/// A box around the scene. Nodes that would take more than `budget` vertices in all get their looser boxes.
pub fn of(pose: &Pose, scene: usize, mut budget: usize) -> Option<Bounds> {
    let model = pose.model();
    let boxes = model.scene_nodes(scene).filter_map(|index| {
        let node = &model.nodes()[index];
        let primitives = &model.meshes()[node.mesh?].primitives;
        let cost =
            primitives.iter().map(|part| part.data.positions().len() * (1 + part.data.morph_targets().len())).sum();
        let Some(left) = budget.checked_sub(cost).filter(|_| node.instances.is_empty()) else {
            return pose.node_bounds(index);
        };
        budget = left;
        let joints = node.skin.map_or(&[][..], |skin| pose.joint_matrices(skin));
        let (weights, world) = (pose.morph_weights(index), pose.world_matrices()[index]);
        let points = primitives.iter().flat_map(|part| vertices(&part.data, weights, joints, world));
        Bounds::from_points(points.filter(|point| point.is_finite()))
    });
    boxes.reduce(Bounds::union)
}

fn vertices(mesh: &MeshData, weights: &[f32], joints: &[Mat4], world: Mat4) -> impl Iterator<Item = Vec3> {
    let skin = mesh.joints().zip(mesh.weights()).filter(|_| !joints.is_empty());
    mesh.positions().iter().enumerate().map(move |(vertex, rest)| {
        let targets = mesh.morph_targets().iter().zip(weights);
        let morphed =
            *rest + targets.filter_map(|(target, weight)| Some(*target.positions.get(vertex)? * *weight)).sum::<Vec3>();
        let Some((indices, shares)) = skin else { return world.transform_point3(morphed) };
        let influences = indices[vertex].into_iter().zip(shares[vertex].to_array());
        influences
            .filter_map(|(joint, share)| Some(joints.get(usize::from(joint))?.transform_point3(morphed) * share))
            .sum()
    })
}
