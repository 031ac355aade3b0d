//! Files as people and tools save them, and what their URIs may reach.

use stagger_features::model::ModelErrorKind::{Io, OutsideFolder};
use stagger_features::model::{Loader, Model};

use super::asset::*;

#[test]
fn other_spellings_of_a_file_load_as_the_clean_one_does() {
    let asset = everything();
    let (clean, text) = (asset.load(), asset.embedded());
    assert!(clean.warnings().is_empty());
    let uri = data_uri(&asset.binary);
    let escaped: String = asset.binary.iter().map(|byte| format!("%{byte:02x}")).collect();
    let json = asset.json.to_string();
    for (form, bytes) in [
        ("embedded", text.clone().into_bytes()),
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("integers as decimals", text.replace("\": 3,", "\": 3.0,").replace("5126", "5.126e3").into()),
        ("data URI in capitals", asset.text(&uri.replace("data:", "DATA:").replace(";base64", ";BASE64")).into()),
        (
            "base64 in lines, unpadded",
            asset.text(&format!("{}\n{}", &uri[..80], uri[80..].trim_end_matches('='))).into(),
        ),
        ("data URI without base64", asset.text(&format!("data:,{escaped}")).into()),
        ("unknown chunk", glb(&[(b"JSON", json.as_bytes()), (b"BIN\0", &asset.binary), (b"MORE", b"1234")])),
        ("JSON padded with zeros", glb(&[(b"JSON", format!("{json}\0\0").as_bytes()), (b"BIN\0", &asset.binary)])),
        ("bytes after the GLB", [asset.glb(), vec![0; 7]].concat()),
    ] {
        assert!(load_bytes(bytes).unwrap() == clean, "{form}");
    }
}

#[test]
fn awkward_names_in_paths_and_uris_are_found() {
    let folder = Folder::new("names");
    let clean = Asset::textured(&data_uri(&red_png())).load();
    for (index, (name, uri)) in [
        ("with space", "with space"),
        ("with space", "with%20space"),
        ("größe 模型", "größe 模型"),
        ("größe", "gr%C3%B6%C3%9Fe"),
        ("100%", "100%25"),
        ("100%", "100%"),
        ("literal%20name", "literal%20name"),
        ("a+b#1", "a+b#1"),
        ("maps/wood", ".\\maps\\wood"),
        ("maps/wood", "maps%5Cwood"),
        ("maps/wood", "maps/../maps/wood"),
        ("Maps/WOOD", "maps/Wood"),
    ]
    .into_iter()
    .enumerate()
    {
        let asset = Asset::textured(&format!("{uri}.PNG"));
        folder.write(&format!("my mödel {index}/{name}.PNG"), red_png());
        folder.write(&format!("my mödel {index}/{name}.bin"), &asset.binary);
        let path = folder.write(&format!("my mödel {index}/50% A.GLTF"), asset.text(&format!("{uri}.bin")));
        for confined in [false, true] {
            assert!(Loader::new().confine_to_folder(confined).load(&path).unwrap() == clean, "{uri}");
        }
    }
}

#[test]
fn a_model_in_memory_reads_files_only_from_a_folder_that_it_is_given() {
    let (folder, asset) = (Folder::new("memory"), Asset::triangle());
    folder.write("data.bin", &asset.binary);
    let text = asset.text("data.bin");
    assert_refused(load_bytes(&text), Io, "Loader::folder");
    assert!(Loader::new().folder(&folder.0).load_bytes("name", text.as_bytes()).unwrap() == asset.load());
}

#[test]
fn a_confined_loader_keeps_uris_inside_the_folder() {
    let (folder, asset) = (Folder::new("confined"), Asset::triangle());
    let outside = folder.write("mod-other/data.bin", &asset.binary);
    let path = folder.write("mod/model.gltf", "");
    let absolute = outside.to_str().unwrap().replace('\\', "/");
    let file_uri = format!("file:///{}", absolute.trim_start_matches('/'));
    let mut uris =
        vec!["../mod-other/data.bin", "..\\mod-other\\data.bin", "%2e%2e%2fmod-other/data.bin", &absolute, &file_uri];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.0.join("mod/link.bin")).unwrap();
        std::os::unix::fs::symlink(outside.parent().unwrap(), folder.0.join("mod/linked")).unwrap();
        uris.extend(["link.bin", "linked/data.bin", "LINK.bin"]);
    }
    let confined = Loader::new().confine_to_folder(true);
    for uri in uris {
        std::fs::write(&path, asset.text(uri)).unwrap();
        assert!(Model::load(&path).is_ok(), "{uri}");
        assert_refused(confined.load(&path), OutsideFolder, "outside the asset's folder");
        std::fs::write(&path, Asset::textured(uri).glb()).unwrap();
        assert_refused(confined.load(&path), OutsideFolder, "image 0");
    }
    std::fs::write(&path, asset.text("../absent.bin")).unwrap();
    assert_refused(confined.load(&path), OutsideFolder, "absent.bin");
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_device_is_refused_without_being_read() {
    let folder = Folder::new("special");
    let pipe = folder.0.join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_refused(Model::load(&pipe), Io, "not a regular file");
    for uri in ["pipe", "/dev/zero"] {
        let path = folder.write("model.gltf", Asset::triangle().text(uri));
        assert_refused(Model::load(path), Io, "not a regular file");
    }
}

#[test]
fn a_background_load_reports_rising_progress_and_then_its_result() {
    let (folder, asset) = (Folder::new("background"), everything());
    let mut loading = Loader::new().spawn(folder.write("model.glb", asset.glb()));
    let mut last = 0.0;
    while loading.poll().is_none() {
        let progress = loading.progress();
        assert!((last..=1.0).contains(&progress), "{progress} after {last}");
        last = progress;
        std::thread::yield_now();
    }
    assert_eq!(loading.progress(), 1.0);
    assert!(loading.poll().unwrap().unwrap() == asset.load());
    assert!(loading.wait().is_ok());
    assert_refused(Loader::new().spawn(folder.0.join("absent.glb")).wait(), Io, "absent.glb: the file is missing");
}
