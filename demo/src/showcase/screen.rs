//! A screen in the world, and the camera that it shows.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec2, Vec3};
use stagger_features::mesh::Placement;
use stagger_features::model::{MaterialData, MeshData, TextureSlot};
use stagger_framework::{Format, Image, ImageDesc, Result, SamplerDesc, View};

use super::palette::Palette;
use super::shapes::Shape;
use super::{Site, angle, around, at, orrery};
use crate::game::Clock;

const SIZE: Vec2 = Vec2::new(2.4, 1.5);
const MIDDLE_HEIGHT: f32 = 1.75;
/// The picture's own layer, which its camera leaves out: a pass cannot sample what it renders to.
const LAYER: u32 = 2;

/// Returns the camera's target, which has about the pixels that the screen covers in the picture.
pub fn build(site: &mut Site, palette: &Palette) -> Result<Image> {
    let (place, half) = (at([4.2, 0.0, 2.8], -0.72), SIZE / 2.0);
    let (bottom, top, mut frame) = (MIDDLE_HEIGHT - half.y, MIDDLE_HEIGHT + half.y, Shape::default());
    frame.block([-half.x, bottom], [half.x, top], 0.02, Vec3::splat(0.5));
    for edge in [bottom - 0.07, top] {
        frame.block([-half.x, edge], [half.x, edge + 0.07], 0.05, Vec3::ONE);
    }
    site.place(&site.upload(frame)?, &palette.iron, place);
    let shaft = [
        [0.22, 0.0],
        [0.2, 0.08],
        [0.07, 0.18],
        [0.05, 0.5],
        [0.05, top + 0.12],
        [0.09, top + 0.18],
        [0.0, top + 0.34],
    ];
    let post = site.turned(&shaft, 14)?;
    for side in [-1.0, 1.0] {
        site.place(&post, &palette.brass, place * at(Vec3::X * side * (half.x + 0.03), 0.0));
    }

    let height = (site.detail.height() / 3).clamp(10, 360);
    let desc = ImageDesc::new(((height as f32 * SIZE.x / SIZE.y) as u32, height), Format::R8G8B8A8_SRGB);
    let (image, meshes) = (site.assets.device.create_image("screen", &desc)?, &site.assets.meshes);
    let unlit = MaterialData::default().with_unlit(true);
    let picture = meshes.build_material(&unlit).image(TextureSlot::BaseColor, &image, SamplerDesc::LINEAR).build()?;
    let face = place * at([0.0, MIDDLE_HEIGHT, 0.03], 0.0) * Affine3A::from_rotation_x(FRAC_PI_2);
    let placement = Placement::new(face).layers(LAYER).casts_shadow(false);
    site.world.push((meshes.spawn(&meshes.mesh(&MeshData::plane(SIZE.x, SIZE.y))?, &picture, placement),));
    Ok(image)
}

/// It circles the orrery, starting on its sunny side.
pub fn camera(clock: Clock) -> View {
    let eye = around(-1.5 + angle(clock, 0.12), 4.6).with_y(4.4);
    View::perspective(0.8, 0.1).look_at(eye, orrery::CENTER).layers(!LAYER)
}
