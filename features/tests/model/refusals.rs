use serde_json::json;
use stagger_features::model::Model;
use stagger_features::model::ModelErrorKind::{Invalid, Io, Unsupported};

use super::asset::*;

#[test]
fn a_file_cut_at_any_length_is_refused() {
    let asset = Asset::triangle();
    for file in [asset.glb(), asset.embedded().into_bytes()] {
        assert_refused(load_bytes([]), Invalid, "empty");
        for length in 4..file.len() {
            assert_refused(load_bytes(&file[..length]), Invalid, "truncated");
        }
    }
}

#[test]
fn other_formats_and_encodings_are_named() {
    let text = Asset::triangle().embedded();
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    for (file, kind, cause) in [
        (utf16(&format!("\u{feff}{text}"), u16::to_le_bytes), Unsupported, "UTF-16"),
        (utf16(&text, u16::to_be_bytes), Unsupported, "UTF-16"),
        (b"{\n\"name\": \"caf\xe9\"}".into(), Invalid, "line 2 is not UTF-8"),
        (br#"{"asset": {"version": "1.0"}, "nodes": {"root": {}}}"#.into(), Unsupported, "this is glTF 1.0"),
        (br#"{"asset": {"version": "2.1", "minVersion": "2.1"}}"#.into(), Unsupported, "this is glTF 2.1"),
        (b"glTF\x01\0\0\0\x0c\0\0\0".into(), Unsupported, "glTF 1.0"),
        (b"glTF\x02\0\0\0\0\0\0\0".into(), Invalid, "no JSON chunk"),
        (b"{\"extras\": NaN}".into(), Invalid, "NaN"),
        (b"{}".into(), Invalid, "no \"asset\""),
        (b" \r\n".into(), Invalid, "empty"),
        (red_png(), Invalid, "not glTF"),
        (b"version https://git-lfs.github.com/spec/v1".into(), Invalid, "Git LFS"),
        (format!("{{\"asset\":{{\"version\":{}", "[".repeat(100_000)).into(), Invalid, "recursion limit"),
    ] {
        assert_refused(load_bytes(file), kind, cause);
    }
}

#[test]
fn a_required_extension_is_refused_by_name() {
    let asset = Asset::triangle().with("/extensionsRequired", json!(["KHR_draco_mesh_compression"]));
    assert_refused(asset.try_load(), Unsupported, "KHR_draco_mesh_compression");
}

#[test]
fn a_remote_uri_is_refused() {
    for uri in ["https://example.invalid/a", "FTP://example.invalid/a", "//example.invalid/a", "\\\\example.invalid\\a"]
    {
        assert_refused(load_bytes(Asset::triangle().text(uri)), Unsupported, "remote");
        assert_refused(Asset::textured(uri).try_load(), Unsupported, uri);
    }
}

#[test]
fn a_missing_or_short_buffer_is_named() {
    let (folder, asset) = (Folder::new("buffer"), Asset::triangle());
    let path = folder.write("model.gltf", asset.text("data.bin"));
    assert_refused(Model::load(&path), Io, "buffer 0: \"data.bin\": the file is missing");
    folder.write("data.bin", &asset.binary[..20]);
    assert_refused(Model::load(&path), Invalid, "\"data.bin\" is truncated: it has 20 of its 36 bytes");
    assert_refused(load_bytes(asset.json.to_string()), Invalid, "buffer 0: it is missing");
    assert_refused(load_bytes(asset.text("data:;base64,@@@@")), Invalid, "base64");
    assert_refused(Model::load(&folder.0), Io, "a folder");
}

#[test]
fn every_reference_out_of_range_is_named() {
    for (pointer, what) in [
        ("/scene", "default scene"),
        ("/scenes/0/nodes/0", "scene 0: node"),
        ("/nodes/0/children/0", "node 0: child node"),
        ("/nodes/0/mesh", "node 0: mesh"),
        ("/nodes/0/skin", "node 0: skin"),
        ("/nodes/1/camera", "node 1: camera"),
        ("/nodes/2/extensions/KHR_lights_punctual/light", "node 2: light"),
        ("/nodes/3/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION", "node 3: accessor"),
        ("/meshes/0/primitives/0/material", "mesh 0: primitive 0: material"),
        ("/meshes/0/primitives/0/indices", "indices: accessor"),
        ("/meshes/0/primitives/0/attributes/POSITION", "POSITION: accessor"),
        ("/meshes/0/primitives/0/targets/0/POSITION", "a morph target: accessor"),
        ("/accessors/0/bufferView", "accessor 0: buffer view"),
        ("/bufferViews/0/buffer", "buffer view 0: buffer"),
        ("/materials/0/normalTexture/index", "material 0: texture"),
        ("/textures/1/source", "texture 1: image"),
        ("/textures/1/sampler", "texture 1: sampler"),
        ("/images/1/bufferView", "image 1: buffer view"),
        ("/skins/0/joints/0", "skin 0: joint node"),
        ("/animations/1/channels/0/sampler", "animation 1: channel 0: sampler"),
        ("/animations/1/channels/0/target/node", "channel 0: node"),
        ("/animations/1/samplers/0/input", "input: accessor"),
    ] {
        assert_refused(
            everything().with(pointer, json!(99)).try_load(),
            Invalid,
            &format!("{what} 99 is out of range"),
        );
    }
}

#[test]
fn data_that_does_not_fit_together_is_named() {
    for (pointer, value, cause) in [
        ("/accessors/0/count", json!(4), "accessor 0: bytes 0 to 48 are out of range"),
        ("/accessors/0/byteOffset", json!(u64::MAX), "out of range"),
        ("/accessors/0/count", json!(-1), "at line 1"),
        ("/accessors/0/type", json!("VEC2"), "holds Vec2, not Vec3"),
        ("/accessors/0/componentType", json!(5124), "componentType"),
        ("/accessors/1/count", json!(2), "has 2 elements for 3 vertices"),
        ("/accessors/6/componentType", json!(F32), "unsigned integers"),
        ("/accessors/7/count", json!(1), "sparse: index 1 is out of range"),
        ("/bufferViews/0/byteLength", json!(1 << 30), "buffer view 0: bytes"),
        ("/bufferViews/0/byteStride", json!(4), "4 apart"),
        ("/bufferViews/0/byteStride", json!(u32::MAX), "out of range"),
        ("/skins/0/joints", json!([1]), "joint 1 of mesh 0 is out of range"),
        ("/skins/0/joints", json!([1, 2, 3]), "2 inverse bind matrices for 3 joints"),
        ("/nodes/1/translation", json!([1e39, 0, 0]), "not finite"),
        ("/animations/2/samplers/0/interpolation", json!("LINEAR"), "need 6 numbers, not 18"),
        ("/meshes/0/primitives/0/targets", json!([{}, {}]), "1 weights a key for 2 morph targets"),
    ] {
        assert_refused(everything().with(pointer, value).try_load(), Invalid, cause);
    }
    let mut asset = Asset::triangle();
    asset.animate(0, "scale", "LINEAR", &[1., 0.], &[1.0; 6]);
    assert_refused(asset.try_load(), Invalid, "not in order");
    asset.indices(&[0, 1, 3]);
    assert_refused(asset.try_load(), Invalid, "primitive 0: index 3 is out of range (there are 3 vertices)");
    assert_refused(Asset::with_positions(&[f32::NAN; 9]).try_load(), Invalid, "not finite");
}

#[test]
fn nodes_must_form_a_forest() {
    for (children, cause) in [
        (vec![vec![0]], "cycle"),
        (vec![vec![1], vec![0]], "cycle"),
        (vec![vec![], vec![0, 2], vec![1]], "cycle"),
        (vec![vec![1], vec![2], vec![1]], "node 1 is part of a cycle"),
        (vec![vec![1, 2], vec![3], vec![3], vec![]], "node 3 has two parents"),
        (vec![vec![1, 1], vec![]], "twice"),
        (vec![vec![], vec![0]], "listed as a root but has a parent"),
    ] {
        let nodes = children.iter().map(|children| json!({"children": children})).collect();
        assert_refused(Asset::triangle().with("/nodes", nodes).try_load(), Invalid, cause);
    }
}
