//! Unshadowed lights on a floor, against the formulas of glTF.

use std::f32::consts::PI;

use glam::{Affine3A, Vec3, Vec3A};
use stagger_features::light::Light;
use stagger_features::model::{self, MaterialData, MeshData};

use crate::support::rig::{Camera, assert_near, material, on_each_path};

/// Appendix B of the glTF specification, times the cosine, for a surface that faces +Y.
fn reflected(material: &MaterialData, to_eye: Vec3, to_light: Vec3) -> Vec3 {
    let (base, halfway, a2) =
        (material.base_color.truncate(), (to_eye + to_light).normalize(), material.roughness.powi(4));
    let distribution = a2 / (PI * (halfway.y.powi(2) * (a2 - 1.0) + 1.0).powi(2));
    let root = |cosine: f32| (a2 + (1.0 - a2) * cosine * cosine).sqrt();
    let specular = distribution * 0.5 / (to_light.y * root(to_eye.y) + to_eye.y * root(to_light.y));
    let fresnel = |f0: Vec3| f0 + (1.0 - f0) * (1.0 - to_eye.dot(halfway)).powi(5);
    let coat = fresnel(Vec3::splat(0.04));
    ((1.0 - coat) * base / PI + coat * specular).lerp(specular * fresnel(base), material.metallic) * to_light.y
}

/// A spot light, as `KHR_lights_punctual` recommends; a point light if it has no cone.
struct Lamp {
    position: Vec3,
    color: Vec3,
    range: f32,
    cone: Option<(Vec3, f32, f32)>,
}

impl Lamp {
    fn light(&self) -> Light {
        let spot = |(direction, inner, outer)| Light::spot(self.position, direction, 2.0).cone(inner, outer);
        self.cone.map_or(Light::point(self.position, 2.0), spot).color(self.color).range(self.range)
    }

    fn on(&self, floor: &MaterialData, point: Vec3, to_eye: Vec3) -> Vec3 {
        let (to_light, distance) = (self.position - point).normalize_and_length();
        if distance > self.range {
            return Vec3::ZERO;
        }
        let cone = self.cone.map_or(1.0, |(direction, inner, outer)| {
            ((direction.normalize().dot(-to_light) - outer.cos()) / (inner.cos() - outer.cos())).clamp(0.0, 1.0).powi(2)
        });
        let falloff = (1.0 - (distance / self.range).powi(4)) / distance.powi(2);
        2.0 * self.color * falloff * cone * reflected(floor, to_eye, to_light)
    }
}

#[test]
fn each_kind_of_light_follows_the_formulas_of_gltf() {
    let camera = Camera::perspective(Vec3::new(0.0, 3.0, 2.0), Vec3::ZERO);
    let lamp =
        |range, cone| Lamp { position: Vec3::new(0.2, 1.0, -0.4), color: Vec3::new(1.0, 0.5, 0.25), range, cone };
    let lamps = [lamp(f32::INFINITY, None), lamp(2.0, None), lamp(9.0, Some((Vec3::new(0.0, -1.0, 0.4), 0.3, 0.8)))];
    on_each_path((24, 16), |rig| {
        for (metallic, roughness) in [(0.0, 1.0), (0.0, 0.4), (1.0, 0.4), (0.6, 0.6)] {
            let floor = material([0.8, 0.5, 0.2], metallic, roughness);
            rig.clear();
            rig.add(MeshData::plane(16.0, 16.0), floor.clone(), Affine3A::IDENTITY);

            let to_sun = Vec3::new(0.3, 1.0, -0.8).normalize();
            rig.world.lights = vec![Light::directional(-4.0 * to_sun, 3.0)];
            for (pixel, _, to_eye) in camera.floor_points(&rig.shoot(&camera)) {
                assert_near(pixel, 3.0 * reflected(&floor, to_eye, to_sun), 0.02, "sun");
            }
            for lamp in &lamps {
                rig.world.lights = vec![lamp.light()];
                let (mut lit, mut dark) = (0, 0);
                for (pixel, point, to_eye) in camera.floor_points(&rig.shoot(&camera)) {
                    // A rasteriser may move a vertex by a sixteenth of a pixel.
                    let around = [(-0.02, -0.02), (-0.02, 0.02), (0.02, -0.02), (0.02, 0.02), (0.0, 0.0)]
                        .map(|(x, z)| lamp.on(&floor, point + Vec3::new(x, 0.0, z), to_eye));
                    let [least, most] = [Vec3::min, Vec3::max].map(|pick| around.into_iter().fold(around[0], pick));
                    assert_near(pixel, pixel.clamp(least, most), 0.02, "lamp");
                    *(if pixel.x > 0.0 { &mut lit } else { &mut dark }) += 1;
                }
                assert!(lit > 30 && (dark > 30) == lamp.range.is_finite(), "{lit} lit, {dark} dark");
            }
        }
    });
}

#[test]
fn clustered_lights_add_up_to_the_sum_over_all_of_them() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut between = |low: f32, high: f32| low + (high - low) * random.f32();
    let lamps: Vec<_> = (0..256)
        .map(|index| Lamp {
            position: Vec3::new(between(-6.0, 6.0), between(0.6, 1.2), between(-7.0, 5.0)),
            color: Vec3::new(between(0.0, 1.0), between(0.0, 1.0), between(0.0, 1.0)),
            range: [f32::INFINITY, 1e30].get(index % 100).copied().unwrap_or_else(|| between(0.8, 3.0)),
            cone: (index % 3 == 0).then(|| (Vec3::new(between(-1.0, 1.0), -1.0, 0.3), 0.1, between(0.6, 1.5))),
        })
        .collect();
    let floor = material([1.0; 3], 0.0, 1.0);
    on_each_path((40, 32), |rig| {
        rig.add(MeshData::plane(32.0, 32.0), floor.clone(), Affine3A::IDENTITY);
        rig.world.lights = lamps.iter().map(Lamp::light).collect();
        // The first stands among the lights, so some reach round it from behind.
        let among = Camera::perspective(Vec3::new(0.5, 2.0, 2.0), Vec3::ZERO);
        for camera in [among, Camera::orthographic(Vec3::new(3.0, 9.0, 5.0), Vec3::ZERO, 8.0)] {
            for (pixel, point, to_eye) in camera.floor_points(&rig.shoot(&camera)) {
                assert_near(pixel, lamps.iter().map(|lamp| lamp.on(&floor, point, to_eye)).sum(), 0.03, "sum");
            }
        }
    });
}

#[test]
fn broken_lights_change_nothing_and_a_perfect_mirror_stays_finite() {
    let camera = Camera::orthographic(Vec3::Y, Vec3::ZERO, 1.0);
    on_each_path((5, 5), |rig| {
        rig.add(MeshData::plane(2.0, 2.0), material([1.0; 3], 1.0, 0.0), Affine3A::IDENTITY);
        // Straight down the mirror direction, from straight below, and on the surface itself.
        rig.world.lights = vec![
            Light::directional(Vec3::NEG_Y, 0.01),
            Light::directional(Vec3::Y, 1.0),
            Light::point(Vec3::ZERO, 1.0),
        ];
        let expected = rig.shoot(&camera);
        assert!(expected.pixels.iter().all(|pixel| pixel.is_finite() && pixel.x > 1.0), "{expected:?}");

        let broken = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY].into_iter().flat_map(|bad| {
            [
                Light::point(Vec3::splat(bad), 1.0),
                Light::point(Vec3::Y, bad),
                Light::point(Vec3::Y, 1.0).color([1.0, bad, 1.0]),
                Light::point(Vec3::Y, 1.0).range(-bad.abs()),
                Light::spot(Vec3::Y, Vec3::NEG_Y, 1.0).cone(f32::NAN, bad),
                Light::directional(Vec3::splat(bad), 1.0),
                Light::directional(Vec3::ZERO, 1.0),
            ]
        });
        rig.world.lights.extend(broken.map(|light| light.shadows(true)));
        assert_eq!(rig.shoot(&camera), expected);
        assert_eq!(rig.stats().views, 1);

        rig.world.lights = vec![Light::directional(Vec3::NEG_Y, f32::MAX)];
        assert!(rig.shoot(&camera).pixels.iter().all(|pixel| pixel.is_finite() && pixel.x > 1e4));
    });
}

#[test]
fn a_light_from_a_model_is_placed_by_its_node_but_not_scaled() {
    let mut spot = model::Light::new(model::LightKind::Spot { inner_angle: 0.1, outer_angle: 0.2 }, Vec3::X, 7.0);
    spot.range = Some(3.0);
    let node = Affine3A::from_cols(Vec3A::X, Vec3A::NEG_Z, Vec3A::Y * 4.0, Vec3A::ONE);
    let expected = Light::spot(Vec3::ONE, Vec3::NEG_Y, 7.0).cone(0.1, 0.2).color(Vec3::X).range(3.0);
    assert_eq!(Light::from(&spot).transformed(node), expected);
}
