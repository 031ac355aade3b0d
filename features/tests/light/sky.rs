//! The sky as background and as light.

use glam::{Affine3A, Vec3, Vec4};
use stagger_features::light::Sky;
use stagger_features::model::MeshData;

use crate::support::rig::{Camera, assert_near, material, on_each_path};

#[test]
fn a_white_ball_vanishes_in_a_uniform_sky() {
    let (camera, gray) = (Camera::perspective(Vec3::Z * 3.0, Vec3::ZERO), Vec3::new(0.25, 0.5, 0.75));
    on_each_path((16, 16), |rig| {
        rig.world.sky = Some(Sky::uniform(gray).intensity(2.0).reflection_size(16));
        for (metallic, roughness) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 0.5), (1.0, 1.0), (0.5, 0.3)] {
            rig.clear();
            rig.add(MeshData::sphere(1.0, 16), material([1.0; 3], metallic, roughness), Affine3A::IDENTITY);
            for pixel in rig.shoot(&camera).pixels {
                assert_near(pixel.truncate(), gray * 2.0, 0.005, "furnace");
            }
        }
        // A red mirror does not.
        rig.clear();
        rig.add(MeshData::sphere(1.0, 16), material([1.0, 0.0, 0.0], 1.0, 0.0), Affine3A::IDENTITY);
        let center = rig.shoot(&camera).at(8, 8);
        assert!(center.x > 0.49 && center.z < 0.03, "{center}");
    });
}

#[test]
fn a_sky_is_filtered_once_and_again_only_when_it_changes() {
    let camera = Camera::perspective(Vec3::Y, Vec3::ZERO);
    on_each_path((2, 2), |rig| {
        rig.add(MeshData::plane(4.0, 4.0), material([1.0; 3], 0.0, 1.0), Affine3A::IDENTITY);
        (0..2).for_each(|_| drop(rig.shoot(&camera)));
        let others = rig.stats().graph.commands.dispatches;
        let sky = |color| Sky::uniform(color).reflection_size(32);
        for (sky, expected, dispatches) in [
            (Some(sky(Vec3::X)), Vec3::X, 3),
            (Some(sky(Vec3::X)), Vec3::X, 0),
            (Some(sky(Vec3::X).intensity(0.5).rotation(1.0)), Vec3::X * 0.5, 0),
            (None, Vec3::ZERO, 0),
            (Some(sky(Vec3::Y)), Vec3::Y, 3),
            (Some(sky(Vec3::Y).reflection_size(0)), Vec3::Y, 2),
            (Some(sky(Vec3::NAN)), Vec3::ZERO, 3),
            (Some(sky(Vec3::NAN)), Vec3::ZERO, 0),
        ] {
            rig.world.sky = sky;
            assert_near(rig.shoot(&camera).at(0, 0).truncate(), expected, 0.005, "floor");
            assert_eq!(rig.stats().graph.commands.dispatches, others + dispatches);
        }
    });
}

#[test]
fn the_background_is_the_sky_or_else_the_colour_of_the_view() {
    let background = Vec4::new(0.25, 0.5, 0.75, 0.5);
    let towards = |direction| [Camera::perspective(Vec3::ZERO, direction).view().background(background.into())];
    on_each_path((1, 1), |rig| {
        assert_eq!(rig.shoot_views(&towards(Vec3::Y)).at(0, 0), background);
        let sky = Sky::gradient(Vec3::Z, Vec3::Y, Vec3::X).reflection_size(16);
        rig.world.sky = Some(sky.clone());
        for (direction, color) in [(Vec3::Y, Vec3::Z), (Vec3::X, Vec3::Y), (Vec3::NEG_Y, Vec3::X)] {
            assert!(rig.shoot_views(&towards(direction)).at(0, 0).abs_diff_eq(color.extend(1.0), 0.02), "{direction}");
        }
        rig.world.sky = Some(sky.clone().sun(Vec3::ONE, Vec3::ONE));
        assert!(rig.shoot_views(&towards(Vec3::ONE)).at(0, 0).x > 10.0);
        rig.world.sky = Some(sky.visible(false));
        assert_eq!(rig.shoot_views(&towards(Vec3::Y)).at(0, 0), background);
    });
}
