//! Completes the link of a system shaderc that does not bring its own dependencies, as Debian 12's.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const MISSING_LIBRARIES: [&str; 8] = [
    "glslang",
    "MachineIndependent",
    "GenericCodeGen",
    "OSDependent",
    "OGLCompiler",
    "SPIRV",
    "SPIRV-Tools-opt",
    "SPIRV-Tools",
];

fn main() {
    // The crate remembers where its GLSL is. An absolute path here rebuilds it when it is moved.
    let folder = env::var("CARGO_MANIFEST_DIR").expect("cargo sets it");
    println!("cargo::rerun-if-changed={folder}/build.rs");
    println!("cargo::rerun-if-env-changed=SHADERC_LIB_DIR");
    println!("cargo::rerun-if-env-changed=VULKAN_SDK");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() != Ok("linux") {
        return;
    }
    if let Some(library) = installed_library()
        && lacks_glslang(&library)
    {
        // Unlike link arguments, libraries reach every program that depends on this crate. They
        // are linked whole because only the shared library, later on the line, refers to them.
        for name in MISSING_LIBRARIES {
            println!("cargo::rustc-link-lib=static:+whole-archive,-bundle={name}");
        }
        println!("cargo::rustc-link-lib=stdc++");
    }
}

fn linker() -> Command {
    Command::new(env::var_os("RUSTC_LINKER").unwrap_or("cc".into()))
}

/// The `libshaderc.so` that `shaderc-sys` links, if that is the library that it picks.
fn installed_library() -> Option<PathBuf> {
    let chosen = env::var_os("SHADERC_LIB_DIR")
        .map(PathBuf::from)
        .or_else(|| Some(PathBuf::from(env::var_os("VULKAN_SDK")?).join("lib")));
    let library = match chosen {
        Some(folder) => folder.join("libshaderc.so"),
        None => {
            let found = linker().arg("-print-file-name=libshaderc.so").output().ok()?;
            String::from_utf8(found.stdout).ok()?.trim().into()
        }
    };
    let has_better = library.with_file_name("libshaderc_shared.so").exists();
    (library.is_file() && !has_better).then_some(library)
}

/// Tries the link, so that a mended package needs no change here.
fn lacks_glslang(library: &std::path::Path) -> bool {
    let probe = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it")).join("probe.so");
    let linked = linker()
        .args(["-shared", "-Wl,--no-allow-shlib-undefined,--no-as-needed", "-o"])
        .args([&probe, library])
        .output();
    linked.is_ok_and(|linked| !linked.status.success() && String::from_utf8_lossy(&linked.stderr).contains("glslang"))
}
