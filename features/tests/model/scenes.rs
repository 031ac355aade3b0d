use glam::{Mat4, Vec3};
use serde_json::json;
use stagger_features::model::{LightKind, Pose, Projection};

use super::assert_near;
use super::asset::*;

#[test]
fn transforms_compose_from_the_root_whatever_the_order_in_the_file() {
    let turn = Mat4::from_rotation_z(std::f32::consts::FRAC_PI_2).to_cols_array();
    let nodes = json!([
        {"mesh": 0, "scale": [-2, 3, 1]},
        {"translation": [10, 0, 0], "children": [2]},
        {"matrix": turn, "children": [0]},
    ]);
    let model = Asset::triangle().with("/nodes", nodes).with("/scenes/0/nodes", json!([1])).load();
    assert!(model.scene_nodes(0).eq([1, 2, 0]));
    assert_eq!((model.parent(0), model.parent(1)), (Some(2), None));
    let bounds = Pose::new(&model).bounds(0).unwrap();
    assert_near(bounds.min, [7., -2., 0.]);
    assert_near(bounds.max, [10., 0., 0.]);
}

#[test]
fn each_scene_has_its_own_nodes_and_an_empty_one_has_no_bounds() {
    let scenes = json!([{}, {"nodes": [0], "name": "full"}]);
    let model = Asset::triangle().with("/scenes", scenes).with("/scene", json!(1)).load();
    assert_eq!(model.scenes()[model.default_scene()].name, "full");
    let pose = Pose::new(&model);
    assert!(pose.bounds(0).is_none() && pose.bounds(1).is_some() && pose.bounds(2).is_none());

    let bare = load_bytes(r#"{"asset": {"version": "2.0"}}"#).unwrap();
    assert_eq!((bare.scenes().len(), Pose::new(&bare).bounds(0)), (1, None));
}

#[test]
fn a_file_without_scenes_shows_its_roots() {
    assert!(Asset::triangle().with("/scenes", json!([])).load().scene_nodes(0).eq([0]));
}

#[test]
fn cameras_and_lights_get_the_defaults_of_the_specification() {
    let mut asset = everything();
    asset.push(
        "cameras",
        json!({"type": "orthographic", "orthographic": {"xmag": 2, "ymag": 3, "znear": 0, "zfar": 9}}),
    );
    asset.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 0, "znear": 0}}));
    let model = asset.load();
    let cameras = model.cameras();
    assert_eq!(cameras[0].projection, Projection::Perspective { fov_y: 1.0, aspect: None, near: 0.1, far: None });
    assert_eq!(cameras[1].projection, Projection::Orthographic { half_width: 2., half_height: 3., near: 0., far: 9. });
    assert_one_warning(&model, "camera 2");
    let light = &model.lights()[model.nodes()[2].light.unwrap()];
    assert_eq!(light.kind, LightKind::Spot { inner_angle: 0.0, outer_angle: std::f32::consts::FRAC_PI_4 });
    assert_eq!((light.color, light.intensity, light.range), (Vec3::ONE, 1.0, None));
}

#[test]
fn instances_are_placed_inside_their_node() {
    let mut asset = Asset::triangle();
    let translation = asset.floats("VEC3", &[5., 0., 0., 0., 0., 7.]);
    let rotation = asset.accessor("VEC4", I16, &[0i16, 0, 0, 32767, 0, 0, 32767, 0]);
    asset.json["accessors"][rotation]["normalized"] = json!(true);
    let attributes = json!({"TRANSLATION": translation, "ROTATION": rotation});
    let node =
        json!({"mesh": 0, "scale": [2, 2, 2], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}});
    let bounds = Pose::new(&asset.with("/nodes/0", node).load()).bounds(0).unwrap();
    assert_near(bounds.min, [-2., -2., 0.]);
    assert_near(bounds.max, [12., 2., 14.]);
}

#[test]
fn an_unknown_optional_extension_is_reported_once() {
    let used = json!(["KHR_materials_volume", "KHR_materials_unlit", "KHR_materials_volume"]);
    assert_one_warning(&Asset::triangle().with("/extensionsUsed", used).load(), "KHR_materials_volume");
}
