//! Windows, as headless swapchains. Of the two drivers only SwiftShader has them.

mod presenting;
mod resizing;

use std::sync::mpsc;

use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, TestDeviceBuilder};

use crate::frame::scene::*;

fn swiftshader() -> TestDeviceBuilder {
    TestDevice::builder(Driver::SwiftShader).rotate_images()
}

/// Paints each camera, passes it through a half-size mip chain, and reads back what its target shows.
struct Viewer {
    renderer: Renderer<World>,
    shown: mpsc::Receiver<(Size, Format, Readback)>,
}

impl Viewer {
    fn new(builder: RendererBuilder<World>) -> Self {
        let (sender, shown) = mpsc::channel();
        let builder = builder.graph(move |graph, frame| {
            for view in frame.cameras() {
                let mut source = paint(graph, view);
                let half = graph.image("half", source.desc().scaled(0.5).with_all_mips());
                for level in 0..half.desc().mips() {
                    graph.transfer("shrink").blit(&source, &mut half.mip(level));
                    source = half.mip(level);
                }
                let mut target = graph.target(view);
                graph.transfer("show").blit(&source, &mut target);
                sender.send((target.size(), target.desc().format(), graph.read_image(&target)?)).unwrap();
            }
            Ok(())
        });
        let mut renderer = builder.build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        Self { renderer, shown }
    }

    /// Renders a frame that is all `color`.
    fn render(&mut self, color: Color, views: &[View]) -> Result {
        self.renderer.render(&[(0..4).map(|column| Column(column, color)).collect(), vec![]], views)
    }

    /// The size and the one colour of each target since the last call.
    fn shown(&mut self) -> Vec<((u32, u32), Color)> {
        self.renderer.flush().unwrap();
        let read = |(size, format, readback): (Size, Format, Readback)| {
            let mut pixels = readback.wait::<Color>().ok()?;
            pixels.dedup();
            let [[first, green, third, alpha]] = pixels[..] else { panic!("not one colour: {pixels:?}") };
            let (red, blue) = if format == Format::B8G8R8A8_SRGB { (third, first) } else { (first, third) };
            Some(((size.width, size.height), [red, green, blue, alpha]))
        };
        self.shown.try_iter().filter_map(read).collect()
    }
}
