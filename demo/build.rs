//! Compiles the example mods' shaders.

fn main() {
    stagger_shaders::compile("shaders");
}
