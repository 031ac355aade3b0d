//! The centrepiece: metal rings and planets that turn about a star in a glass globe.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Affine3A, Vec2, Vec3};
use legion::IntoQuery;
use stagger_features::light::Light;
use stagger_features::mesh::{Material, Mesh};
use stagger_framework::Result;

use super::palette::Palette;
use super::terrace::DAIS_HEIGHT;
use super::{Site, angle, at};
use crate::game::Transform;

pub const CENTER: Vec3 = Vec3::new(0.0, 3.2, 0.0);

/// Turns about the Y axis of `mount`, and carries its object at `arm`.
struct Spin {
    mount: Affine3A,
    speed: f32,
    arm: Affine3A,
}

pub fn build(site: &mut Site, palette: &Palette) -> Result {
    let plinth = [[0.95, 0.0], [0.95, 0.14], [0.8, 0.2], [0.74, 0.42], [0.84, 0.47], [0.84, 0.54], [0.0, 0.54]];
    site.place(&site.turned(&plinth, 32)?, &palette.sandstone, at(Vec3::Y * DAIS_HEIGHT, 0.0));
    let foot =
        [[0.62, 0.0], [0.62, 0.05], [0.4, 0.1], [0.22, 0.18], [0.13, 0.28], [0.12, 0.36], [0.24, 0.46], [0.0, 0.5]];
    site.place(&site.turned(&foot, 32)?, &palette.brass, at(Vec3::Y * (DAIS_HEIGHT + 0.54), 0.0));

    let (center, ball) = (Affine3A::from_translation(CENTER), site.ball()?);
    let sized = |radius| Affine3A::from_scale(Vec3::splat(radius));
    site.place(&ball, &palette.starlight, center * sized(0.2));
    site.place(&ball, &palette.glass, center * sized(0.62));
    site.world.push((Light::point(CENTER, 3.0).color([0.15, 0.8, 1.0]).range(4.5),));

    let tilt = |x, z| Affine3A::from_rotation_z(z) * Affine3A::from_rotation_x(x);
    let meridian = center * Affine3A::from_rotation_y(-0.55) * tilt(FRAC_PI_2, 0.0);
    site.place(&band(site, 1.72, 0.1, 0.1)?, &palette.brass, meridian);
    for (radius, width, metal, lean, speed, planet) in [
        (1.53, 0.085, &palette.brass, tilt(0.42, 0.36), 0.11, Some((&palette.silver, 0.22, -0.5))),
        (1.28, 0.07, &palette.copper, tilt(0.75, -0.8), -0.19, Some((&palette.brass, 0.16, 0.9))),
        (1.05, 0.06, &palette.brass, tilt(-0.6, 1.15), 0.27, Some((&palette.copper, 0.13, 2.4))),
        (0.82, 0.04, &palette.silver, tilt(-0.5, -0.25), -0.35, None),
    ] {
        spin(site, &band(site, radius, 0.055, width)?, metal, Spin { mount: center, speed, arm: lean });
        if let Some((material, size, start)) = planet {
            let arm = lean * at(Vec3::ZERO, start) * at(Vec3::Z * radius, 0.0) * sized(size);
            spin(site, &ball, material, Spin { mount: center, speed, arm });
        }
    }

    let mut spinning = <(&Spin, &mut Transform)>::query();
    site.systems.add(move |world, clock| {
        spinning.for_each_mut(world, |(spin, transform)| {
            transform.0 = spin.mount * Affine3A::from_rotation_y(angle(clock, spin.speed)) * spin.arm;
        });
        Ok(())
    });
    Ok(())
}

fn spin(site: &mut Site, mesh: &Mesh, material: &Material, spin: Spin) {
    let start = spin.mount * spin.arm;
    site.world.push((site.assets.meshes.spawn(mesh, material, start), Transform(start), spin));
}

/// A ring about Y. Its section is an ellipse, so some part of it always catches the sun.
fn band(site: &Site, radius: f32, across: f32, up: f32) -> Result<Mesh> {
    let section = (0..=10).map(|step| Vec2::from_angle(PI + step as f32 / 10.0 * TAU));
    site.turned(&section.map(|point| [radius + point.x * across, point.y * up]).collect::<Vec<_>>(), 56)
}
