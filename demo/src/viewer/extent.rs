//! Measures a posed model by its vertices. The boxes that serve culling are larger: a wheel's box
//! dips below the road as it turns.

use glam::{BVec3, Mat4, Vec3};
use stagger_features::model::{Bounds, MeshData, Pose};

/// Adds points that enclose the scene. Nodes beyond a `budget` of vertices add only a box around them all.
pub fn add_points(pose: &Pose, scene: usize, mut budget: usize, points: &mut Vec<Vec3>) {
    let (model, mut rest) = (pose.model(), None);
    for index in model.scene_nodes(scene) {
        let node = &model.nodes()[index];
        let primitives = node.mesh.map_or(&[][..], |mesh| &model.meshes()[mesh].primitives);
        let cost =
            primitives.iter().map(|part| part.data.positions().len() * (1 + part.data.morph_targets().len())).sum();
        let Some(left) = budget.checked_sub(cost).filter(|_| node.instances.is_empty()) else {
            rest = rest.into_iter().chain(pose.node_bounds(index)).reduce(Bounds::union);
            continue;
        };
        budget = left;
        let joints = node.skin.map_or(&[][..], |skin| pose.joint_matrices(skin));
        let (weights, world) = (pose.morph_weights(index), pose.world_matrices()[index]);
        let posed = primitives.iter().flat_map(|part| vertices(&part.data, weights, joints, world));
        points.extend(posed.filter(|point| point.is_finite()));
    }
    points.extend(rest.into_iter().flat_map(corners));
}

pub fn corners(Bounds { min, max }: Bounds) -> [Vec3; 8] {
    std::array::from_fn(|bits| Vec3::select(BVec3::new(bits & 1 == 0, bits & 2 == 0, bits & 4 == 0), min, max))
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
