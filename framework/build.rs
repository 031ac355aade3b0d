//! Compiles the shaders of the render graph's standard passes.

fn main() {
    stagger_shaders::Build::new().stock("graph").compile();
}
