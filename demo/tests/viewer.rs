use serde_json::{Value, json};
use stagger_testkit::{Picture, Tolerance};

use crate::model;
use crate::support::{Folder, is_red, red_pixels};

fn render(model: &Value, flags: &str) -> Picture {
    let folder = Folder::new();
    folder.write("model.gltf", model);
    folder.render(&format!("model.gltf {flags}"))
}

fn still_cube(scale: [f32; 3]) -> Value {
    let mut cube = model::cube();
    cube["nodes"][0]["scale"] = json!(scale);
    cube["animations"] = json!([]);
    cube
}

/// Ground that is much darker than at the bottom left, which the sun reaches.
fn shadow_pixels(picture: &Picture) -> usize {
    let lit = picture.pixel(0, picture.height() - 1)[1];
    picture.pixels().iter().filter(|pixel| !is_red(**pixel) && pixel[1] < lit - 25).count()
}

#[test]
fn a_model_of_any_size_is_framed_alike_and_casts_a_shadow() {
    let usual = render(&still_cube([1.0; 3]), "");
    assert!(is_red(usual.pixel(32, 24)) && red_pixels(&usual) > 64 * 48 / 5);
    assert!((0..64).all(|x| !is_red(usual.pixel(x, 0)) && !is_red(usual.pixel(x, 47))));
    assert!(shadow_pixels(&usual) > 30, "{}", shadow_pixels(&usual));
    for scale in [1e-9, 0.03, 15000.0, 1e12] {
        render(&still_cube([scale; 3]), "").assert_matches(&usual, Tolerance::channel(12).outliers(40));
    }
}

#[test]
fn the_ground_hides_neither_a_flat_model_nor_one_seen_from_below() {
    for (scale, camera) in [([1.0, 1e-6, 1.0], ""), ([1.0; 3], "--camera 1,-3,1")] {
        let [with, without] = ["", "--no-ground"].map(|flag| render(&still_cube(scale), &format!("{camera} {flag}")));
        assert!(red_pixels(&with) > 200 && red_pixels(&with) == red_pixels(&without));
        assert_eq!(with.bytes() == without.bytes(), !camera.is_empty());
    }
}

#[test]
fn an_empty_scene_shows_the_backdrop() {
    let picture = render(&json!({"asset": {"version": "2.0"}}), "");
    assert!(picture.pixels().iter().all(|pixel| pixel[1] > 60 && pixel[3] == 255));
}

#[test]
fn the_animation_plays_from_the_time_given_and_loops() {
    // The picture is two units high at the cube's front, about a height of 1.5.
    let camera = "--camera 0,1.5,1.5 --look-at 0,1.5,0 --fov 90";
    for (flags, is_there) in [("", false), ("--time 3.5", true), ("--time 1.5 --animation none", false)] {
        assert_eq!(is_red(render(&model::cube(), &format!("{camera} {flags}")).pixel(32, 24)), is_there, "{flags}");
    }
}

#[test]
fn the_files_own_camera_and_blinding_light_are_used() {
    let mut model = still_cube([1.0; 3]);
    model["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 0.5, 0.5, 1]);
    model["cameras"] = json!([{"name": "plan", "type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 1, "zfar": 9}}]);
    model["extensionsUsed"] = json!(["KHR_lights_punctual"]);
    model["extensions"] =
        json!({"KHR_lights_punctual": {"lights": [{"type": "directional", "color": [1, 0, 0], "intensity": 683}]}});
    let node = json!({"translation": [0, 0, 5], "camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}});
    model["nodes"].as_array_mut().unwrap().push(node);
    let picture = render(&model, "--gltf-camera plan --no-ground");
    assert_eq!(red_pixels(&picture), 24 * 24);
    assert!(picture.pixel(32, 24)[0] < 250);
}
