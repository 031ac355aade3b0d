use serde_json::{Value, json};
use stagger_features::model::ModelErrorKind::Limit;
use stagger_features::model::{Limits, Loader, Pose};

use super::asset::*;

fn chain(length: usize) -> Asset {
    let nodes = (1..=length).map(|next| if next < length { json!({"children": [next]}) } else { json!({"mesh": 0}) });
    Asset::triangle().with("/nodes", nodes.collect())
}

#[test]
fn each_limit_admits_its_value_and_refuses_the_next() {
    type Field = fn(&mut Limits) -> &mut u64;
    let file = everything().glb();
    let objects = everything().json.to_string().matches('{').count() as u64 - 1; // One brace is in a name.
    let fields: [(&str, Field, u64); 8] = [
        ("file_bytes", |limits| &mut limits.file_bytes, file.len() as u64),
        ("image_side", |limits| &mut limits.image_side, 19),
        ("image_pixels", |limits| &mut limits.image_pixels, 19 * 11),
        ("objects", |limits| &mut limits.objects, objects),
        ("accessor_elements", |limits| &mut limits.accessor_elements, 6),
        ("hierarchy_depth", |limits| &mut limits.hierarchy_depth, 3),
        ("placed_primitives", |limits| &mut limits.placed_primitives, 4),
        ("placed_indices", |limits| &mut limits.placed_indices, 12),
    ];
    for (name, field, needed) in fields {
        let load = |value| {
            let mut limits = Limits::default();
            *field(&mut limits) = value;
            Loader::new().limits(limits).load_bytes("test.glb", &file)
        };
        load(needed).unwrap();
        assert_refused(load(needed - 1), Limit, name);
    }
    let mut limits = Limits::default();
    limits.memory_bytes = 10_000;
    assert_refused(Loader::new().limits(limits).load_bytes("test.glb", &file), Limit, "memory_bytes");
}

#[test]
fn depth_takes_no_stack() {
    let file = chain(20_000).glb();
    assert_refused(load_bytes(&file), Limit, "hierarchy_depth");
    let mut limits = Limits::default();
    limits.hierarchy_depth = 20_000;
    let load = move || Pose::new(&Loader::new().limits(limits).load_bytes("deep.glb", &file).unwrap()).bounds(0);
    assert!(std::thread::Builder::new().stack_size(256 << 10).spawn(load).unwrap().join().unwrap().is_some());
}

/// A PNG that has only its header.
fn huge_png(side: u32) -> Vec<u8> {
    let mut file = Vec::new();
    drop(png::Encoder::new(&mut file, side, side).write_header().unwrap());
    file
}

fn list(count: usize, item: impl FnMut(usize) -> Value) -> Value {
    (0..count).map(item).collect()
}

/// A material for each of these images.
fn textured_many(count: usize, image: impl FnMut(usize) -> Value) -> Asset {
    Asset::triangle()
        .with("/images", list(count, image))
        .with("/textures", list(count, |index| json!({"source": index})))
        .with("/materials", list(count, |index| json!({"emissiveTexture": {"index": index}})))
}

/// Small files that ask for gigabytes, each with the cause that it is refused for.
pub fn bombs() -> Vec<(Vec<u8>, &'static str)> {
    let positions = |count: u64| {
        Asset::triangle().with("/accessors/0", json!({"componentType": F32, "type": "VEC3", "count": count}))
    };
    let instanced = |count| {
        let mut asset = Asset::triangle();
        let attributes = json!({"attributes": {"SCALE": asset.zeros("VEC3", count)}});
        asset.with("/nodes/0/extensions", json!({"EXT_mesh_gpu_instancing": attributes}))
    };

    let mut primitives = positions(3_000_000);
    let distinct = list(200, |_| json!({"attributes": {"POSITION": 0, "NORMAL": primitives.zeros("VEC3", 3_000_000)}}));
    let primitives = primitives.with("/meshes/0/primitives", distinct);

    let mut views = Asset::triangle();
    let images = textured_many(100, |_| json!({"bufferView": views.view(&huge_png(8192))}));
    let images = Asset { binary: views.binary, ..images }
        .with("/buffers", views.json["buffers"].take())
        .with("/bufferViews", views.json["bufferViews"].take());

    let mut channels = everything();
    let (input, output) = (channels.zeros("SCALAR", 10_000_000), channels.zeros("VEC3", 10_000_000));
    channels.json["animations"][2] = json!({"samplers": [{"input": input, "output": output}],
        "channels": list(100, |_| json!({"sampler": 0, "target": {"node": 0, "path": "scale"}}))});

    let mut wide_jpeg = jpeg(&[0], false);
    let frame = wide_jpeg.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    wide_jpeg[frame + 5..frame + 9].fill(0xfd);

    let placed = |asset: Asset| asset.with("/nodes", list(2100, |_| json!({"mesh": 0})));
    let targets = |count, target: Value| list(count, |_| target.clone());
    let mut rigged = instanced(100_000);
    rigged.primitive()["attributes"]["JOINTS_0"] = json!(rigged.accessor("VEC4", U16, &[u16::MAX; 12]));
    rigged.attribute("WEIGHTS_0", "VEC4", &[0.25; 12]);
    let bombs = [
        (rigged, "the instances, joints and morph weights"),
        (positions(3_000_000).with(&format!("{PRIMITIVE}/targets"), targets(500, json!({}))), "the meshes"),
        (positions(4_000_000_000), "accessor_elements"),
        (positions(u64::MAX), "accessor_elements"),
        (primitives, "the meshes"),
        (
            positions(3_000_000).with(&format!("{PRIMITIVE}/targets"), targets(500, json!({"POSITION": 0}))),
            "the meshes",
        ),
        (
            placed(
                Asset::triangle().with("/meshes/0/primitives", targets(2100, json!({"attributes": {"POSITION": 0}}))),
            ),
            "placed_primitives",
        ),
        (instanced(60_000_000), "placed_primitives"),
        (Asset::textured(&data_uri(&huge_png(60_000))), "image_side"),
        (Asset::textured(&data_uri(&huge_png(16_384))), "image_pixels"),
        (Asset::textured(&data_uri(&wide_jpeg)), "image_side"),
        (images, "the images"),
        (channels, "the animations"),
        (
            Asset::triangle().with("/buffers", targets(100, json!({"uri": "large.bin", "byteLength": 1 << 29}))),
            "the buffers",
        ),
    ];
    bombs.into_iter().map(|(asset, cause)| (asset.glb(), cause)).collect()
}

#[cfg(target_os = "linux")]
#[test]
fn bombs_are_refused_under_a_two_gibibyte_cap() {
    const CAPPED: &str = "STAGGER_TEST_MEMORY_CAPPED";
    if std::env::var_os(CAPPED).is_none() {
        let output = std::process::Command::new("sh")
            .args(["-c", "ulimit -v 2097152 && exec \"$@\"", "sh"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", "model::limits::bombs_are_refused_under_a_two_gibibyte_cap"])
            .env(CAPPED, "1")
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        return;
    }
    assert!(Vec::<u8>::new().try_reserve(2 << 30).is_err(), "the cap is not in force");
    for (file, cause) in bombs() {
        assert_refused(load_bytes(file), Limit, cause);
    }

    let folder = Folder::new("capped");
    let hollow = folder.write("hollow.glb", "");
    std::fs::File::options().write(true).open(&hollow).unwrap().set_len(3 << 30).unwrap();
    assert_refused(Loader::new().load(&hollow), Limit, "file_bytes");
    // Within the limits, but more than the process can have.
    let mut limits = Limits::default();
    limits.file_bytes = u64::MAX;
    assert_refused(Loader::new().limits(limits).load(&hollow), Limit, "more memory than this process can get");
    let large =
        Asset::triangle().with("/accessors/0", json!({"componentType": F32, "type": "VEC3", "count": 60_000_000}));
    assert_refused(large.try_load(), Limit, "more memory than this process can get");
    // So is the sum of many files, each of them small. All but 100 MB is taken first, to get there soon.
    let mut taken: Vec<Vec<u8>> = std::iter::from_fn(|| {
        let mut block = Vec::new();
        block.try_reserve_exact(50 << 20).ok().map(|()| block)
    })
    .collect();
    taken.truncate(taken.len() - 2);
    folder.write("a.png", [red_png(), vec![0; 4 << 20]].concat());
    let spellings = textured_many(100, |index| json!({"uri": "./".repeat(index) + "a.png"}));
    assert_refused(Loader::new().load(folder.write("many.glb", spellings.glb())), Limit, "than this process can get");
    assert!(everything().try_load().is_ok());
}
