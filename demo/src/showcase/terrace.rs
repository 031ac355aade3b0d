//! The paving, the dais and the arcade.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Vec3};
use stagger_framework::Result;

use super::palette::Palette;
use super::shapes::Shape;
use super::textures::{hash, mix};
use super::{Site, around, at};

pub const DAIS_HEIGHT: f32 = 0.48;
const RADIUS: f32 = 11.0;
const ARCADE_RADIUS: f32 = 10.0;
/// The angle from one column to the next.
const BAY: f32 = TAU / 22.0;
const COLUMN_HEIGHT: f32 = 3.7;

pub fn build(site: &mut Site, palette: &Palette) -> Result {
    site.place_shadowless(&site.upload(paving())?, &palette.paving);
    site.place_shadowless(&site.upload(joints())?, &palette.painted);
    let tower =
        [[RADIUS + 1.5, -60.0], [RADIUS - 0.4, -0.6], [RADIUS + 0.2, -0.4], [RADIUS + 0.2, 0.0], [RADIUS - 0.1, 0.0]];
    site.place_shadowless(&site.turned(&tower, 64)?, &palette.sandstone);

    let steps = (0..3).flat_map(|step| {
        let (radius, top) = (3.0 - 0.5 * step as f32, DAIS_HEIGHT / 3.0 * (step + 1) as f32);
        [[radius, top - DAIS_HEIGHT / 3.0], [radius, top - 0.025], [radius - 0.025, top]]
    });
    let dais: Vec<_> = steps.chain([[0.0, DAIS_HEIGHT]]).collect();
    site.place(&site.turned(&dais, 56)?, &palette.sandstone, Affine3A::IDENTITY);

    let (column, arch, balustrade) = (site.upload(column())?, site.upload(arch())?, site.upload(balustrade())?);
    for bay in 0..22 {
        let (angle, middle) = (BAY * bay as f32, BAY * (bay as f32 + 0.5));
        let span = at(around(middle, ARCADE_RADIUS * (BAY / 2.0).cos()), middle);
        if (5..=9).contains(&bay) || (17..=18).contains(&bay) {
            site.place(&column, &palette.sandstone, at(around(angle, ARCADE_RADIUS), angle));
        }
        if (5..9).contains(&bay) || bay == 17 {
            site.place(&arch, &palette.sandstone, span);
        }
        if (3..19).contains(&bay) {
            site.place(&balustrade, &palette.sandstone, span);
        }
    }
    Ok(())
}

/// Rings of flagstones. Each lies a little askew, and so catches the sun differently.
fn paving() -> Shape {
    const RINGS: u32 = 12;
    const JOINT: f32 = 0.014;
    let mut shape = Shape::default();
    for ring in 0..RINGS {
        let [inner, outer] = [ring, ring + 1].map(|ring| mix(2.9, RADIUS, ring as f32 / RINGS as f32));
        let count = (inner * 7.0) as u32;
        for stone in 0..count {
            let [from, to] = [stone, stone + 1].map(|edge| (edge as f32 + hash(ring, 99)) / count as f32 * TAU);
            let (from, to) = (from + JOINT / inner, to - JOINT / inner);
            let corners = [(from, inner + JOINT), (from, outer - JOINT), (to, outer - JOINT), (to, inner + JOINT)];
            let lift = |corner: usize| Vec3::Y * 0.012 * hash(stone * 4 + corner as u32, ring);
            let tint = if ring % 5 == 1 { Vec3::new(0.2, 0.3, 0.36) } else { Vec3::new(1.0, 0.97, 0.92) };
            let color = tint * mix(0.62, 1.0, hash(stone, ring + 50));
            shape.quad(std::array::from_fn(|at| around(corners[at].0, corners[at].1) + lift(at)), [color; 4]);
        }
    }
    shape
}

/// What shows between the flagstones.
fn joints() -> Shape {
    let mut shape = Shape::default();
    for wedge in 0..32 {
        let rim = [0.0, 1.0, 2.0].map(|part| around((wedge as f32 * 2.0 + part) / 64.0 * TAU, RADIUS));
        shape.quad(
            [Vec3::ZERO, rim[0], rim[1], rim[2]].map(|corner| corner - Vec3::Y * 0.006),
            [Vec3::new(0.04, 0.03, 0.035); 4],
        );
    }
    shape
}

fn column() -> Shape {
    let top = COLUMN_HEIGHT - 0.16;
    let base = [[0.39, 0.3], [0.41, 0.36], [0.39, 0.43], [0.32, 0.46], [0.3, 0.56], [0.295, 1.4]];
    let capital = [[0.25, top - 0.42], [0.29, top - 0.39], [0.25, top - 0.35], [0.28, top - 0.17], [0.39, top]];
    let mut shape = Shape::turned(&[&base[..], &capital].concat(), 14);
    shape.block([-0.44, 0.0], [0.44, 0.3], 0.44, Vec3::splat(0.85));
    shape.block([-0.42, top], [0.42, COLUMN_HEIGHT], 0.42, Vec3::ONE);
    shape
}

fn half_span() -> f32 {
    ARCADE_RADIUS * (BAY / 2.0).sin()
}

/// A round arch of wedges, the wall above it and a cornice.
fn arch() -> Shape {
    const WEDGES: u32 = 11;
    let (half, mut shape) = (half_span(), Shape::default());
    let top = COLUMN_HEIGHT + half + 0.25;
    for wedge in 0..WEDGES {
        let [from, to] = [wedge, wedge + 1].map(|edge| edge as f32 / WEDGES as f32 * PI);
        let point = |angle: f32, radius: f32| [angle.cos() * radius, COLUMN_HEIGHT + angle.sin() * radius];
        let (right, left) = (point(from, half), point(to, half));
        let color = if wedge % 2 == 0 { Vec3::ONE } else { Vec3::new(0.55, 0.28, 0.24) };
        shape.slab([point(from, half - 0.33), right, left, point(to, half - 0.33)], 0.34, color);
        shape.slab([left, right, [right[0], top], [left[0], top]], 0.28, Vec3::splat(0.9));
    }
    shape.block([-half - 0.06, top], [half + 0.06, top + 0.14], 0.38, Vec3::ONE);
    shape.block([-half - 0.1, top + 0.14], [half + 0.1, top + 0.3], 0.5, Vec3::ONE);
    shape
}

fn balustrade() -> Shape {
    let (half, mut shape) = (half_span(), Shape::default());
    shape.block([-half, 0.0], [half, 0.16], 0.16, Vec3::splat(0.85));
    shape.block([-half - 0.02, 0.82], [half + 0.02, 0.95], 0.17, Vec3::ONE);
    for post in 0..8 {
        let x = mix(-half, half, (post as f32 + 0.5) / 8.0);
        shape.block([x - 0.06, 0.16], [x + 0.06, 0.82], 0.06, Vec3::splat(0.9));
    }
    shape
}
