//! Cloth in the renderer: queues, plans, detail, failed frames and allocations.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{Affine3A, Vec3};
use stagger_features::cloth::{Cloth, ClothFeature, ClothPacket, Collider, Wind};
use stagger_framework::{Device, Error, Queue, View};
use stagger_testkit::{Driver, TestDevice, alone, on_each_driver};

use super::{Rig, at, furthest_apart, on_each_device, square};

fn storm(_: &[Cloth], packet: &mut ClothPacket) {
    packet.set_time_step(0.013);
    packet.set_wind(Wind::new(Vec3::new(3.0, 0.0, 5.0)).gusts(0.8));
    packet.add_collider(Collider::sphere(Vec3::new(0.0, -0.6, 0.4), 0.25));
}

#[test]
fn the_bytes_are_the_same_on_any_queues_with_async_compute_on_or_off() {
    let simulate = |device: &Device, asynchronous: bool| {
        let mut rig = Rig::drawing(device);
        rig.renderer.graph_options_mut().optimizations.async_compute = asynchronous;
        rig.spawn(square().pin_row(0));
        rig.spawn(square().resolution(13, 11).pin_column(0));
        rig.extract(storm);
        let positions = rig.run(20);
        (positions, rig.renderer.stats().graph.submissions[Queue::Compute.index()] > 0)
    };
    on_each_driver(|driver| {
        let (expected, _) = simulate(&TestDevice::builder(driver).one_queue().build(), true);
        let device = TestDevice::builder(driver).discrete().shuffle(1).build();
        assert_eq!(simulate(&device, true), (expected.clone(), true));
        assert_eq!(simulate(&device, false), (expected, false));
    });
}

#[test]
fn every_frame_submits_to_the_compute_queue_from_one_plan() {
    on_each_device(|device| {
        let mut rig = Rig::drawing(device);
        for frame in 0..12 {
            if frame % 3 == 0 {
                rig.spawn(square().pin_row(0));
            }
            rig.set_full_detail(frame % 2);
            rig.extract(move |_, packet| packet.set_time_step([0.0, 0.004, 1.0, 0.016][frame % 4]));
            rig.try_frame().unwrap();
            let stats = rig.renderer.stats().graph;
            assert_eq!(stats.submissions[Queue::Compute.index()], 1);
            assert_eq!((stats.plan_compiles, stats.commands.dispatches), (1, 1));
            assert_eq!(stats.commands.draws as usize, rig.world.cloths.len());
        }
    });
}

#[test]
fn a_cloth_is_unmoved_by_others_that_come_and_go() {
    on_each_device(|device| {
        let mut alone = Rig::new(device);
        alone.spawn(square().pin_row(0));
        alone.extract(storm);
        let expected = alone.run(12).remove(0);

        let mut rig = Rig::new(device);
        rig.spawn(square().resolution(30, 30));
        rig.spawn(square().pin_row(0));
        rig.extract(storm);
        rig.run(3);
        drop(rig.world.cloths.remove(0));
        rig.run(3);
        rig.spawn(square().resolution(5, 4).pin(0, 0));
        rig.spawn(square().resolution(20, 20));
        assert_eq!(rig.run(6)[0], expected);
    });
}

#[test]
fn a_warm_up_is_that_much_simulation_in_the_first_frame_alone() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        [0.0, 0.2, 0.5].into_iter().for_each(|seconds| rig.spawn(square().pin_row(0).warm_up(seconds)));
        rig.extract(|_, packet| {
            packet.set_time_step(0.05);
            packet.set_wind(Wind::new(Vec3::Z * 2.0));
        });
        let (first, fifth, eleventh) = (rig.run(1), rig.run(4), rig.run(6));
        assert!(furthest_apart(&first[0], &first[1]) > 0.05);
        assert!(furthest_apart(&first[1], &fifth[0]) < 1e-4 && furthest_apart(&first[2], &eleventh[0]) < 1e-4);
        assert_eq!(rig.renderer.stats().graph.commands.dispatches, 1);
    });
}

#[test]
fn the_most_important_cloths_get_full_detail() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        (0..5).for_each(|_| rig.spawn(square().pin_row(0)));
        rig.set_full_detail(2);
        rig.views.push(View::perspective(1.0, 0.1));
        let mut chosen = |depths: [f32; 5], priority: f32| {
            rig.extract(move |cloths, packet| {
                cloths.iter().zip(depths).for_each(|(cloth, depth)| packet.set_transform(cloth, at(0.0, 0.5, -depth)));
                packet.set_priority(&cloths[0], priority);
            });
            rig.try_frame().unwrap();
            let ids = rig.world.cloths.iter().map(Cloth::id);
            let full = |feature: &mut ClothFeature| ids.filter(|id| feature.has_full_detail(*id)).collect::<Vec<_>>();
            rig.renderer.with_feature(full).unwrap().iter().map(|id| id.index()).collect::<Vec<_>>()
        };
        assert_eq!(chosen([20.0, 5.0, -3.0, 10.0, 4.0], 1.0), [1, 4], "the nearest is behind the camera");
        assert_eq!(chosen([20.0, 5.0, -3.0, 4.8, 4.0], 1.0), [1, 4], "a near tie changes nothing");
        assert_eq!(chosen([20.0, 5.0, -3.0, 3.0, 4.0], 1.0), [3, 4]);
        assert_eq!(chosen([20.0, 5.0, -3.0, 3.0, 4.0], 10.0), [0, 3]);
    });
}

#[test]
fn a_change_of_detail_does_not_pop() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        rig.spawn(square().pin_row(0).damping(4.0));
        rig.extract(|cloths, packet| {
            packet.set_time_step(0.05);
            packet.set_transform(&cloths[0], Affine3A::IDENTITY);
            packet.set_wind(Wind::new(Vec3::Z * 1.5));
        });
        let mut before = rig.run(60).remove(0);
        rig.extract(|_, packet| packet.set_wind(Wind::new(Vec3::Z * 1.5)));
        for frame in 0..24 {
            rig.set_full_detail(if frame < 12 { frame % 2 } else { frame / 18 });
            let after = rig.run(1).remove(0);
            assert!(furthest_apart(&before, &after) < 0.005, "frame {frame}: {}", furthest_apart(&before, &after));
            before = after;
        }
    });
}

#[test]
fn a_failed_frame_loses_no_cloth_time_move_or_request() {
    on_each_device(|device| {
        let outcomes = [false, true].map(|with_failures| {
            let fails = Arc::new(AtomicBool::new(false));
            let switch = fails.clone();
            let mut rig = Rig::with(device, (1, 1), |builder| {
                builder.graph(move |_, _| if switch.load(Ordering::Relaxed) { Err(Error::other("no")) } else { Ok(()) })
            });
            rig.spawn(square().pin_row(0));
            let rounds = (0..3).map(|round| {
                let request = rig.world.cloths[0].read_positions();
                rig.extract(move |cloths, packet| {
                    packet.set_time_step(if with_failures { 0.025 } else { 0.05 });
                    packet.set_transform(&cloths[0], at(0.0, 0.0, round as f32 * 0.1));
                });
                if with_failures {
                    fails.store(true, Ordering::Relaxed);
                    rig.try_frame().unwrap_err();
                    assert!(!request.is_ready());
                    fails.store(false, Ordering::Relaxed);
                    rig.extract(|_, packet| packet.set_time_step(0.025));
                }
                rig.try_frame().unwrap();
                let positions = request.wait().unwrap();
                assert!(request.is_ready());
                positions
            });
            rounds.collect::<Vec<_>>()
        });
        assert_eq!(outcomes[0], outcomes[1]);
    });
}

#[test]
fn a_steady_frame_allocates_nothing() {
    alone(|| {
        let device = TestDevice::builder(Driver::Lavapipe).three_queues().unvalidated().drop_execution().build();
        let mut rig = Rig::drawing(&device);
        rig.renderer.graph_options_mut().check_plans = false;
        (0..12).for_each(|_| rig.spawn(square().pin_row(0)));
        rig.extract(|cloths, packet| {
            storm(cloths, packet);
            cloths.iter().for_each(|cloth| packet.set_transform(cloth, Affine3A::IDENTITY));
        });
        let mut frames = || (0..12).for_each(|_| rig.try_frame().unwrap());
        frames();
        assert_eq!(crate::HEAP.count(frames), 0);
    });
}

#[test]
fn a_cloth_spawned_during_extract_keeps_its_transform() {
    on_each_device(|device| {
        let mut rig = Rig::new(device);
        let (collection, spawned) = (rig.collection.clone(), std::sync::Arc::new(std::sync::OnceLock::new()));
        let cloth = spawned.clone();
        rig.extract(move |_, packet| {
            cloth.get_or_init(|| {
                let cloth = collection.spawn(square().pin_row(0)).unwrap();
                packet.set_transform(&cloth, at(5.0, 0.0, 0.0));
                cloth
            });
        });
        rig.try_frame().unwrap();
        let positions = spawned.get().unwrap().read_positions();
        rig.try_frame().unwrap();
        assert!(positions.wait().unwrap()[4].abs_diff_eq(Vec3::X * 5.0, 1e-5));
    });
}
