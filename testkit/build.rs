//! Compiles the test layer into a shared library, which the crate embeds.
//!
//! Cargo cannot hand one package's `cdylib` to another, so the layer uses only `std` and is
//! built by one call to the compiler.

use std::{env, ffi::OsString, path::PathBuf, process::Command};

fn main() {
    for source in ["src/layer_library.rs", "src/layer", "src/protocol"] {
        println!("cargo::rerun-if-changed={source}");
    }
    let variable = |name| env::var(name).unwrap_or_else(|_| panic!("cargo did not set {name}"));
    let mut rustc = Command::new(variable("RUSTC"));
    rustc
        .args(["src/layer_library.rs", "--crate-name=stagger_test_layer"])
        .args(["--crate-type=cdylib", "--edition=2024", "--cap-lints=allow"])
        .args(["-Cpanic=abort", "-Cstrip=debuginfo"])
        .arg(format!("-Copt-level={}", variable("OPT_LEVEL")))
        .arg(format!("--target={}", variable("TARGET")))
        .arg("-o")
        .arg(PathBuf::from(variable("OUT_DIR")).join("test_layer.bin"));
    if let Some(linker) = env::var_os("RUSTC_LINKER") {
        let mut flag = OsString::from("-Clinker=");
        flag.push(linker);
        rustc.arg(flag);
    }
    let status = rustc.status().expect("cannot start rustc");
    assert!(status.success(), "the test layer did not compile");
}
