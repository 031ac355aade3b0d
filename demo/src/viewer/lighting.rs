//! The file's own lights, or else a sun.

use glam::{Affine3A, Vec3};
use legion::{Entity, IntoQuery, World};
use stagger_features::light::{Light, Sky};
use stagger_features::model::{self, LightKind};

use super::framing::Framing;
use super::instance_of;
use crate::Options;
use crate::game::Systems;

/// To the left of the default camera, so that the shadow falls where it can be seen.
const TO_SUN: Vec3 = Vec3::new(-0.45, 0.8, 0.6);
const SUN_LUX: f32 = 2.6;
/// Blender's lights arrive as hundreds of lux. Above this they are dimmed, as a camera would expose for them.
const MOST_LUX: f32 = 8.0;
const MOST_WITH_SHADOWS: usize = 4;
/// What is left of the sky where the file has lights.
const DIMMED_SKY: f32 = 0.6;
/// Shown in place of the studio's sky, against which a white model would be lost.
pub const BACKDROP: [f32; 4] = [0.085, 0.095, 0.12, 1.0];

/// A light's place among its model's.
struct OfModel(usize);

/// Neutral, so that a model shows its own colours.
pub fn studio_sky() -> Sky {
    Sky::gradient([0.42, 0.47, 0.56], [0.72, 0.72, 0.72], [0.24, 0.25, 0.27])
        .sun(TO_SUN, [0.8, 0.76, 0.7])
        .visible(false)
}

pub fn light(model: Entity, framing: &Framing, options: &Options, world: &mut World, systems: &mut Systems) {
    let (scale, lights) = (framing.scale, instance_of(world, model).into_iter().flat_map(|model| model.lights()));
    let lux: Vec<_> = lights.map(|(light, place)| lux_on_model(light, place, framing)).collect();
    let total: f32 = lux.iter().sum();
    if !total.is_normal() {
        world.push((Light::directional(-TO_SUN, SUN_LUX).color([1.0, 0.97, 0.92]).shadows(true),));
        return;
    }
    if options.environment.is_none() {
        <&mut Sky>::query().for_each_mut(world, |sky| *sky = studio_sky().intensity(DIMMED_SKY));
    }
    world.extend((0..lux.len()).map(|index| (Light::point(Vec3::ZERO, 0.0), OfModel(index))));

    // They follow their nodes, which may be animated.
    let exposure = if total > MOST_LUX { MOST_LUX / 2.0 / total } else { 1.0 };
    let (mut placed, mut entities) = (Vec::new(), <(&mut Light, &OfModel)>::query());
    systems.add(move |world, _| {
        let lights = instance_of(world, model).into_iter().flat_map(|model| model.lights());
        placed.clear();
        placed.extend(lights.map(|(light, place)| convert(light, scale, exposure).transformed(place)));
        entities.for_each_mut(world, |(light, OfModel(index))| {
            *light = placed[*index].shadows(*index < MOST_WITH_SHADOWS);
        });
        Ok(())
    });
}

/// Roughly: a light inside the model counts as being at its edge.
fn lux_on_model(light: &model::Light, place: Affine3A, framing: &Framing) -> f32 {
    let distance = framing.center.distance(place.translation.into()).max(framing.radius) / framing.scale;
    let falloff = if light.kind == LightKind::Directional { 1.0 } else { distance * distance };
    light.intensity * light.color.max_element() / falloff
}

/// For a model that is drawn at `scale`.
fn convert(light: &model::Light, scale: f32, exposure: f32) -> Light {
    let spread = if light.kind == LightKind::Directional { 1.0 } else { scale * scale };
    Light::from(light).color(light.color * exposure * spread).range(light.range.unwrap_or(f32::INFINITY) * scale)
}
