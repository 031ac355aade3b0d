//! A game that uses the feature in [`beams`](crate::beams).

use stagger_framework::glam::Vec3;
use stagger_framework::{Device, Format, ImageDesc, Renderer, Result, Size, View, read_image};

use crate::beams::{Beam, Beams, Glow};

struct Turret {
    position: Vec3,
    aim: Vec3,
    color: Vec3,
}

/// Renders three turrets' beams, which cross at the origin, and returns the pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let mut renderer = Renderer::<[Turret]>::builder(device)
        .feature(Beams, |turrets, beams| {
            for turret in turrets {
                beams.push(Beam { ends: [turret.position, turret.aim], color: turret.color, width: 0.4 });
            }
            Ok(())
        })
        .graph(|graph, frame| {
            for camera in frame.cameras() {
                let mut target = graph.target(camera);
                graph.raster("glow").color(&mut target).draw_phase::<Glow>(camera);
            }
            Ok(())
        })
        .target(&screen)
        .build()?;

    let turrets = [(Vec3::X, Vec3::X), (Vec3::Y, Vec3::Y), (Vec3::new(1.0, 1.0, 0.0), Vec3::Z)]
        .map(|(direction, color)| Turret { position: direction * -1.5, aim: direction * 1.5, color });
    renderer.render(&turrets, &[View::orthographic(4.0, 0.1, 10.0).look_at(Vec3::Z * 5.0, Vec3::ZERO)])?;
    renderer.finish()?;
    read_image(device, &screen)
}
