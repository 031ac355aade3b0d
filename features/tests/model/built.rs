//! Data that a game builds in code.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3, Vec4};
use stagger_features::model::{
    ImageData, MaterialData, MeshData, Model, MorphTarget, Pose, Topology, UvSet, UvTransform,
};

use super::assert_near;

fn triangles(mesh: &MeshData) -> impl Iterator<Item = [usize; 3]> {
    mesh.indices().as_chunks::<3>().0.iter().map(|triangle| triangle.map(|index| index as usize))
}

#[test]
fn closed_shapes_face_outwards_and_hold_their_volume() {
    for (shape, expected) in [
        (MeshData::cube(2.0), 8.0),
        (MeshData::sphere(2.0, 48), 4.0 / 3.0 * PI * 8.0),
        (MeshData::cylinder(2.0, 3.0, 48), PI * 4.0 * 3.0),
        (MeshData::torus(2.0, 0.5, 48), TAU * 2.0 * PI * 0.25),
    ] {
        let corners = triangles(&shape).map(|triangle| triangle.map(|vertex| shape.positions()[vertex]));
        let volume: f32 = corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        assert!((volume / expected - 1.0).abs() < 0.02, "{shape:?} holds {volume}, not {expected}");
    }
}

#[test]
fn shapes_have_the_normals_of_their_faces_and_the_tangents_of_their_mapping() {
    for shape in [
        MeshData::cube(1.0),
        MeshData::plane(1.0, 2.0),
        MeshData::sphere(1.0, 16),
        MeshData::cylinder(1.0, 1.0, 16),
        MeshData::torus(1.0, 0.3, 16),
    ] {
        let generated = shape.clone().with_generated_tangents(UvSet::First);
        for (triangle, other) in triangles(&shape).zip(triangles(&generated)) {
            let [a, b, c] = triangle.map(|vertex| shape.positions()[vertex]);
            let Some(face) = (b - a).cross(c - a).try_normalize() else {
                continue;
            };
            for (vertex, other) in triangle.into_iter().zip(other) {
                assert!(shape.normals().unwrap()[vertex].dot(face) > 0.85, "{shape:?}");
                assert!(shape.tangents().unwrap()[vertex].dot(generated.tangents().unwrap()[other]) > 1.9, "{shape:?}");
            }
        }
    }
}

#[test]
fn senseless_shape_sizes_still_give_a_finite_mesh() {
    for shape in [MeshData::sphere(f32::NAN, 0), MeshData::torus(f32::MAX, f32::MAX, 1), MeshData::cube(-1.0)] {
        assert!(!shape.indices().is_empty() && shape.positions().iter().all(|position| position.is_finite()));
    }
}

#[test]
fn builders_name_what_is_wrong() {
    let corners = || vec![Vec3::ZERO, Vec3::X, Vec3::Y];
    let triangle = || MeshData::new(Topology::Triangles, corners()).unwrap();
    for (result, cause) in [
        (MeshData::indexed(Topology::Triangles, corners(), vec![0, 1, 3]), "index 3 is out of range"),
        (MeshData::new(Topology::Lines, corners()), "3 indices do not make whole Lines"),
        (MeshData::new(Topology::Points, Vec::new()), "at least one index"),
        (MeshData::new(Topology::Points, vec![Vec3::X, Vec3::NAN]), "position of vertex 1 is not finite"),
        (triangle().with_normals(vec![Vec3::Z; 2]), "2 normals for 3 vertices"),
        (triangle().with_tangents(vec![Vec4::X; 4]), "4 tangents"),
        (triangle().with_uvs(UvSet::Second, Vec::new()), "0 texture coordinates"),
        (triangle().with_colors(vec![Vec4::INFINITY; 3]), "colour of vertex 0"),
        (triangle().with_skin(vec![[0; 4]; 3], vec![Vec4::X]), "1 weight sets"),
        (triangle().with_morph_target(MorphTarget::new(vec![Vec3::X])), "1 position offsets"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(ImageData::new(2, 2, vec![0; 15]).unwrap_err().to_string().contains("takes 16 bytes, not 15"));
    assert!(ImageData::new(0, 2, Vec::new()).is_err());
}

#[test]
fn a_mirror_seam_splits_its_vertices() {
    let positions = vec![Vec3::ZERO, Vec3::Y, Vec3::X, Vec3::NEG_X];
    let mesh = MeshData::indexed(Topology::Triangles, positions, vec![0, 2, 1, 0, 1, 3])
        .and_then(|mesh| mesh.with_normals(vec![Vec3::Z; 4]))
        .and_then(|mesh| mesh.with_uvs(UvSet::First, vec![Vec2::Y, Vec2::ZERO, Vec2::ONE, Vec2::ONE]))
        .unwrap()
        .with_generated_tangents(UvSet::First);
    assert_eq!(mesh.positions().len(), 6);
    let tangents: Vec<_> = mesh.indices().iter().map(|&index| mesh.tangents().unwrap()[index as usize]).collect();
    assert_eq!(tangents, [[Vec4::new(1., 0., 0., 1.); 3], [Vec4::new(-1., 0., 0., -1.); 3]].concat());
}

#[test]
fn a_huge_fan_gets_tangents_without_exhausting_the_stack() {
    let count = 30_000;
    let rim = (0..=count).map(|i| Vec2::from_angle(i as f32 / count as f32 * PI));
    let flat: Vec<Vec2> = [Vec2::ZERO].into_iter().chain(rim).collect();
    let indices = (1..=count).flat_map(|i| [0, i, i + 1]).collect();
    let mesh = MeshData::indexed(Topology::Triangles, flat.iter().map(|p| p.extend(0.0)).collect(), indices)
        .and_then(|mesh| mesh.with_normals(vec![Vec3::Z; flat.len()]))
        .and_then(|mesh| mesh.with_uvs(UvSet::First, flat.iter().map(|p| Vec2::new(p.x, 1.0 - p.y)).collect()))
        .unwrap()
        .with_generated_tangents(UvSet::First);
    assert!(mesh.tangents().unwrap().iter().all(|tangent| tangent.abs_diff_eq(Vec4::new(1., 0., 0., 1.), 0.01)));
}

#[test]
fn a_texture_transform_scales_then_rotates_then_offsets() {
    // The example of KHR_texture_transform: it selects the lower left quarter of the image.
    let transform = UvTransform { offset: Vec2::Y, rotation: FRAC_PI_2, scale: Vec2::splat(0.5) };
    assert_near(transform.matrix().transform_point2(Vec2::X).extend(0.0), [0.0, 0.5, 0.0]);
    assert_near(transform.matrix().transform_point2(Vec2::Y).extend(0.0), [0.5, 1.0, 0.0]);
}

#[test]
fn parts_can_be_changed_and_are_checked_again() {
    let mut parts = Model::from_mesh(MeshData::cube(2.0), MaterialData::default()).unwrap().to_parts();
    parts.nodes[0].translation = Vec3::X;
    assert_near(Pose::new(&Model::new(parts.clone()).unwrap()).bounds(0).unwrap().max, [2.0, 1.0, 1.0]);
    parts.materials.clear();
    assert_eq!(Model::new(parts).unwrap_err().to_string(), "mesh 0: material 0 is out of range (there are 0)");
}
