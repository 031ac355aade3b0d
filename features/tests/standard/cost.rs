//! Memory, allocations and plans, with nothing executed.

use glam::Vec3;
use stagger_features::light::{Light, ShadowSettings};
use stagger_features::standard::{Path, Settings};
use stagger_testkit::{Driver, TestDevice, alone};

use super::still_life;
use crate::support::rig::{Camera, Rig, Shown};

#[test]
fn the_deferred_graph_at_1080p_is_within_a_tenth_of_its_memory_floor() {
    for queues in [TestDevice::builder(Driver::SwiftShader), TestDevice::builder(Driver::SwiftShader).three_queues()] {
        let device = queues.drop_execution().build();
        let mut rig = Rig::showing(&device, (1920, 1080), Settings::default().with_path(Path::Deferred), Shown::Target);
        let camera = still_life(&mut rig);
        rig.renderer().set_resource(ShadowSettings::default());
        (0..3).for_each(|_| rig.try_render(&camera).unwrap());
        let graph = rig.stats().graph;
        let figures = [graph.transient_bytes, graph.transient_bytes_floor, graph.transient_bytes_unaliased];
        println!("used, floor and unaliased MiB: {:.1?}", figures.map(|bytes| bytes as f64 / 1048576.0));
        let [used, floor, unaliased] = figures;
        assert!(floor <= used && used * 10 <= floor * 11 && used < unaliased, "{figures:?}");
    }
}

#[test]
fn a_steady_frame_allocates_and_plans_nothing_while_the_camera_turns() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).three_queues().unvalidated().drop_execution().build();
        for settings in [Settings::default().with_msaa(true), Settings::default().with_path(Path::Deferred)] {
            let mut rig = Rig::showing(&device, (64, 64), settings, Shown::Target);
            rig.renderer().graph_options_mut().check_plans = false;
            still_life(&mut rig);
            rig.world.lights.extend((0..256).map(|index| Light::point(Vec3::X * index as f32, 1.0).range(2.0)));
            let mut orbit = || {
                for step in 0..16 {
                    let (sine, cosine) = (step as f32 * 0.4).sin_cos();
                    let eye = Vec3::new(sine * 6.0, 2.0, cosine * 6.0);
                    rig.try_render(&Camera::perspective(eye, if step < 12 { Vec3::ZERO } else { eye * 2.0 })).unwrap();
                }
                rig.stats().graph.plan_compiles
            };
            let plans = (orbit(), orbit()).1;
            assert_eq!(crate::HEAP.count(|| assert_eq!(orbit(), plans)), 0, "{:?}", settings.path);
        }
    });
}
