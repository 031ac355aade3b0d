//! A damaged model gives an error that names the file, or a model that is safe to draw.

use fastrand::Rng;
use serde_json::{Value, json};
use stagger_features::model::{Limits, Loader, Model, Pose, UvSet};

use super::asset::*;

const ROUNDS: u64 = 1000;

fn assert_drawable(model: &Model) {
    let mut pose = Pose::new(model);
    for animation in 0..model.animations().len() {
        pose.sample(animation, 0.4).unwrap();
    }
    assert!(pose.bounds(model.default_scene()).is_none_or(|bounds| bounds.min.cmple(bounds.max).all()));
    for (index, node) in model.nodes().iter().enumerate() {
        for primitive in node.mesh.iter().flat_map(|&mesh| &model.meshes()[mesh].primitives) {
            let (data, vertices) = (&primitive.data, primitive.data.positions().len());
            assert!(primitive.material < model.materials().len());
            assert!(data.indices().iter().all(|&index| (index as usize) < vertices));
            assert!(data.normals().is_none_or(|all| all.len() == vertices && all.iter().all(|n| n.is_normalized())));
            assert!(data.tangents().is_none_or(|all| all.len() == vertices && all.iter().all(|t| t.is_finite())));
            assert!(data.uvs(UvSet::First).is_none_or(|all| all.len() == vertices));
            assert!(data.morph_targets().len() <= pose.morph_weights(index).len());
            if let (Some(skin), Some(joints)) = (node.skin, data.joints()) {
                assert!(
                    joints.as_flattened().iter().all(|&joint| usize::from(joint) < pose.joint_matrices(skin).len())
                );
            }
        }
    }
}

/// Both outcomes have to be common, or the mutations test little.
fn run(mutate: impl Fn(&mut Rng) -> Vec<u8>) {
    let mut limits = Limits::default();
    limits.memory_bytes = 4 << 20;
    let loader = Loader::new().limits(limits);
    let mut loaded = 0;
    for seed in 0..ROUNDS {
        let file = mutate(&mut Rng::with_seed(seed));
        let outcome =
            std::panic::catch_unwind(|| loader.load_bytes("mutant", &file).map(|model| assert_drawable(&model)));
        match outcome.unwrap_or_else(|_| panic!("seed {seed} panicked")) {
            Ok(()) => loaded += 1,
            Err(error) => assert!(error.to_string().starts_with("mutant: "), "seed {seed}: {error}"),
        }
    }
    assert!((ROUNDS / 20..ROUNDS * 19 / 20).contains(&loaded), "{loaded} of {ROUNDS} loaded");
}

fn pointers(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(i, item)| pointers(item, format!("{path}/{i}"), all))
        }
        Value::Object(fields) => fields.iter().for_each(|(key, item)| pointers(item, format!("{path}/{key}"), all)),
        _ => {}
    }
    all.push(path);
}

#[test]
fn changed_json_values_give_a_model_or_an_error() {
    let original = everything();
    let mut places = Vec::new();
    pointers(&original.json, String::new(), &mut places);
    let odd = json!([
        null,
        -1,
        0.5,
        1e39,
        255,
        65536,
        u32::MAX,
        u64::MAX,
        I8,
        U16,
        U32,
        "",
        "MAT4",
        "SCALAR",
        "VEC4",
        [],
        {}
    ]);
    run(|rng| {
        let mut asset = original.clone();
        for _ in 0..rng.u8(1..=2) {
            let Some(value) = asset.json.pointer_mut(rng.choice(&places).unwrap()) else {
                continue;
            };
            match value {
                Value::Object(fields) if rng.u8(..4) > 0 => fields.retain(|_, _| rng.u8(..3) > 0),
                Value::Array(items) if !items.is_empty() && rng.bool() => items.push(items[0].clone()),
                Value::Number(_) if rng.u8(..3) > 0 => *value = json!(rng.u8(..8)),
                _ => *value = rng.choice(odd.as_array().unwrap()).unwrap().clone(),
            }
        }
        asset.glb()
    });
}

#[test]
fn changed_bytes_give_a_model_or_an_error() {
    let asset = everything();
    let original = asset.glb();
    let binary = original.len() - asset.binary.len();
    let words = [f32::NAN, f32::INFINITY, f32::MAX, f32::MIN, 1e-40, 0.0].map(f32::to_le_bytes);
    run(|rng| {
        let mut file = original.clone();
        for _ in 0..rng.u8(1..=4) {
            let region = rng.choice([0..20, 0..binary, binary..file.len(), binary..file.len(), binary..binary + 200]);
            let at = rng.usize(region.unwrap());
            if rng.bool() {
                file[at] = rng.u8(..);
            } else {
                file[at / 4 * 4..][..4].copy_from_slice(&rng.choice(words).unwrap());
            }
        }
        file
    });
}
