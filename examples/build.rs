//! Compiles the examples' GLSL.

fn main() {
    stagger_shaders::compile("shaders");
}
