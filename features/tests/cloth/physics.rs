//! Facts that any cloth must obey.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Vec3};
use stagger_features::cloth::{ClothFeature, Collider, Sheet, Wind};
use stagger_framework::Feature;

use super::{Rig, at, furthest_apart, on_each_device, square, stretch};

fn mean(positions: &[Vec3]) -> Vec3 {
    positions.iter().sum::<Vec3>() / positions.len() as f32
}

#[test]
fn pins_follow_the_transform_and_their_own_anchors_at_any_frame_time() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        rig.spawn(square().pin(0, 0).pin_to_anchor(8, 0, 0, Vec3::X * 0.1).pin_to_anchor(8, 8, 1, Vec3::ZERO));
        for frame in 0..12 {
            let moved = frame as f32 * 0.02;
            let body = at(moved, 2.0, 0.0) * Affine3A::from_rotation_y(moved);
            let hand = at(0.3, 2.0, moved) * Affine3A::from_rotation_z(moved);
            rig.extract(move |cloths, packet| {
                packet.set_time_step([0.003, 0.02, 0.0, 0.011][frame % 4]);
                packet.set_wind(Wind::new(Vec3::Z * 9.0).gusts(1.0));
                packet.set_transform(&cloths[0], body);
                packet.set_anchor(&cloths[0], 0, hand);
            });
            let positions = &rig.run(1)[0];
            let expected = [
                body.transform_point3(Vec3::new(-0.5, 0.0, 0.0)),
                hand.transform_point3(Vec3::X * 0.1),
                body.transform_point3(Vec3::new(0.5, -1.0, 0.0)),
            ];
            assert!(furthest_apart(&[positions[0], positions[8], positions[80]], &expected) < 1e-5, "frame {frame}");
        }
    });
}

#[test]
fn a_hanging_sheet_settles_with_under_two_percent_of_stretch() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let banner = Sheet::new(1.0, 2.0).resolution(12, 23).damping(3.0);
        for priority in [2.0, 1.0] {
            rig.spawn(banner.clone().priority(priority).pin_row(0));
            rig.spawn(banner.clone().priority(priority).pin(0, 0).pin(11, 0));
        }
        rig.set_full_detail(2);
        rig.extract(|cloths, packet| {
            packet.set_time_step(0.05);
            // Far from the origin, where a float cannot hold a substep's fall.
            let tilted = at(0.0, 500.0, 0.0) * Affine3A::from_rotation_x(0.3);
            cloths.iter().for_each(|cloth| packet.set_transform(cloth, tilted));
        });
        let (before, after) = (rig.run(80), rig.run(2));
        for (before, after) in before.iter().zip(&after) {
            let (most, length) = (stretch(after, 12, 1.0 / 11.0), 500.0 - after[22 * 12 + 5].y);
            println!("worst link {:.2}%, length {length}, moved {}", most * 100.0, furthest_apart(before, after));
            assert!(most < 0.02, "a link is stretched by {most}");
            assert!((1.99..2.02).contains(&length), "it hangs {length} m");
            assert!(furthest_apart(before, after) < 0.01, "it still moves");
        }
    });
}

#[test]
fn an_elastic_sheet_stretches_as_hookes_law_says() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let sheet = Sheet::new(1.0, 1.0).resolution(2, 2).mass(0.4).pin_row(0).damping(10.0);
        rig.spawn(sheet.stretch_compliance(0.1).shear_compliance(1e9).stretch_limit(1.0));
        rig.extract(|_, packet| packet.set_time_step(0.05));
        let extension = -rig.run(40)[0][2].y - 1.0;
        assert!((extension - 0.1 * 9.81 * 0.1).abs() < 1e-3, "it gives {extension} m");
    });
}

#[test]
fn nothing_ends_inside_a_sphere_a_capsule_or_a_plane() {
    const SLOPE: Vec3 = Vec3::new(0.28, 0.96, 0.0);
    const CENTER: Vec3 = Vec3::new(0.0, -0.4, -0.5);
    type Distance = fn(Vec3) -> f32;
    let shapes: [(Collider, Distance); 3] = [
        (Collider::sphere(CENTER, 0.3), |point| point.length() - 0.3),
        (Collider::capsule(CENTER - Vec3::X * 0.3, CENTER + Vec3::X * 0.3, 0.2), |point| {
            point.distance(Vec3::X * point.x.clamp(-0.3, 0.3)) - 0.2
        }),
        (Collider::plane(CENTER, SLOPE * 3.0), |point| point.dot(SLOPE)),
    ];
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        for (collider, distance) in shapes {
            rig.world.cloths.clear();
            rig.spawn(square());
            rig.spawn(square().pin_row(0));
            rig.extract(move |cloths, packet| {
                packet.set_time_step(0.045);
                packet.add_collider(Collider::sphere(Vec3::splat(50.0), 1.0));
                packet.add_collider(collider);
                cloths.iter().for_each(|cloth| packet.set_transform(cloth, Affine3A::from_rotation_x(FRAC_PI_2)));
            });
            let mut nearest = [f32::MAX; 2];
            for _ in 0..16 {
                for (nearest, positions) in nearest.iter_mut().zip(rig.run(1)) {
                    assert!(positions.iter().all(|position| position.is_finite()));
                    *nearest = positions.iter().map(|position| distance(*position - CENTER)).fold(*nearest, f32::min);
                }
            }
            // They touch it, at the cloth's thickness.
            assert!(nearest.iter().all(|gap| (gap - 0.01).abs() < 1e-4), "{collider:?}: {nearest:?}");
        }
    });
}

#[test]
fn wind_pushes_through_the_normals_and_gusts_vary_it() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let mut blow = |wind: Wind, frames| {
            rig.world.cloths.clear();
            rig.spawn(square().pin_row(0).damping(4.0));
            rig.extract(move |_, packet| {
                packet.set_time_step(0.05);
                packet.set_wind(wind);
            });
            let (early, late) = (mean(&rig.run(frames)[0]), mean(&rig.run(8)[0]));
            (late, early.distance(late))
        };
        assert_eq!(blow(Wind::default(), 1).0.z, 0.0);
        let (face_on, steady) = blow(Wind::new(Vec3::Z * 1.5), 50);
        assert!(face_on.z > 0.15 && steady < 0.005, "{face_on}, {steady}");
        assert!(blow(Wind::new(Vec3::Z * -1.5), 10).0.z < -0.15);
        let edge_on = blow(Wind::new(Vec3::X * 1.5), 10).0;
        assert!(edge_on.x > 0.0 && edge_on.x < face_on.z / 10.0, "{edge_on}");
        assert!(blow(Wind::new(Vec3::Z * 1.5).gusts(1.0), 50).1 > 0.02);
    });
}

#[test]
fn a_long_frame_is_capped_and_a_zero_negative_or_nan_one_stands_still() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let mut after = |times: &[f32]| {
            rig.world.cloths.clear();
            rig.spawn(square().pin_row(0));
            let frames = times.iter().map(|&seconds| {
                rig.extract(move |_, packet| {
                    packet.set_time_step(seconds);
                    packet.set_wind(Wind::new(Vec3::Z * 8.0));
                });
                rig.run(1).remove(0)
            });
            frames.collect::<Vec<_>>().pop().unwrap()
        };
        let expected = after(&[0.05; 3]);
        assert!(mean(&expected).z > 0.1);
        assert_eq!(after(&[10.0, f32::INFINITY, f32::MAX]), expected);
        assert_eq!(after(&[0.0, 0.05, -1.0, 0.05, f32::NAN, 0.05, f32::NEG_INFINITY]), expected);
        assert!(furthest_apart(&after(&[1.0 / 240.0; 36]), &expected) < 1e-4, "the frame rate matters");
    });
}

#[test]
fn a_teleported_cloth_keeps_its_shape_and_one_torn_by_an_anchor_recovers() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let sheet = square().pin(0, 0).pin_to_anchor(8, 0, 0, Vec3::ZERO).damping(4.0);
        (0..3).for_each(|_| rig.spawn(sheet.clone()));
        rig.run(10);
        let jump = at(300.0, 20.0, -90.0) * Affine3A::from_rotation_y(2.0);
        rig.extract(move |cloths, packet| {
            packet.set_transform(&cloths[0], Affine3A::NAN);
            packet.set_transform(&cloths[0], Affine3A::ZERO);
            packet.set_transform(&cloths[1], jump);
            packet.set_anchor(&cloths[2], 0, jump);
        });
        let positions = rig.run(3);
        let carried: Vec<_> = positions[0].iter().map(|position| jump.transform_point3(*position)).collect();
        assert!(furthest_apart(&positions[1], &carried) < 2e-3);
        rig.extract(|cloths, packet| {
            packet.set_time_step(0.05);
            packet.set_anchor(&cloths[2], 0, at(0.5, 0.0, 0.0));
        });
        let recovered = &rig.run(10)[2];
        assert!(stretch(recovered, 9, 0.125) < 0.02 && mean(recovered).y < -0.3, "{recovered:?}");
    });
}

#[test]
fn the_bounds_hold_every_particle_whatever_pushes_it() {
    on_each_device(|device| {
        let (mut rig, mut rng) = (Rig::new(device), fastrand::Rng::with_seed(3));
        rig.spawn(square().pin(0, 0).stretch_compliance(1.0).stretch_limit(0.3));
        rig.spawn(square().pin_column(0).pin_to_anchor(8, 8, 0, Vec3::ZERO));
        for frame in 0..40 {
            let mut point = || Vec3::new(rng.f32(), rng.f32(), rng.f32()) * 2.0 - 1.0;
            let (wind, anchor, place) = (point() * 500.0, point() * 2.0, point() * 0.4);
            let colliders = [
                Collider::sphere(point(), 2.5),
                Collider::capsule(point() * 3.0, point() * 3.0, 1.0),
                Collider::plane(point() * 3.0, point()),
            ];
            rig.extract(move |cloths, packet| {
                packet.set_time_step(0.02);
                packet.set_wind(Wind::new(wind).gusts(1.0));
                colliders.get(frame % 4).into_iter().for_each(|collider| packet.add_collider(*collider));
                packet.set_transform(&cloths[0], Affine3A::from_translation(place));
                packet.set_anchor(&cloths[1], 0, Affine3A::from_translation(anchor));
            });
            let positions = rig.run(1);
            let bounds =
                rig.renderer.with_feature(|cloth: &mut ClothFeature| cloth.bounds().cloned()).unwrap().unwrap();
            for (index, positions) in positions.iter().enumerate() {
                let (center, radius) = (bounds.center(index), bounds.radius(index));
                assert!(positions.iter().all(|position| position.distance(center) <= radius), "frame {frame}");
                assert!(radius < 8.0);
            }
        }
    });
}

#[test]
fn a_side_longer_than_a_workgroup_is_simulated_to_its_end() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        rig.spawn(Sheet::new(1.27, 0.02).resolution(128, 3).pin_row(0).stretch_limit(1.0));
        rig.spawn(Sheet::new(0.02, 1.27).resolution(3, 128).pin_column(0).stretch_limit(1.0));
        rig.extract(|_, packet| packet.set_gravity(Vec3::new(7.0, -7.0, 0.0)));
        let positions = rig.run(6);
        assert!(stretch(&positions[0], 128, 0.01) < 0.1 && stretch(&positions[1], 3, 0.01) < 0.1);
    });
}
