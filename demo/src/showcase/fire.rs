//! Braziers with flames and sparks, and glass lanterns.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Vec2, Vec3};
use legion::IntoQuery;
use stagger_features::light::Light;
use stagger_features::sprite::{Region, Sprite};
use stagger_framework::Result;

use super::palette::Palette;
use super::textures::{hash, mix, paint};
use super::{Site, angle, around, at};
use crate::game::Clock;

const BRAZIERS: [Vec3; 3] = [Vec3::new(-4.0, 0.0, 4.4), Vec3::new(-3.6, 0.0, -2.6), Vec3::new(3.2, 0.0, -3.4)];
const LANTERNS: [(Vec3, f32); 3] =
    [(Vec3::new(1.15, 0.0, 4.9), 0.42), (Vec3::new(0.35, 0.0, 4.75), 0.24), (Vec3::new(-2.1, 0.16, 1.8), 0.26)];
const BOWL_HEIGHT: f32 = 1.25;

/// Its place is a function of the time alone, so the fires are burning in the first frame.
struct Particle {
    source: Vec3,
    kind: &'static Kind,
    seed: u32,
}

struct Kind {
    count: u32,
    seconds: f64,
    /// How far it goes in its life.
    travel: Vec3,
    /// How far from the source's axis it starts and ends.
    spread: [f32; 2],
    size: [Vec2; 2],
    color: [Vec3; 2],
}

const FLAME: Kind = Kind {
    count: 36,
    seconds: 0.8,
    travel: Vec3::new(0.22, 0.85, 0.1),
    spread: [0.27, 0.04],
    size: [Vec2::new(0.36, 0.46), Vec2::new(0.08, 0.34)],
    color: [Vec3::new(1.1, 0.5, 0.03), Vec3::new(1.2, 0.14, 0.0)],
};
const SPARK: Kind = Kind {
    count: 50,
    seconds: 3.2,
    travel: Vec3::new(1.7, 2.5, 0.9),
    spread: [0.15, 0.85],
    size: [Vec2::splat(0.06), Vec2::splat(0.035)],
    color: [Vec3::new(9.0, 4.5, 0.3), Vec3::new(5.0, 1.2, 0.0)],
};

struct Flicker(Vec3);

pub fn build(site: &mut Site, palette: &Palette) -> Result {
    let top = BOWL_HEIGHT;
    let stand = [[0.36, 0.0], [0.36, 0.12], [0.25, 0.18], [0.19, 0.72], [0.28, 0.8], [0.28, 0.87], [0.0, 0.87]];
    let bowl = [
        [0.16, 0.87],
        [0.1, 0.95],
        [0.28, 1.01],
        [0.41, 1.11],
        [0.46, top - 0.03],
        [0.51, top],
        [0.42, top],
        [0.38, top - 0.06],
    ];
    let coals = [[0.39, top - 0.06], [0.25, top - 0.01], [0.0, top + 0.02]];
    for (profile, material) in [(&stand[..], &palette.sandstone), (&bowl, &palette.brass), (&coals, &palette.ember)] {
        let mesh = site.turned(profile, 24)?;
        BRAZIERS.into_iter().for_each(|place| site.place(&mesh, material, at(place, 0.0)));
    }
    lanterns(site, palette)?;

    let blob = paint((32, 32), |x, y| [1.0, 1.0, 1.0, (1.0 - (x - 0.5).hypot(y - 0.5) * 2.0).max(0.0).powi(2)]);
    let atlas = site.assets.sprites.atlas("spark", (32, 32), &blob)?;
    let blob = atlas.whole();
    site.world.push((atlas,));
    for (brazier, source) in (0..).zip(BRAZIERS.map(|place| place.with_y(top))) {
        let unborn = Sprite::billboard(blob, source, Vec2::ZERO);
        for (first, kind) in [(brazier * 1000, &FLAME), (brazier * 1000 + 500, &SPARK)] {
            site.world.extend((first..first + kind.count).map(|seed| (Particle { source, kind, seed }, unborn)));
        }
        site.world.push((Flicker(source + Vec3::Y * 0.45), Light::point(source, 0.0)));
    }

    let (mut particles, mut flickers) = (<(&Particle, &mut Sprite)>::query(), <(&Flicker, &mut Light)>::query());
    site.systems.add(move |world, clock| {
        particles.for_each_mut(world, |(particle, sprite)| *sprite = particle.sprite(blob, clock));
        flickers.for_each_mut(world, |(Flicker(place), light)| {
            let waver = (angle(clock, 11.0) + place.x).sin() * (angle(clock, 4.3) + place.z).sin();
            *light = Light::point(*place, 7.0 + 1.5 * waver).color([1.0, 0.42, 0.12]).range(4.0);
        });
        Ok(())
    });
    Ok(())
}

fn lanterns(site: &mut Site, palette: &Palette) -> Result {
    let ball = site.ball()?;
    let foot = [[0.7, 0.0], [0.7, 0.1], [0.5, 0.2], [0.58, 0.36], [0.08, 0.3], [0.05, 1.0]];
    let foot = site.turned(&foot, 24)?;
    for (place, radius) in LANTERNS {
        let middle = place + Vec3::Y * radius * 1.15;
        let sized = |place, radius| at(place, 0.0) * Affine3A::from_scale(Vec3::splat(radius));
        site.place(&foot, &palette.brass, sized(place, radius));
        site.place(&ball, &palette.starlight, sized(middle, radius * 0.16));
        site.place(&ball, &palette.glass, sized(middle, radius));
        site.world.push((Light::point(middle, radius * radius * 7.0).color([0.15, 0.8, 1.0]).range(radius * 6.0),));
    }
    Ok(())
}

impl Particle {
    fn sprite(&self, blob: Region, clock: Clock) -> Sprite {
        let Kind { seconds, travel, spread, size, color, .. } = self.kind;
        let lives = clock.now / seconds + f64::from(hash(self.seed, 0));
        let (age, random) = (lives.fract() as f32, |salt| hash(self.seed, (lives as u32).wrapping_mul(4) | salt));
        let swirl = around(random(1) * TAU + age * 3.0, mix(spread[0], spread[1], age) * random(2).sqrt());
        // The wind takes hold as it rises.
        let path = *travel * Vec3::new(age * age, age, age * age) * mix(0.5, 1.0, random(3));
        let tint = color[0].lerp(color[1], age).extend((age.sqrt() * PI).sin().max(0.0));
        Sprite::billboard(blob, self.source + swirl + path, size[0].lerp(size[1], age)).tint(tint.into()).additive()
    }
}
