//! What the graphs draw, under each setting.

use glam::{Affine3A, Quat, Vec3, Vec4};
use stagger_features::light::Sky;
use stagger_features::mesh::Meshes;
use stagger_features::model::MeshData;
use stagger_features::phases::Overlay;
use stagger_features::post::NO_MOTION;
use stagger_features::standard::{self, AmbientOcclusion, Path, Settings};
use stagger_framework::{Optimizations, Renderer, View};
use stagger_testkit::{Driver, Tolerance, on_each_driver};

use super::still_life;
use crate::support::rig::{Camera, Rig, Shown, matte, on_each_path};
use crate::support::{PATHS, Stage, device, plain};

#[test]
fn forward_and_deferred_agree_within_two_levels() {
    on_each_driver(|driver| {
        let device = device(driver);
        let mut rig = Rig::new(&device, (96, 64), plain(Path::Forward));
        let camera = still_life(&mut rig);
        let forward = rig.shoot(&camera);
        rig.renderer().set_resource(plain(Path::Forward).with_prepass(false));
        let draws = rig.stats().graph.commands.draws;
        assert_eq!(rig.shoot(&camera), forward);
        assert!(rig.stats().graph.commands.draws < draws);
        rig.renderer().set_resource(plain(Path::Deferred));
        let tolerance = Tolerance::channel(2).outliers(96 * 64 / 200);
        rig.shoot(&camera).picture().assert_matches(&forward.picture(), tolerance);
    });
}

#[test]
fn the_planner_s_switches_change_no_pixel() {
    on_each_driver(|driver| {
        let device = stagger_testkit::TestDevice::builder(driver).discrete().shuffle(3).build();
        for settings in [Settings::default().with_msaa(true), Settings::default().with_path(Path::Deferred)] {
            let [all, none] = [Optimizations::ALL, Optimizations::NONE].map(|optimizations| {
                let mut rig = Rig::showing(&device, (33, 21), settings, Shown::Target);
                rig.renderer().graph_options_mut().optimizations = optimizations;
                let camera = still_life(&mut rig);
                drop(rig.shoot(&camera));
                rig.shoot_views(&[camera.view().render_scale(0.7)])
            });
            assert_eq!(all, none);
            assert!(all.pixels.iter().all(|pixel| pixel.is_finite() && pixel.truncate().max_element() > 0.02));
        }
    });
}

#[test]
fn half_the_render_scale_draws_what_half_the_size_does() {
    on_each_driver(|driver| {
        let device = device(driver);
        for path in PATHS {
            let settings = plain(path).with_ambient_occlusion(Some(AmbientOcclusion::default()));
            let [small, scaled] = [((24, 16), 1.0), ((48, 32), 0.5)].map(|(size, scale)| {
                let mut rig = Rig::new(&device, size, settings);
                let camera = still_life(&mut rig);
                rig.shoot_views(&[camera.view().render_scale(scale)])
            });
            for (x, y) in (0..24).flat_map(|x| (0..16).map(move |y| (x, y))) {
                assert!(small.at(x, y).abs_diff_eq(scaled.at(x, y), 0.01), "{path:?} at {x}, {y}");
            }
        }
    });
}

#[test]
fn multisampling_covers_edges_in_quarters() {
    on_each_driver(|driver| {
        let device = device(driver);
        let mut rig = Rig::new(&device, (16, 16), plain(Path::Forward));
        rig.add(MeshData::plane(1.0, 1.0), matte().with_unlit(true), Affine3A::from_quat(Quat::from_rotation_y(0.3)));
        for (msaa, expected) in [(false, &[0, 4][..]), (true, &[0, 1, 3, 4])] {
            rig.renderer().set_resource(plain(Path::Forward).with_msaa(msaa));
            let shot = rig.shoot(&Camera::orthographic(Vec3::Y, Vec3::ZERO, 2.0));
            let levels: std::collections::BTreeSet<_> =
                shot.pixels.iter().map(|pixel| (pixel.x * 4.0).round() as u32).collect();
            assert_eq!(Vec::from_iter(levels), expected);
        }
    });
}

#[test]
fn ambient_occlusion_darkens_a_crease_and_not_open_floor_from_the_compute_queue() {
    on_each_driver(|driver| {
        let device = device(driver);
        let settings = |occlusion| plain(Path::Deferred).with_ambient_occlusion(Some(occlusion));
        let mut rig = Rig::new(&device, (64, 64), settings(AmbientOcclusion::default()));
        rig.add(MeshData::plane(20.0, 20.0), matte(), Affine3A::IDENTITY);
        rig.add(MeshData::cube(8.0), matte(), Affine3A::from_translation(Vec3::new(0.0, 3.0, -4.0)));
        rig.world.sky = Some(Sky::uniform(Vec3::ONE).reflection_size(16));
        let camera = Camera::perspective(Vec3::new(0.0, 2.0, 3.0), Vec3::ZERO);
        let shot = rig.shoot(&camera);
        assert!(shot.at(32, 32).x < 0.8 && shot.at(32, 60).x > 0.99 && shot.at(32, 4).x > 0.99, "{}", shot.at(32, 32));
        assert!(rig.stats().graph.submissions[1] > 0);
        for fainter in [AmbientOcclusion::default().strength(0.3), AmbientOcclusion::default().radius(0.02)] {
            rig.renderer().set_resource(settings(fainter));
            assert!(rig.shoot(&camera).at(32, 32).x > shot.at(32, 32).x + 0.1);
        }
        rig.renderer().set_resource(settings(AmbientOcclusion::default().radius(0.0)));
        assert!(rig.try_render(&camera).unwrap_err().to_string().contains("positive radius"));
    });
}

#[test]
fn the_blackboard_has_the_motion_of_each_surface() {
    on_each_driver(|driver| {
        let device = device(driver);
        let forward = plain(Path::Forward);
        for settings in [forward, forward.with_msaa(true), plain(Path::Deferred)] {
            // TAA is on so that its jitter must be taken out.
            let settings = settings.with_prepass(false).with_post(settings.post.with_taa(true));
            let mut rig = Rig::showing(&device, (8, 8), settings, Shown::Motion);
            rig.add(MeshData::plane(2.0, 2.0), matte().with_unlit(true), Affine3A::IDENTITY);
            drop(rig.shoot(&Camera::orthographic(Vec3::Y, Vec3::ZERO, 4.0)));
            let step = Vec3::new(0.5, 0.0, -0.25);
            let shot = rig.shoot(&Camera::orthographic(Vec3::Y + step, step, 4.0));
            assert!(shot.at(3, 4).abs_diff_eq(Vec4::new(-0.125, 0.0625, 0.0, 1.0), 1e-3), "{}", shot.at(3, 4));
            assert_eq!(shot.at(7, 0).x, NO_MOTION[0]);
        }
    });
}

#[test]
fn with_no_lights_only_what_glows_is_seen() {
    on_each_path((1, 1), |rig| {
        rig.add(MeshData::plane(4.0, 4.0), matte().with_emissive([0.25, 0.5, 0.0], 1.0), Affine3A::IDENTITY);
        let camera = Camera::perspective(Vec3::Y, Vec3::ZERO);
        assert_eq!(rig.shoot(&camera).at(0, 0), Vec4::new(0.25, 0.5, 0.0, 1.0));
        rig.world.sky = Some(Sky::uniform(Vec3::ONE));
        rig.renderer().set_feature_enabled::<stagger_features::light::Lights>(false).unwrap();
        assert_eq!(rig.shoot(&camera).at(0, 0), Vec4::new(0.25, 0.5, 0.0, 1.0));
    });
}

#[test]
fn either_graph_runs_with_no_feature_phase_or_setting() {
    let device = device(Driver::SwiftShader);
    for graph in [standard::forward, standard::deferred] {
        let mut stage = Stage::new(&device, (1, 1), Settings::default(), |_| Renderer::builder(&device).graph(graph));
        stage.renderer.set_target(&stage.target);
        let pixel = stage.shoot(&(), &[View::perspective(1.0, 0.1).background([0.5, 0.0, 0.0, 1.0])]).at(0, 0);
        assert!(pixel.abs_diff_eq(Vec4::new(0.5, 0.0, 0.0, 1.0), 0.01), "{pixel}");
    }
}

#[test]
fn a_camera_with_only_an_overlay_leaves_the_picture_beneath() {
    let device = device(Driver::SwiftShader);
    let mut stage = Stage::new(&device, (1, 1), plain(Path::Forward), |builder| builder);
    let views =
        [View::perspective(1.0, 0.1).background([1.0; 4]), View::orthographic(1.0, 0.0, 1.0).only_phase::<Overlay>()];
    assert_eq!(stage.shoot(&(), &views).at(0, 0), Vec4::ONE);
}

#[test]
fn the_forward_graph_refuses_surfaces_that_were_submitted_for_the_deferred_one() {
    let device = device(Driver::SwiftShader);
    let meshes = Meshes::new(&device);
    let (cube, white) = (meshes.mesh(&MeshData::cube(1.0)).unwrap(), meshes.material(&matte()).unwrap());
    let _object = meshes.spawn(&cube, &white, Affine3A::IDENTITY);
    let mut stage = Stage::new(&device, (1, 1), plain(Path::Deferred), |builder| {
        builder.feature(meshes.feature(), |_, _| Ok(())).graph(standard::forward).serial(true)
    });
    let rendered = stage.renderer.render(&(), &[Camera::perspective(Vec3::Z * 3.0, Vec3::ZERO).view()]);
    assert!(rendered.and(stage.renderer.finish()).unwrap_err().to_string().contains("GBufferFill"));
}
