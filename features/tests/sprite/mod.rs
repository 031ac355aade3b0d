//! Sprites, on both drivers.

mod batches;
#[cfg(all(feature = "cloth", feature = "mesh", feature = "standard"))]
mod interleaving;
mod placement;
mod textures;

use glam::{Vec2, Vec3};
use stagger_features::sprite::{Atlas, Region, Sprite, Sprites};
use stagger_framework::{Device, Frame, Graph, Image, Rect, Renderer, Result, View};
use stagger_testkit::{TestDevice, on_each_driver};

use crate::canvas::{Pixels, flat_camera, float_image, unlit_graph};

/// A 4x4 screen, and an atlas of two rows: red, green and blue, white.
struct Stage {
    renderer: Renderer<[Sprite]>,
    sprites: Sprites,
    atlas: Atlas,
    screen: Image,
    device: Device,
}

impl Stage {
    fn new(device: &Device, graph: fn(&mut Graph, &Frame) -> Result) -> Self {
        let (sprites, screen) = (Sprites::new(device), float_image(device, (4, 4)));
        let texels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];
        let atlas = sprites.atlas("corners", (2, 2), texels.as_flattened()).unwrap();
        let renderer = Renderer::<[Sprite]>::builder(device).target(&screen).graph(graph);
        let renderer = renderer.feature(sprites.feature(), |world, packet| {
            packet.extend(world.iter().copied());
            Ok(())
        });
        Self { renderer: renderer.build().unwrap(), sprites, atlas, screen, device: device.clone() }
    }

    fn texel(&self, x: u32, y: u32) -> Region {
        self.atlas.region(Rect::new(x, y, (1, 1))).unwrap()
    }

    /// Fills the screen at this Z.
    fn sheet(&self, z: f32, tint: [f32; 4]) -> Sprite {
        Sprite::world(self.texel(1, 1), Vec3::Z * z, Vec2::splat(4.0)).tint(tint)
    }

    fn show(&mut self, sprites: &[Sprite]) -> Pixels {
        self.show_in(sprites, &[flat_camera(4.0)])
    }

    fn show_in(&mut self, sprites: &[Sprite], views: &[View]) -> Pixels {
        self.renderer.render(sprites, views).unwrap();
        self.renderer.finish().unwrap();
        Pixels::read(&self.device, &self.screen)
    }

    fn draws(&self) -> u64 {
        self.renderer.stats().graph.commands.draws.into()
    }
}

fn on_each_stage(test: impl Fn(&mut Stage) + Sync) {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).three_queues().build();
        test(&mut Stage::new(&device, unlit_graph::<1>));
    });
}
