//! A game that outlives its device. The test layer loses each one after a few frames.
//!
//! Everything made from the device is kept in one struct, apart from the game's own state, so
//! recovering is dropping that struct and building it again.

use stagger_framework::{Device, ErrorKind, Format, Image, ImageDesc, Renderer, Result, View, read_image};
use stagger_testkit::{Driver, TestDevice};

const TICKS: u8 = 12;

struct Graphics {
    renderer: Renderer<()>,
    /// A window's `Swapchain` would go here, with the meshes and textures.
    screen: Image,
}

impl Graphics {
    fn new(device: &Device) -> Result<Self> {
        let screen = device.create_image("screen", &ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM))?;
        let builder = Renderer::builder(device).target(&screen).graph(|graph, frame| {
            for view in frame.cameras() {
                let mut target = graph.target(view);
                graph.raster("clear").clear_color(&mut target, view.background()).finish();
            }
            Ok(())
        });
        Ok(Self { renderer: builder.build()?, screen })
    }
}

/// Plays on from `tick`, and returns the last frame's pixel.
fn play(device: &Device, tick: &mut u8) -> Result<Vec<u8>> {
    let mut graphics = Graphics::new(device)?;
    loop {
        let view = View::perspective(1.0, 0.1).background([f32::from(*tick) / 255.0, 0.0, 0.0, 1.0]);
        match graphics.renderer.render(&(), &[view]) {
            // Only one frame was lost. A game would free some memory here.
            Err(error) if error.kind() == ErrorKind::OutOfMemory => eprintln!("{error}"),
            outcome => outcome?,
        }
        if *tick == TICKS {
            graphics.renderer.finish()?;
            return read_image(device, &graphics.screen);
        }
        *tick += 1;
    }
}

fn main() -> Result {
    let mut tick = 0;
    loop {
        // In a game: `Device::builder().build()?`.
        let device = TestDevice::new(Driver::SwiftShader);
        device.faults().lose_device(8);
        match play(&device, &mut tick) {
            Err(error) if error.kind() == ErrorKind::DeviceLost => println!("tick {tick}: {error}; starting again"),
            outcome => return outcome.map(|pixel| println!("tick {tick}: the last pixel is {pixel:?}")),
        }
    }
}
