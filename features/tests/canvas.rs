//! A small graph for unlit features, and float pictures to assert on.

#![allow(dead_code, reason = "what is used depends on the cargo features")]

use glam::{Vec3, Vec4};
use stagger_features::phases::{DEPTH, HDR, Overlay, Transparent};
use stagger_framework::{Device, Format, Frame, Graph, Image, ImageDesc, Result, View, read_image};

pub const FLOAT: Format = Format::R32G32B32A32_SFLOAT;
pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
pub const WHITE: [f32; 4] = [1.0; 4];
pub const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

/// Shows `height` units around the origin, from Z = 10. [`unlit_graph`] puts a wall at Z = -5.
pub fn flat_camera(height: f32) -> View {
    View::orthographic(height, 0.0, 20.0).look_at(Vec3::Z * 10.0, Vec3::ZERO)
}

/// Draws the transparent phase before a depth of 0.25, then the overlay.
pub fn unlit_graph<const SAMPLES: u32>(graph: &mut Graph, frame: &Frame) -> Result {
    for view in frame.cameras() {
        let mut color = graph.image("color", view.image(HDR).with_samples(SAMPLES).with_clear(view.background()));
        let mut depth = graph.image("depth", view.image(DEPTH).with_samples(SAMPLES));
        graph.raster("wall").clear_depth(&mut depth, 0.25).finish();
        let mut resolved = graph.image("resolved", view.image(HDR));
        let pass = graph.raster("transparent").depth_test(&depth).color(&mut color);
        if SAMPLES > 1 { pass.resolve(&mut resolved) } else { pass }.draw_phase::<Transparent>(view);
        let mut target = graph.target(view);
        graph.transfer("show").blit(if SAMPLES > 1 { &resolved } else { &color }, &mut target);
        graph.raster("overlay").color(&mut target).draw_phase::<Overlay>(view);
    }
    Ok(())
}

pub fn float_image(device: &Device, size: (u32, u32)) -> Image {
    device.create_image("screen", &ImageDesc::new(size, FLOAT)).unwrap()
}

#[derive(Debug, PartialEq)]
pub struct Pixels {
    width: usize,
    pub all: Vec<[f32; 4]>,
}

impl Pixels {
    pub fn read(device: &Device, image: &Image) -> Self {
        Self { width: image.size().width as usize, all: read_image(device, image).unwrap() }
    }

    pub fn at(&self, x: usize, y: usize) -> [f32; 4] {
        self.all[y * self.width + x]
    }

    /// A word for each row, with a letter for each pure colour, `.` for black and `?` for any other.
    pub fn letters(&self) -> String {
        let names = [(RED, 'R'), (GREEN, 'G'), (BLUE, 'B'), (WHITE, 'W'), (BLACK, '.')];
        let letter =
            |pixel: &[f32; 4]| names.iter().find(|name| is_near(*pixel, name.0, 0.01)).map_or('?', |name| name.1);
        self.all.chunks(self.width).map(|row| row.iter().map(letter).collect()).collect::<Vec<String>>().join(" ")
    }
}

fn is_near(actual: [f32; 4], expected: [f32; 4], tolerance: f32) -> bool {
    Vec4::from(actual).abs_diff_eq(expected.into(), tolerance)
}

#[track_caller]
pub fn assert_near(actual: [f32; 4], expected: [f32; 4], tolerance: f32) {
    assert!(is_near(actual, expected, tolerance), "{actual:?} is not within {tolerance} of {expected:?}");
}
