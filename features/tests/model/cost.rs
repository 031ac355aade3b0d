//! What loading and posing ask of the allocator.

use serde_json::json;
use stagger_features::model::Pose;
use stagger_testkit::alone;

use super::asset::*;
use crate::HEAP;

/// The most bytes that `work` holds at once.
fn peak_bytes(work: impl FnOnce()) -> u64 {
    HEAP.take_peak_bytes();
    let before = HEAP.live_bytes();
    work();
    HEAP.take_peak_bytes() - before
}

#[test]
fn posing_allocates_nothing() {
    let mut pose = Pose::new(&everything().load());
    let allocations = HEAP.count_on_this_thread(|| {
        pose.sample_many([(0, 0.5), (1, 0.5), (2, 0.5)]).unwrap();
        assert!(pose.bounds(0).is_some());
        pose.reset();
    });
    assert_eq!(allocations, 0);
}

#[test]
fn a_bomb_is_refused_before_its_memory_is_allocated() {
    alone(|| {
        for (file, cause) in super::limits::bombs() {
            let peak = peak_bytes(|| assert!(load_bytes(&file).is_err()));
            assert!(peak < 8 << 20, "{peak} bytes before the refusal for {cause}");
        }
    });
}

/// Each triangle is a node and a mesh of its own, cut from one shared accessor, with a normal map.
fn pieces(count: u32) -> Vec<u8> {
    let mut asset = Asset::textured(&data_uri(&red_png())).with("/materials/0/normalTexture", json!({"index": 0}));
    let corners = |i: u32| [i as f32, 0., 0., i as f32, 1., 0., i as f32, 0., 1.];
    asset.attribute("POSITION", "VEC3", &(0..count).flat_map(corners).collect::<Vec<_>>());
    asset.attribute("TEXCOORD_0", "VEC2", &[0., 1., 1., 1., 0., 0.].repeat(count as usize));
    for piece in 0..count {
        asset.indices(&[0, 1, 2].map(|corner| piece * 3 + corner));
        let mesh = asset.push("meshes", asset.json["meshes"][0].clone());
        asset.push("nodes", json!({"mesh": mesh}));
    }
    asset.glb()
}

#[test]
fn ten_times_the_primitives_of_one_accessor_cost_ten_times_the_memory() {
    alone(|| {
        let [small, large] = [pieces(100), pieces(1000)].map(|file| {
            let load = || drop(load_bytes(&file).unwrap());
            [HEAP.count_on_this_thread(load), peak_bytes(load)]
        });
        for (small, large) in small.into_iter().zip(large) {
            assert!((5 * small..12 * small).contains(&large), "{small} grew to {large}");
        }
    });
}
