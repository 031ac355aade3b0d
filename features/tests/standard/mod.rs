//! The forward and deferred graphs.

mod cost;
mod pictures;

use glam::{Affine3A, Vec3};
use stagger_features::light::{Light, ShadowSettings, Sky};
use stagger_features::model::{AlphaMode, MeshData};

use crate::support::rig::{Camera, Rig, material, matte};

/// Every kind of surface under every kind of light.
fn still_life(rig: &mut Rig) -> Camera {
    let at = |x, y, z| Affine3A::from_translation(Vec3::new(x, y, z));
    rig.add(MeshData::plane(14.0, 14.0), material([0.5, 0.47, 0.42], 0.0, 0.8), at(0.0, 0.0, 0.0));
    rig.add(MeshData::sphere(0.7, 48), material([1.0, 0.77, 0.34], 1.0, 0.25), at(-1.6, 0.7, 0.0));
    rig.add(MeshData::sphere(0.7, 48), material([0.7, 0.04, 0.03], 0.0, 0.3), at(0.0, 0.7, 0.3));
    rig.add(MeshData::cube(1.2), material([0.8; 3], 0.0, 0.9), at(1.6, 0.6, -0.4));
    rig.add(MeshData::cylinder(0.3, 2.6, 24), material([0.9; 3], 1.0, 0.5), at(-0.6, 1.3, -1.6));
    rig.add(MeshData::torus(0.35, 0.08, 24), matte().with_emissive([0.1, 0.6, 1.0], 3.0), at(-1.0, 0.08, 1.6));
    rig.add(MeshData::cube(0.3), material([0.1, 0.8, 0.2], 0.0, 1.0).with_unlit(true), at(2.2, 0.15, 1.0));
    let glass = material([0.0; 3], 0.0, 0.2).with_base_color([0.3, 0.6, 0.9, 0.4]).with_alpha_mode(AlphaMode::Blend);
    rig.add(MeshData::sphere(0.45, 24), glass, at(1.0, 0.45, 1.4));
    let to_sun = Vec3::new(-1.0, 0.7, 0.5);
    rig.world.sky = Some(Sky::daylight(to_sun).reflection_size(32));
    rig.world.lights = vec![
        Light::directional(-to_sun, 3.0).color([1.0, 0.92, 0.8]).shadows(true),
        Light::point(Vec3::new(2.8, 1.0, 0.8), 2.0).color([1.0, 0.5, 0.2]).range(5.0).shadows(true),
        Light::spot(Vec3::new(0.0, 4.0, 0.0), Vec3::NEG_Y, 10.0).shadows(true),
    ];
    rig.renderer().set_resource(ShadowSettings::default().distance(16.0).map_size(128).local_map_size(64));
    Camera::perspective(Vec3::new(0.6, 1.9, 4.6), Vec3::Y * 0.6)
}
