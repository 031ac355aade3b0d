//! Swallow-tailed flags on poles.

use glam::{Vec2, Vec3};
use stagger_features::cloth::{Sheet, Wind};
use stagger_framework::{Format, Image, ImageDesc, Result};

use super::palette::Palette;
use super::textures::{paint, ramp};
use super::{Site, at};
use crate::game::Transform;

const FLAG: Vec2 = Vec2::new(2.5, 1.25);
const POLE_HEIGHT: f32 = 5.8;
/// How far the wind blows from +X, away from the sun and towards the camera, so that the flags' faces are lit.
const WIND_TURN: f32 = -0.82;
const CRIMSON: Vec3 = Vec3::new(0.62, 0.07, 0.13);
const TEAL: Vec3 = Vec3::new(0.04, 0.4, 0.56);

pub fn build(site: &mut Site, palette: &Palette) -> Result {
    let top = POLE_HEIGHT;
    let pole = site.turned(&[[0.22, 0.0], [0.2, 0.1], [0.08, 0.2], [0.05, 0.9], [0.032, top]], 10)?;
    let finial = [[0.03, top], [0.08, top + 0.06], [0.03, top + 0.13], [0.07, top + 0.22], [0.0, top + 0.5]];
    let finial = site.turned(&finial, 10)?;
    let [crimson, teal] = [design(site, CRIMSON)?, design(site, TEAL)?];
    for (x, z, texture) in [(-5.9, 0.4, &crimson), (-4.7, -4.4, &teal), (2.9, -1.2, &crimson)] {
        site.place(&pole, &palette.iron, at([x, 0.0, z], 0.0));
        site.place(&finial, &palette.brass, at([x, 0.0, z], 0.0));
        let sheet = Sheet::new(FLAG.x, FLAG.y).resolution(24, 12).pin_column(0).texture(texture).alpha_cutoff(0.5);
        let place = at([x, top - 0.1, z], WIND_TURN) * at([FLAG.x / 2.0 + 0.03, 0.0, 0.0], 0.0);
        site.world
            .push((site.assets.cloths.spawn(sheet.mass(0.4).bend_compliance(2e4).warm_up(1.5))?, Transform(place)));
    }
    site.world.push((Wind::new(at(Vec3::ZERO, WIND_TURN).transform_vector3(Vec3::new(5.5, 0.5, 0.0))).gusts(0.7),));
    Ok(())
}

/// A golden sun and two stripes on a `field`, with a notch cut from the fly.
fn design(site: &Site, field: Vec3) -> Result<Image> {
    const SIZE: (u32, u32) = (160, 80);
    let pixels = paint(SIZE, |x, y| {
        let from_middle = (y - 0.5).abs();
        let sun = ((x - 0.3) * 2.0).hypot(from_middle);
        let within = |distance: f32, reach: f32| 1.0 - ramp(reach - 0.008, reach + 0.008, distance);
        let gold = within(sun, 0.13) + within((sun - 0.22).abs(), 0.02) + within((from_middle - 0.41).abs(), 0.025);
        let color = field.lerp(Vec3::new(0.98, 0.78, 0.36), gold);
        color.extend(1.0 - ramp(-0.01, 0.01, x - 0.76 - from_middle * 0.5)).into()
    });
    site.assets.device.create_texture("flag", &ImageDesc::new(SIZE, Format::R8G8B8A8_SRGB).with_all_mips(), &pixels)
}
