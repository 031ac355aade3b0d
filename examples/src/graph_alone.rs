//! The render graph with no features, views or render thread: rings, half of them blurred.

use stagger_framework::{Device, Format, GraphRunner, ImageDesc, Result, SamplerDesc, Size, effects};

use crate::shaders::{COMPARE_FRAG, RINGS_FRAG, compare_frag};

/// Runs one frame, and returns its pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    let mut runner = GraphRunner::new(device, 2)?;
    let pixels = runner.run(|graph| {
        let desc = ImageDesc::new(size, Format::R8G8B8A8_SRGB);
        let mut rings = graph.image("rings", desc);
        graph.raster("rings").color(&mut rings).push(&6.0f32).fullscreen(&RINGS_FRAG);

        let blurred = effects::blur(graph, &rings, 4.0);

        // `&mut` writes and `&` reads. The barriers, layouts and memory follow from that.
        let mut both = graph.image("both", desc);
        graph
            .raster("compare")
            .color(&mut both)
            .sample(compare_frag::LEFT, &rings, SamplerDesc::NEAREST)
            .sample(compare_frag::RIGHT, &blurred, SamplerDesc::NEAREST)
            .fullscreen(&COMPARE_FRAG);
        graph.read_image(&both)
    })?;
    pixels.wait()
}
