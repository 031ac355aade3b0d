//! A small glTF file.

use serde_json::{Value, json};
use stagger_features::model::MeshData;

/// A red matte cube with edges of 1, and an animation that lifts it by 2 over 2 seconds.
pub fn cube() -> Value {
    let cube = MeshData::cube(1.0);
    let corners: Vec<_> = cube.indices().iter().map(|index| cube.positions()[*index as usize]).collect();
    let (times, heights) = ([0.0, 2.0], [0.0, 0.0, 0.0, 0.0, 2.0, 0.0]);
    let numbers: Vec<f32> = [bytemuck::cast_slice(&corners), &times[..], &heights].concat();
    let escaped: String = bytemuck::cast_slice::<_, u8>(&numbers).iter().map(|byte| format!("%{byte:02x}")).collect();
    let (bytes, keys) = (numbers.len() * 4, corners.len() * 12);
    json!({
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": bytes, "uri": format!("data:application/octet-stream,{escaped}")}],
        "bufferViews": [{"buffer": 0, "byteLength": bytes}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": corners.len(),
                "min": [-0.5, -0.5, -0.5], "max": [0.5, 0.5, 0.5]},
            {"bufferView": 0, "byteOffset": keys, "componentType": 5126, "type": "SCALAR", "count": 2,
                "min": [0], "max": [2]},
            {"bufferView": 0, "byteOffset": keys + 8, "componentType": 5126, "type": "VEC3", "count": 2},
        ],
        "materials": [{"pbrMetallicRoughness": {"baseColorFactor": [0.8, 0.0, 0.0, 1.0], "metallicFactor": 0.0}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "nodes": [{"mesh": 0}],
        "animations": [{
            "name": "lift",
            "samplers": [{"input": 1, "output": 2}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
        }],
    })
}
