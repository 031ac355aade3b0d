//! A first triangle: a renderer whose graph is one pass.

use stagger_framework::{Device, Format, ImageDesc, RasterDesc, Renderer, Result, Size, View, read_image};

use crate::shaders::{COLOR_FRAG, TRIANGLE_VERT};

/// Renders one frame, and returns its pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    // For a window, this is a `Swapchain`.
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let mut renderer = Renderer::builder(device)
        .target(&screen)
        .graph(|graph, frame| {
            for camera in frame.cameras() {
                let mut target = graph.target(camera);
                let pipeline = RasterDesc::new(&TRIANGLE_VERT, &COLOR_FRAG);
                graph.raster("triangle").color(&mut target).draw(&pipeline, 0..3, 0..1);
            }
            Ok(())
        })
        .build()?;

    renderer.render(&(), &[View::perspective(1.0, 0.1)])?;
    renderer.finish()?;
    read_image(device, &screen)
}
