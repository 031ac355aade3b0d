//! Shadows, against rays cast on the CPU.

use glam::{Affine3A, Vec3};
use stagger_features::light::{Light, ShadowSettings};
use stagger_features::model::MeshData;
use stagger_features::standard::Path;
use stagger_testkit::Driver;

use crate::support::rig::{Camera, Rig, matte, on_each_path};
use crate::support::{device, plain};

/// Whether a ray meets a box of this half size around (0, 0.5, 0).
fn hits_box(origin: Vec3, direction: Vec3, half: Vec3) -> bool {
    let [a, b] = [-half, half].map(|corner| (corner + Vec3::Y * 0.5 - origin) / direction);
    a.min(b).max_element().max(0.0) < a.max(b).min_element()
}

fn small_maps() -> ShadowSettings {
    ShadowSettings::default().distance(8.0).cascades(2).map_size(256).local_map_size(256)
}

#[test]
fn a_box_shades_the_floor_from_its_foot_and_nothing_else_at_any_scale() {
    on_each_path((48, 48), |rig| {
        for scale in [0.01, 1.0, 200.0] {
            rig.clear();
            rig.add(MeshData::plane(12.0 * scale, 12.0 * scale), matte(), Affine3A::IDENTITY);
            rig.add(MeshData::cube(scale), matte(), Affine3A::from_translation(Vec3::Y * 0.5 * scale));
            rig.renderer().set_resource(small_maps().distance(8.0 * scale));
            let camera = Camera::perspective(Vec3::new(2.0, 3.5, 1.5) * scale, Vec3::X * 0.5 * scale);
            let (lamp, power) = (Vec3::new(-1.5, 2.0, -0.6), 20.0 * scale * scale);
            let low_sun = Vec3::new(-1.0, 0.25, -0.3);
            for (light, to_sun) in [
                (Light::directional(-lamp, 3.0), Some(lamp)),
                (Light::directional(-low_sun, 3.0), Some(low_sun)),
                (Light::spot(lamp * scale, Vec3::X - lamp, power).cone(0.5, 0.8), None),
                (Light::spot(lamp * scale, Vec3::NEG_Y, power).cone(1.4, 1.5), None),
                (Light::point(lamp * scale, power).range(20.0 * scale), None),
            ] {
                rig.world.lights = vec![light];
                let open = rig.shoot(&camera);
                rig.world.lights = vec![light.shadows(true)];
                let shot = rig.shoot(&camera);
                let (mut lit, mut dark, mut at_foot) = (0, 0, 0);
                for ((pixel, point, to_eye), open) in camera.floor_points(&shot).zip(&open.pixels) {
                    let point = point / scale;
                    let blocked = |half| hits_box(point, to_sun.unwrap_or(lamp - point), half);
                    if hits_box(point, to_eye, Vec3::splat(0.53)) {
                        continue;
                    } else if blocked(Vec3::new(0.5, 0.25, 0.33))
                        || (point.x > 0.5 && point.x < 0.7 && point.z.abs() < 0.3)
                    {
                        assert!(pixel.x <= open.x * 0.01, "{light:?} leaks at {point}, scale {scale}");
                        dark += 1;
                        at_foot += u32::from(point.x < 0.62);
                    } else if !blocked(Vec3::splat(0.65)) {
                        assert!(pixel.x >= open.x * 0.99, "{light:?} has acne at {point}, scale {scale}");
                        lit += u32::from(pixel.x > 0.0);
                    }
                }
                assert!(lit > 300 && dark > 30 && at_foot > 2, "{light:?}: {lit}, {dark}, {at_foot}");
            }
        }
    });
}

#[test]
fn a_point_light_casts_shadows_through_all_six_faces() {
    on_each_path((9, 9), |rig| {
        rig.renderer().set_resource(small_maps().local_map_size(64));
        rig.world.lights = vec![Light::point(Vec3::ZERO, 10.0).shadows(true)];
        for axis in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            // Off the axis, so that a mirrored face would miss.
            let aside = (Vec3::new(0.3, 0.25, 0.2)).reject_from(axis);
            rig.clear();
            rig.add(MeshData::cube(0.25), matte(), Affine3A::from_translation(axis + aside));
            rig.add(MeshData::cube(8.0), matte(), Affine3A::from_translation(axis * 7.0));
            let shot = rig.shoot(&Camera::orthographic(axis * 2.0 + aside * 3.0, (axis + aside) * 3.0, 3.0));
            assert!(shot.at(4, 4).x == 0.0 && shot.at(0, 0).x > 0.05, "{axis}");
        }
    });
}

#[test]
fn shadow_edges_stay_put_when_the_camera_moves_by_less_than_a_texel() {
    on_each_path((32, 32), |rig| {
        rig.add(MeshData::plane(8.0, 8.0), matte(), Affine3A::IDENTITY);
        // The caster is behind the camera, and far outside the cascade's own depth.
        let to_sun = Vec3::new(0.3, 1.0, 0.2);
        rig.add(MeshData::cube(0.7), matte(), Affine3A::from_translation(to_sun * 40.0));
        rig.world.lights = vec![Light::directional(-to_sun, 3.0).shadows(true)];
        // A texel is about three pixels.
        rig.renderer().set_resource(small_maps().distance(3.0).cascades(1).map_size(32));
        let mut shoot = |pixels: u32| {
            let at = Vec3::X * (pixels as f32 / 16.0);
            rig.shoot(&Camera::orthographic(at + Vec3::Y, at, 2.0))
        };
        let first = shoot(0);
        assert!(first.pixels.iter().filter(|pixel| pixel.x > 0.1 && pixel.x < 0.7).count() > 50, "a soft edge");
        for step in 1..5 {
            let moved = shoot(step);
            for (x, y) in (0..32 - step).flat_map(|x| (0..32).map(move |y| (x, y))) {
                assert!((moved.at(x, y).x - first.at(x + step, y).x).abs() < 0.01, "step {step} at {x}, {y}");
            }
        }
    });
}

#[test]
fn cameras_far_apart_have_their_own_cascades_and_share_the_other_maps() {
    on_each_path((18, 9), |rig| {
        let places = [Vec3::ZERO, Vec3::X * 500.0];
        for place in places {
            rig.add(MeshData::plane(8.0, 8.0), matte(), Affine3A::from_translation(place));
            rig.add(MeshData::cube(1.0), matte(), Affine3A::from_translation(place + Vec3::Y * 3.0));
        }
        let spot = Light::spot(places[1] + Vec3::Y * 9.0, Vec3::NEG_Y, 200.0).range(20.0);
        rig.world.lights = vec![spot.shadows(true), Light::directional(Vec3::NEG_Y, 1.0).shadows(true)];
        rig.renderer().set_resource(small_maps());
        let views = [0, 1].map(|half| {
            let camera = Camera::orthographic(places[half] + Vec3::Y, places[half], 4.0);
            camera.view().viewport([half as f32 / 2.0, 0.0, 0.5, 1.0])
        });
        let shot = rig.shoot_views(&views);
        assert_eq!((shot.at(4, 4).x, shot.at(13, 4).x), (0.0, 0.0));
        assert!(shot.at(0, 0).x > 0.3 && shot.at(9, 0).x > 0.6);
        assert_eq!(rig.stats().views, 2 + 2 * 2 + 1);

        // Beyond the distance, and beyond the budget of maps, lights shine unshadowed.
        rig.renderer().set_resource(small_maps().distance(0.5).max_local_maps(0));
        let shot = rig.shoot_views(&views);
        assert!(shot.at(4, 4).x > 0.3 && shot.at(13, 4).x > 0.9);
    });
}

#[test]
fn a_shadow_setting_out_of_range_is_named() {
    let device = device(Driver::SwiftShader);
    let mut rig = Rig::new(&device, (1, 1), plain(Path::Forward));
    let (good, camera) = (small_maps(), Camera::perspective(Vec3::Y, Vec3::ZERO));
    for (settings, name) in [
        (good.distance(f32::NAN), "distance"),
        (good.cascades(0), "cascades"),
        (good.map_size(1 << 20), "map_size"),
        (good.local_map_size(0), "local_map_size"),
        (good.max_local_maps(257), "max_local_maps"),
    ] {
        rig.renderer().set_resource(settings);
        let error = rig.try_render(&camera).unwrap_err().to_string();
        assert!(error.contains(&format!("ShadowSettings::{name}")), "{error}");
    }
    rig.renderer().set_resource(good);
    rig.try_render(&camera).unwrap();
}
