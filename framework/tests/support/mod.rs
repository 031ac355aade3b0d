//! What the tests of every topic share.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use stagger_framework::Shader;

/// Compiles GLSL, once for each text. `#version 460` is put in front, `<stagger/...>` can be
/// included, and the extension of `name` gives the stage.
pub fn shader(name: &str, glsl: &str) -> &'static Shader {
    static COMPILED: Mutex<BTreeMap<(String, String), &'static Shader>> = Mutex::new(BTreeMap::new());
    COMPILED.lock().entry((name.to_owned(), glsl.to_owned())).or_insert_with(|| {
        let spirv = stagger_shaders::Build::new().compile_text(name, &format!("#version 460\n{glsl}")).unwrap();
        Box::leak(Box::new(Shader::from_spirv(name, &spirv).unwrap()))
    })
}

/// Counts the allocations of every thread, so a test that reads it runs `alone`.
#[global_allocator]
pub static HEAP: stagger_testkit::CountingAllocator = stagger_testkit::CountingAllocator::new();
