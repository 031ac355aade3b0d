//! Mountains that fade with distance, and clouds.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use stagger_features::sprite::Sprite;
use stagger_framework::Result;

use super::palette::Palette;
use super::shapes::Shape;
use super::textures::{hash, mix, noise, paint, ramp};
use super::{Site, TO_SUN, around};

/// The sky's colour at the horizon.
pub const HAZE: Vec3 = Vec3::new(0.56, 0.36, 0.28);

/// And below it.
pub const LOWLAND: Vec3 = Vec3::new(0.045, 0.035, 0.035);

pub fn build(site: &mut Site, palette: &Palette) -> Result {
    site.place_shadowless(&site.upload(ridges(site.detail.segments(300)))?, &palette.painted);
    clouds(site)
}

/// From 0 opposite the sun to 1 towards it.
fn sunward(angle: f32) -> f32 {
    ramp(-0.2, 0.95, around(angle, 1.0).dot(TO_SUN))
}

/// Rings of peaks. The haze is painted on: thicker far away, low down and towards the sun.
fn ridges(segments: u32) -> Shape {
    let mut shape = Shape::default();
    for (ring, radius, foot, rise, haze) in
        [(0, 90.0, -9.0, 15.0, 0.1), (1, 160.0, -8.0, 27.0, 0.27), (2, 280.0, -6.0, 52.0, 0.52)]
    {
        let section = |segment: u32| {
            let share = (segment % segments) as f32 / segments as f32;
            let peak = 1.0 - (2.0 * noise(share, ring as f32 / 3.0, [15, 3], 5) - 1.0).abs().sqrt();
            let air = (HAZE * Vec3::new(0.48, 0.66, 1.1)).lerp(Vec3::new(1.25, 0.68, 0.32), sunward(share * TAU));
            let color = |haze| Vec3::new(0.035, 0.06, 0.11).lerp(air, haze);
            let ground = around(share * TAU, radius);
            [(ground.with_y(foot - rise * 0.3), color(haze + 0.22)), (ground.with_y(foot + rise * peak), color(haze))]
        };
        for segment in 0..segments {
            let ([low, high], [next_low, next_high]) = (section(segment), section(segment + 1));
            let face = [next_low, low, high, next_high];
            shape.quad(face.map(|corner| corner.0), face.map(|corner| corner.1));
            // The valley floor, to just behind the ring inside: a software driver shades even what is hidden.
            let inside = |(corner, color): (Vec3, Vec3)| {
                (corner * Vec3::new(0.5, 1.0, 0.5), if ring == 0 { LOWLAND } else { color })
            };
            let floor = [inside(next_low), inside(low), low, next_low];
            shape.quad(floor.map(|corner| corner.0), floor.map(|corner| corner.1));
        }
    }
    shape
}

fn clouds(site: &mut Site) -> Result {
    const SIZE: (u32, u32) = (192, 64);
    let pixels = paint(SIZE, |x, y| {
        let body = 1.0 - Vec2::new(x * 2.0 - 1.0, y * 2.0 - 1.0).length();
        let density = ramp(0.0, 0.25, body) * ramp(0.62, 1.05, noise(x, y, [5, 5], 4) + 0.5 * body);
        // Lit from below.
        [mix(0.72, 1.0, y), mix(0.66, 1.0, y), mix(0.85, 0.95, y), density]
    });
    let atlas = site.assets.sprites.atlas("cloud", SIZE, &pixels)?;
    for cloud in 0..26 {
        let (angle, height) = ((cloud as f32 + hash(cloud, 1)) / 26.0 * TAU, (cloud as f32 * 0.618).fract());
        let position = around(angle, 400.0 + cloud as f32).with_y(mix(50.0, 135.0, height));
        let size = Vec2::new(mix(220.0, 340.0, hash(cloud, 3)), mix(22.0, 48.0, height));
        let color = Vec3::new(0.68, 0.37, 0.3).lerp(Vec3::new(1.7, 0.85, 0.36), sunward(angle) * (1.0 - 0.4 * height));
        let sprite = Sprite::upright(atlas.whole(), position, size).flip(cloud % 2 == 0, false);
        site.world.push((sprite.tint(color.extend(0.8).into()),));
    }
    site.world.push((atlas,));
    Ok(())
}
