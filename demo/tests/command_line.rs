use serde_json::json;
use stagger_testkit::{Driver, TestDevice};

use crate::model;
use crate::support::{Folder, assert_mentions, printed, red_pixels};

#[test]
fn wrong_usage_is_status_two_and_names_the_flag() {
    let folder = Folder::new();
    for flags in [
        "--size 0x0",
        "--size 64",
        "--size 64x-1",
        "--frames 0",
        "--threads 0",
        "--camera 1,2",
        "--camera 1,2,3,4",
        "--camera NaN,0,0",
        "--look-at 0,inf,0",
        "--fov 0",
        "--fov -5",
        "--fov 180",
        "--fov NaN",
        "--time -1",
        "--path sideways",
        "--mod no-such-mod",
        "--msaa --path deferred",
        "--scene 1",
        "--unheard-of",
    ] {
        assert_mentions(&folder.run(flags, 2), &[flags.split(' ').next().unwrap()]);
    }
}

#[test]
fn help_and_the_list_of_mods_need_no_driver() {
    let folder = Folder::new();
    let without_driver =
        |flags| printed(folder.command(flags).env("VK_ICD_FILENAMES", "none.json").output().unwrap(), 0);
    assert_mentions(&without_driver("--help"), &["--headless", "Exit status"]);
    assert_mentions(&without_driver("--list-mods"), &stagger_demo::mods::names().collect::<Vec<_>>());
}

#[test]
fn with_no_driver_it_says_what_to_install() {
    let output = Folder::new().command("--headless").env("VK_ICD_FILENAMES", "none.json").output().unwrap();
    assert_mentions(&printed(output, 1), &["Vulkan", "mesa-vulkan-drivers"]);
}

#[test]
fn a_file_that_cannot_be_read_or_written_is_status_one_and_is_named() {
    let folder = Folder::new();
    folder.write("cube.gltf", model::cube());
    folder.write("empty.glb", "");
    folder.write("cut.gltf", &model::cube().to_string()[..200]);
    for (flags, parts) in [
        ("absent.glb", ["absent.glb", "missing"]),
        ("empty.glb", ["empty.glb", "is empty"]),
        ("cut.gltf", ["cut.gltf", "JSON"]),
        ("cube.gltf --animation walk", ["cube.gltf", "`walk`; it has 0 \"lift\""]),
        ("cube.gltf --scene 1", ["cube.gltf", "no scene `1`"]),
        ("cube.gltf --environment cut.gltf", ["cut.gltf", "Radiance"]),
        ("cube.gltf --out absent/a.png", ["absent/a.png", "folder"]),
        ("cube.gltf --stats ..", ["cannot write ..", "directory"]),
        ("cube.gltf --size 99999x1", ["99999", "picture"]),
        ("cube.gltf --adapter voodoo", ["voodoo", "llvmpipe"]),
    ] {
        assert_mentions(
            &folder.run(&format!("--headless --adapter llvmpipe --size 8x8 --frames 1 {flags}"), 1),
            &parts,
        );
    }
}

#[test]
fn with_no_display_it_finds_a_driver_writes_a_picture_and_says_where() {
    let folder = Folder::new();
    let mut cube = model::cube();
    cube["extensionsUsed"] = json!(["EXT_unheard_of"]);
    folder.write("cube.gltf", cube);
    let text = folder.run("cube.gltf --size 32x24 --frames 3 --camera -3,2,5 --look-at -0.1,0,0 --report graph.dot", 0);
    assert_mentions(&text, &["no display", folder.0.join("stagger-demo.png").to_str().unwrap()]);
    assert_eq!(text.matches("EXT_unheard_of").count(), 1, "{text}");
    assert!(red_pixels(&folder.picture("stagger-demo.png")) > 20);
    assert!(folder.text("graph.dot").starts_with("digraph"));
    assert!(folder.0.join("cache/stagger/demo-pipelines.bin").is_file());
}

#[test]
fn no_post_leaves_only_tone_mapping() {
    let folder = Folder::new();
    folder.write("cube.gltf", model::cube());
    for (flag, has_effects) in [("", true), ("--no-post", false)] {
        let flags =
            "cube.gltf --headless --adapter llvmpipe --size 16x16 --frames 1 --path deferred --report graph.json";
        folder.run(&format!("{flags} {flag}"), 0);
        let passes = folder.json("graph.json")["passes"].to_string();
        assert!(passes.contains("tonemap"));
        for effect in ["taa", "bloom", "ambient occlusion"] {
            assert_eq!(passes.to_lowercase().contains(effect), has_effects, "{effect}");
        }
    }
}

#[test]
fn the_bisecting_switches_change_the_plan_and_no_byte() {
    let folder = Folder::new();
    let three_queues = TestDevice::builder(Driver::Lavapipe).unvalidated().three_queues().environment().unwrap();
    let run = |flags: &str| {
        let common = "--headless --frames 4 --size 64x36 --path deferred --out a.png --stats a.json --report a.html";
        printed(folder.command(&format!("{common} {flags}")).envs(three_queues.clone()).output().unwrap(), 0);
        (std::fs::read(folder.0.join("a.png")).unwrap(), folder.json("a.json"))
    };
    let (bytes, stats) = run("");
    assert!(run("--threads 5").0 == bytes);
    let (plain_bytes, plain) = run("--serial --threads 1 --no-aliasing --no-async-compute");
    assert!(plain_bytes == bytes);

    let figure = |name: &str| stats[name].as_u64().unwrap();
    assert_eq!(figure("frames"), 4);
    assert!(
        figure("draw_calls") > figure("passes") && figure("passes") > 10 && figure("plan_compiles") <= 2,
        "{stats}"
    );
    assert!(figure("transient_bytes_floor") <= figure("transient_bytes"), "{stats}");
    assert!(figure("transient_bytes") < figure("transient_bytes_unaliased"), "{stats}");
    assert!(plain["transient_bytes"].as_u64().unwrap() > figure("transient_bytes"), "{plain}");
    assert!(stats["submissions"][1] != 0 && plain["submissions"][1] == 0, "{stats} {plain}");
    assert_mentions(&folder.text("a.html"), &["<html", "cloth"]);
}
