use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use serde_json::json;
use stagger_features::model::{Topology, UvSet};

use super::assert_near;
use super::asset::*;

/// Vertex `i` is at x = i.
fn row(vertices: u16) -> Asset {
    let mut asset = Asset::with_positions(&(0..vertices).flat_map(|i| [i.into(), 0., 0.]).collect::<Vec<_>>());
    asset.attribute("NORMAL", "VEC3", &[0., 0., 1.].repeat(vertices.into()));
    asset
}

#[test]
fn every_mode_becomes_a_list() {
    for (mode, topology, indices) in [
        (0, Topology::Points, &[0, 1, 2, 3, 4][..]),
        (1, Topology::Lines, &[0, 1, 2, 3]),
        (2, Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4, 4, 0]),
        (3, Topology::Lines, &[0, 1, 1, 2, 2, 3, 3, 4]),
        (4, Topology::Triangles, &[0, 1, 2]),
        (5, Topology::Triangles, &[0, 1, 2, 1, 3, 2, 2, 3, 4]),
        (6, Topology::Triangles, &[1, 2, 0, 2, 3, 0, 3, 4, 0]),
    ] {
        let model = row(5).with(&format!("{PRIMITIVE}/mode"), json!(mode)).load();
        assert_eq!((mesh(&model).topology(), mesh(&model).indices()), (topology, indices));
        assert_eq!(model.warnings().len(), usize::from(mode == 1 || mode == 4), "a remainder is reported");
    }
}

#[test]
fn indices_of_every_width_read_alike() {
    let mut asset = row(3);
    for accessor in [
        asset.accessor("SCALAR", U8, &[2u8, 0, 1]),
        asset.accessor("SCALAR", U16, &[2u16, 0, 1]),
        asset.accessor("SCALAR", U32, &[2u32, 0, 1]),
    ] {
        asset.primitive()["indices"] = json!(accessor);
        assert_eq!(mesh(&asset.load()).indices(), [2, 0, 1]);
    }
}

#[test]
fn quantised_interleaved_attributes_are_decoded() {
    let mut asset = Asset::triangle().with("/extensionsRequired", json!(["KHR_mesh_quantization"]));
    let vertex = [bytemuck::cast_slice(&[-300i16, 2, 3, 0]), &[0, 0x80, 0, 0][..], &[255, 255, 0, 0], &[255, 51, 0]];
    // The last vertex ends without its padding.
    let view = asset.view(&[vertex.concat(), vertex.concat(), vertex.concat()].join(&0));
    asset.json["bufferViews"][view]["byteStride"] = json!(20);
    for (name, shape, component, offset) in [
        ("POSITION", "VEC3", I16, 0),
        ("NORMAL", "VEC3", I8, 8),
        ("TEXCOORD_0", "VEC2", U16, 12),
        ("COLOR_0", "VEC3", U8, 16),
    ] {
        let accessor = json!({"bufferView": view, "byteOffset": offset, "type": shape, "componentType": component,
            "count": 3, "normalized": name != "POSITION"});
        asset.primitive()["attributes"][name] = json!(asset.push("accessors", accessor));
    }
    let model = asset.load();
    let mesh = mesh(&model);
    assert_eq!(mesh.positions(), [Vec3::new(-300., 2., 3.); 3]);
    assert_eq!(mesh.normals().unwrap(), [Vec3::NEG_Y; 3]);
    assert_eq!(mesh.uvs(UvSet::First).unwrap(), [Vec2::X; 3]);
    assert_eq!(mesh.colors().unwrap(), [Vec4::new(1., 0.2, 0., 1.); 3]);
}

#[test]
fn sparse_values_replace_those_of_a_view_or_zeros() {
    let mut asset = row(6);
    let indices = asset.view(bytemuck::cast_slice(&[9u16, 0, 2, 5]));
    let values = asset.view(bytemuck::cast_slice(&[7f32, 0., 0., 8., 0., 0., 9., 0., 0.]));
    asset.json["accessors"][0]["sparse"] = json!({"count": 3, "values": {"bufferView": values},
        "indices": {"bufferView": indices, "byteOffset": 2, "componentType": U16}});
    let xs = |asset: &Asset| mesh(&asset.load()).positions().iter().map(|p| p.x).collect::<Vec<_>>();
    assert_eq!(xs(&asset), [7., 1., 8., 3., 4., 9.]);
    asset.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    assert_eq!(xs(&asset), [7., 0., 8., 0., 0., 9.]);
}

#[test]
fn small_matrices_are_measured_with_their_column_padding() {
    for (bytes, fits) in [(24, true), (18, false)] {
        let mut asset = Asset::triangle();
        let view = asset.view(&vec![0; bytes]);
        asset.push("accessors", json!({"bufferView": view, "type": "MAT3", "componentType": U8, "count": 2}));
        assert_eq!(asset.try_load().is_ok(), fits);
    }
}

#[test]
fn absent_normals_are_flat_in_the_mesh_and_its_morph_targets() {
    let mut asset = Asset::with_positions(&[0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0., 1.]);
    asset.indices(&[0, 1, 2, 0, 2, 3]);
    asset.attribute("TANGENT", "VEC4", &[1.0; 16]);
    let lay_down = asset.floats("VEC3", &[0., 0., 0., 0., 0., 0., 0., -1., -1., 0., 0., 0.]);
    asset.primitive()["targets"] = json!([{"POSITION": lay_down}]);
    let model = asset.load();
    assert_eq!(mesh(&model).normals().unwrap(), [[Vec3::Z; 3], [Vec3::X; 3]].concat());
    assert_eq!(mesh(&model).tangents(), None);
    assert_near(Vec3::Z + mesh(&model).morph_targets()[0].normals[0], Vec3::Y);
}

#[test]
fn tangents_follow_the_uv_set_of_the_normal_map() {
    let mut asset = Asset::textured(&data_uri(&red_png()));
    asset.attribute("TEXCOORD_1", "VEC2", &[0., 0., 0., 1., 1., 0.]);
    assert_eq!(mesh(&asset.load()).tangents(), None);
    for (set, tangent) in [(0, Vec4::new(1., 0., 0., 1.)), (1, Vec4::new(0., 1., 0., 1.))] {
        asset.json["materials"][0]["normalTexture"] = json!({"index": 0, "texCoord": set});
        assert_eq!(mesh(&asset.load()).tangents().unwrap(), [tangent; 3]);
    }
}

#[test]
fn the_strongest_four_of_eight_joints_are_kept() {
    let mut asset = row(3);
    asset.primitive()["attributes"]["JOINTS_0"] = json!(asset.accessor("VEC4", U8, &[0u8, 1, 2, 3].repeat(3)));
    asset.primitive()["attributes"]["JOINTS_1"] = json!(asset.accessor("VEC4", U16, &[4u16, 5, 6, 7].repeat(3)));
    asset.attribute("WEIGHTS_0", "VEC4", &[0.05, 0.2, 0.05, 0.1].repeat(3));
    asset.attribute("WEIGHTS_1", "VEC4", &[0.05, 0.4, 0.1, 0.05].repeat(3));
    let model = asset.load();
    assert_eq!(mesh(&model).joints().unwrap()[0], [5, 1, 3, 6]);
    assert!(mesh(&model).weights().unwrap()[0].abs_diff_eq(Vec4::new(0.5, 0.25, 0.125, 0.125), 1e-6));
    assert_one_warning(&model, "more than four joints");
}

#[test]
fn a_primitive_with_nothing_to_draw_is_left_out() {
    let primitives = json!([{"attributes": {"NORMAL": 0}}, {"attributes": {"POSITION": 0, "_CUSTOM": 0}}]);
    let model = Asset::triangle().with("/meshes/0/primitives", primitives).load();
    assert_eq!(model.meshes()[0].primitives.len(), 1);
    assert_one_warning(&model, "primitive 0 has no positions");
    assert_one_warning(&row(2).load(), "too few vertices");
}

#[test]
fn normals_that_are_not_numbers_are_repaired() {
    let mut asset = Asset::triangle();
    asset.attribute("NORMAL", "VEC3", &[f32::NAN; 9]);
    let model = asset.load();
    assert!(mesh(&model).normals().unwrap().iter().all(|normal| normal.is_normalized()));
    assert_one_warning(&model, "not finite");
}

#[test]
fn primitives_keep_only_their_part_of_a_shared_accessor_and_equal_ones_share_it() {
    let mut asset = row(1000);
    asset.indices(&[900, 20, 500]);
    let primitive = asset.primitive().clone();
    let model = asset.with("/meshes/0/primitives", json!([primitive, primitive])).load();
    let data = mesh(&model);
    assert_eq!(data.positions().len(), 3);
    assert!(data.indices().iter().map(|&index| data.positions()[index as usize].x).eq([900., 20., 500.]));
    let primitives = &model.meshes()[0].primitives;
    assert!(Arc::ptr_eq(&primitives[0].data, &primitives[1].data));
}
