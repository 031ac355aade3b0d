use std::f32::consts::FRAC_1_SQRT_2;

use glam::{Mat4, Vec2, Vec3};
use serde_json::json;
use stagger_features::model::{Model, Pose};

use super::assert_near;
use super::asset::*;

fn animated(path: &str, interpolation: &str, times: &[f32], values: &[f32]) -> Model {
    let mut asset = Asset::triangle();
    asset.animate(0, path, interpolation, times, values);
    asset.load()
}

/// Where the point (1, 0, 0) of the first node is.
fn tip(model: &Model, time: f32) -> Vec3 {
    let mut pose = Pose::new(model);
    pose.sample(0, time).unwrap();
    pose.world_matrices()[0].transform_point3(Vec3::X)
}

#[test]
fn step_holds_and_linear_blends_and_both_clamp_at_the_ends() {
    let (times, values) = ([1., 3., 4.], [0., 2., 0., 0., 6., 0., 0., 0., 0.]);
    let step = animated("translation", "STEP", &times, &values);
    let linear = animated("translation", "LINEAR", &times, &values);
    for (time, stepped, blended) in
        [(-1., 2., 2.), (1.5, 2., 3.), (3., 6., 6.), (3.5, 6., 3.), (9., 0., 0.), (f32::NAN, 2., 2.)]
    {
        assert_eq!((tip(&step, time).y, tip(&linear, time).y), (stepped, blended), "at {time}");
    }
    assert_eq!(linear.animations()[0].duration(), 4.0);
}

#[test]
fn rotation_takes_the_short_arc_at_constant_speed() {
    for sign in [1.0, -1.0] {
        let half = sign * FRAC_1_SQRT_2;
        let model = animated("rotation", "LINEAR", &[0., 1.], &[0., 0., 0., 1., 0., 0., half, half]);
        assert_near(tip(&model, 0.25), Vec2::from_angle(22.5f32.to_radians()).extend(0.0));
    }
}

#[test]
fn a_cubic_spline_reproduces_a_cubic() {
    // x = t^3, with the slope 3t^2. The outer tangents are never used.
    let values = [99., 1., 3., 27., 27., 99.].map(|x| [x, 1., 1.]).concat();
    let model = animated("scale", "CUBICSPLINE", &[1., 3.], &values);
    for time in [1.0f32, 1.5, 2.0, 2.75, 3.0] {
        assert_near(tip(&model, time), [time.powi(3), 0., 0.]);
    }
}

#[test]
fn a_cubic_rotation_stays_a_rotation() {
    let values = [[0.; 4], [0., 0., 0., 1.], [0.; 4], [0.; 4], [0., 0., 1., 0.], [0.; 4]].concat();
    assert_near(tip(&animated("rotation", "CUBICSPLINE", &[0., 1.], &values), 0.5), Vec3::Y);
}

#[test]
fn morph_weights_come_from_animation_then_node_then_mesh() {
    let mut asset = Asset::triangle();
    let lift = asset.floats("VEC3", &[0., 0., 4.].repeat(3));
    asset.primitive()["targets"] = json!([{"POSITION": lift}, {}]);
    asset.json["meshes"][0]["weights"] = json!([0.25, 0.5]);
    asset.push("nodes", json!({"mesh": 0, "weights": [1, 0]}));
    asset.animate(0, "weights", "LINEAR", &[0., 1.], &[0., 1., -1., 0.]);
    let mut pose = Pose::new(&asset.load());
    assert_eq!([pose.morph_weights(0), pose.morph_weights(1)], [[0.25, 0.5], [1., 0.]]);
    pose.sample(0, 0.75).unwrap();
    assert_eq!(pose.morph_weights(0), [-0.75, 0.25]);
    assert_near(pose.bounds(0).unwrap().max, [1., 1., -3.]);
    pose.reset();
    assert_eq!(pose.morph_weights(0), [0.25, 0.5]);
}

#[test]
fn joints_alone_place_a_skinned_mesh() {
    let mut asset = Asset::triangle();
    asset.primitive()["attributes"]["JOINTS_0"] = json!(asset.accessor("VEC4", U8, &[0u8, 200, 0, 0].repeat(3)));
    asset.attribute("WEIGHTS_0", "VEC4", &[1., 0., 0., 0.].repeat(3));
    let matrices = asset.floats("MAT4", &Mat4::from_translation(Vec3::NEG_X).to_cols_array());
    asset.push("skins", json!({"joints": [1], "inverseBindMatrices": matrices}));
    asset.json["nodes"] = json!([{"mesh": 0, "skin": 0, "translation": [100, 0, 0]}, {"translation": [1, 0, 0]}]);
    asset.animate(1, "scale", "STEP", &[0.], &[3., 3., 3.]);
    let model = asset.load();
    assert_eq!(mesh(&model).joints().unwrap(), [[0; 4]; 3], "a joint without weight must not stay out of range");
    let mut pose = Pose::new(&model);
    assert_eq!(pose.joint_matrices(0), [Mat4::IDENTITY]);
    pose.sample(0, 0.0).unwrap();
    assert_near(pose.bounds(0).unwrap().min, [-2., 0., 0.]);
    assert_near(pose.bounds(0).unwrap().max, [1., 3., 0.]);
}

#[test]
fn animations_play_together_or_leave_the_rest_at_rest() {
    let mut asset = Asset::triangle().with("/nodes/0/matrix", json!(Mat4::from_translation(Vec3::Z).to_cols_array()));
    asset.animate(0, "scale", "STEP", &[0.], &[2., 2., 2.]);
    asset.animate(0, "translation", "STEP", &[0.], &[0., 5., 0.]);
    let mut pose = Pose::new(&asset.load());
    pose.sample_many([(0, 0.0), (1, 0.0)]).unwrap();
    assert_near(pose.world_matrices()[0].transform_point3(Vec3::X), [2., 5., 0.]);
    pose.sample(0, 0.0).unwrap();
    assert_near(pose.world_matrices()[0].transform_point3(Vec3::X), [2., 0., 1.]);
    assert_eq!(pose.sample(2, 0.0).unwrap_err().to_string(), "animation 2 is out of range (there are 2)");
}

#[test]
fn a_channel_for_an_extension_is_left_out() {
    let model = everything().with("/animations/0/channels/0/target", json!({"path": "pointer"})).load();
    assert!(model.animations()[0].channels.is_empty());
    assert_one_warning(&model, "animation 0");
}
