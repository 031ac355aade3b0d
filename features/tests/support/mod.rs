//! The standard pipeline on a small float target, for tests that derive pixel values.

#![allow(dead_code, reason = "what is used depends on the cargo features")]

#[cfg(feature = "mesh")]
pub mod rig;

use glam::Vec4;
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::standard::{self, Path, Settings};
use stagger_framework::{Device, Format, Image, ImageDesc, Renderer, RendererBuilder, View, read_image};
use stagger_testkit::{Driver, Picture, TestDevice};

pub const PATHS: [Path; 2] = [Path::Forward, Path::Deferred];

/// A validated device with three queues. Make it before the stage, so that it is dropped after.
pub fn device(driver: Driver) -> TestDevice {
    TestDevice::builder(driver).three_queues().build()
}

/// Settings under which a pixel is the scene's linear colour, clamped to 1.
pub fn plain(path: Path) -> Settings {
    Settings::default().with_path(path).with_ambient_occlusion(None).with_post(PostSettings::only(ToneMapper::Clamp))
}

/// A renderer with the plan checker on, and its target.
pub struct Stage<W> {
    pub renderer: Renderer<W>,
    pub target: Image,
}

impl<W: Sync> Stage<W> {
    pub fn new(
        device: &Device,
        size: (u32, u32),
        settings: Settings,
        add_features: impl FnOnce(RendererBuilder<W>) -> RendererBuilder<W>,
    ) -> Self {
        let target = device.create_image("stage", &ImageDesc::new(size, Format::R32G32B32A32_SFLOAT)).unwrap();
        let mut renderer =
            add_features(standard::builder(device, settings).target(&target).threads(1)).build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        Self { renderer, target }
    }

    /// Renders one frame and waits for it.
    pub fn shoot(&mut self, world: &W, views: &[View]) -> Shot {
        self.renderer.render(world, views).unwrap();
        self.renderer.finish().unwrap();
        let pixels = read_image::<[f32; 4]>(self.renderer.device(), &self.target).unwrap();
        Shot { width: self.target.size().width, pixels: pixels.into_iter().map(Vec4::from).collect() }
    }
}

/// Linear pixels, by rows from the top.
#[derive(Clone, Debug, PartialEq)]
pub struct Shot {
    pub width: u32,
    pub pixels: Vec<Vec4>,
}

impl Shot {
    pub fn at(&self, x: u32, y: u32) -> Vec4 {
        self.pixels[(y * self.width + x) as usize]
    }

    /// In sRGB, to compare or to save.
    pub fn picture(&self) -> Picture {
        let encode =
            |value: f32| if value <= 0.003_130_8 { 12.92 * value } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
        Picture::from_fn(self.width, self.pixels.len() as u32 / self.width, |x, y| {
            let pixel = self.at(x, y);
            [encode(pixel.x), encode(pixel.y), encode(pixel.z), pixel.w].map(|value| (value * 255.0).round() as u8)
        })
    }
}
