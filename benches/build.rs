//! Compiles the shaders of the graph case.

fn main() {
    stagger_shaders::compile("shaders");
}
