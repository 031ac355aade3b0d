//! Materials beyond metallic-roughness, against the formulas of their glTF extensions.

use std::f32::consts::PI;

use glam::{Affine3A, Vec3};
use stagger_features::light::{Light, Sky};
use stagger_features::model::{AlphaMode, ImageData, MaterialData, MeshData, TextureData, TextureSlot};

use crate::support::rig::{Camera, Rig, assert_near, material, on_each_path};

const TINT: Vec3 = Vec3::new(0.25, 0.5, 1.0);
/// As much as a white matte surface needs to have a colour of 1.
const LUX: f32 = PI;

fn textured(data: MaterialData, slot: TextureSlot, texel: [u8; 4]) -> MaterialData {
    data.with_texture(slot, TextureData::new(ImageData::solid(texel)))
}

fn seen(rig: &mut Rig, floor: MaterialData, eye: Vec3) -> Vec3 {
    rig.clear();
    rig.add(MeshData::plane(16.0, 16.0), floor, Affine3A::IDENTITY);
    rig.shoot(&Camera::orthographic(eye, Vec3::ZERO, 0.1)).at(0, 0).truncate()
}

fn has_the_reflectance_of_its_factors_and_textures(rig: &mut Rig) {
    // Head on, the specular lobe is 1 / (4 pi roughness^4), and the Fresnel term is the reflectance.
    let head_on = |f0: Vec3, roughness: f32| 0.5 * (1.0 - f0.max_element()) + f0 / (4.0 * roughness.powi(4));
    let gray = || material([0.5; 3], 0.0, 0.5);
    rig.world.lights = vec![Light::directional(Vec3::NEG_Y, LUX)];
    for (floor, expected) in [
        (gray().with_specular(0.0, Vec3::ONE), Vec3::splat(0.5)),
        (gray().with_specular(0.5, TINT).with_ior(3.0), head_on(TINT * 0.125, 0.5)),
        (gray().with_specular(0.5, TINT * 50.0), head_on(Vec3::new(0.25, 0.5, 0.5), 0.5)),
        (gray().with_specular(0.0, TINT).with_metallic(1.0), Vec3::splat(2.0)),
        (textured(gray().with_ior(0.0), TextureSlot::Specular, [0, 0, 0, 51]), head_on(Vec3::splat(0.2), 0.5)),
        (textured(gray().with_ior(0.0), TextureSlot::SpecularColor, [188, 0, 0, 0]), head_on(Vec3::X * 0.503, 0.5)),
        (textured(gray(), TextureSlot::Glossiness, [0, 0, 0, 153]), head_on(Vec3::splat(0.04), 0.7)),
    ] {
        assert_near(seen(rig, floor, Vec3::Y), expected, 0.02, "specular");
    }
}

fn has_a_sheen_that_keeps_energy(rig: &mut Rig) {
    // With the light behind the eye, 60 degrees from the normal, every cosine is a half.
    let eye = Vec3::new(0.0, 0.5, 0.75_f32.sqrt());
    let lobe = (2.0 + 4.0) * 0.75_f32.powi(2) / (2.0 * PI) / (4.0 * 0.75) * 0.5 * LUX;
    let black = || material([0.0; 3], 0.0, 1.0).with_specular(0.0, Vec3::ONE);
    rig.world.lights = vec![Light::directional(-eye, LUX)];
    for (floor, color) in [
        (black().with_sheen(TINT, 0.5), TINT),
        (textured(black().with_sheen(TINT, 0.5), TextureSlot::SheenColor, [0, 0, 188, 0]), Vec3::Z * 0.503),
        (textured(black().with_sheen(TINT, 0.625), TextureSlot::SheenRoughness, [0, 0, 0, 204]), TINT),
    ] {
        assert_near(seen(rig, floor, eye), color * lobe, 0.02, "sheen");
    }
    (rig.world.lights, rig.world.sky) = (Vec::new(), Some(Sky::uniform(Vec3::ONE).reflection_size(16)));
    let white = material([1.0; 3], 0.0, 0.6).with_ior(2.0).with_sheen(Vec3::ONE, 0.6);
    assert_near(seen(rig, white, eye), Vec3::ONE, 0.01, "furnace");
    // The lobe's integral, taken numerically.
    assert_near(seen(rig, black().with_sheen(TINT, 0.6), eye), TINT * 0.25, 0.06, "sheen under a sky");
}

fn shows_what_is_behind_glass(rig: &mut Rig) {
    rig.world.sky = None;
    let glass = |gray, metallic, roughness| material([gray; 3], metallic, roughness).with_transmission(1.0);
    let hole = glass(0.0, 0.0, 0.0).with_base_color([0.0; 4]);
    for (pane, share) in [
        (glass(1.0, 0.0, 0.0), 0.96),
        (glass(0.5, 0.0, 0.5), 0.96 * 0.5 * 0.75),
        (glass(1.0, 1.0, 0.0), 0.0),
        (textured(glass(1.0, 0.0, 0.0), TextureSlot::Transmission, [51, 0, 0, 0]), 0.96 * 0.2),
        (hole.clone(), 0.0),
        (hole.with_alpha_mode(AlphaMode::Mask(0.5)), 1.0),
    ] {
        rig.clear();
        rig.add(MeshData::plane(2.0, 2.0), material(TINT.into(), 0.0, 1.0).with_unlit(true), Affine3A::IDENTITY);
        rig.add(MeshData::plane(2.0, 2.0), pane, Affine3A::from_translation(Vec3::Y * 0.5));
        let shot = rig.shoot(&Camera::orthographic(Vec3::Y, Vec3::ZERO, 0.1));
        assert_near(shot.at(0, 0).truncate(), TINT * share, 0.01, "glass");
    }
}

/// One test, because compiling the shader is most of the cost.
#[test]
fn specular_sheen_and_transmission_follow_their_extensions() {
    on_each_path((1, 1), |rig| {
        has_the_reflectance_of_its_factors_and_textures(rig);
        has_a_sheen_that_keeps_energy(rig);
        shows_what_is_behind_glass(rig);
    });
}
