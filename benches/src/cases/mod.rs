//! The cases of the command line.

mod by_hand;
pub mod frame;
pub mod graph;
pub mod pipeline;
pub mod sprites;

mod shaders {
    use stagger_framework::Shader;
    include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
}
