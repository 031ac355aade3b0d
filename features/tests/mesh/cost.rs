//! Counts of draws, allocations and memory.

use stagger_features::mesh::MeshObject;
use stagger_features::model::{AlphaMode, MorphTarget, TextureSlot};
use stagger_testkit::{Driver, ObjectKind, TestDevice, alone};

use super::*;
use crate::HEAP;

fn recording_only(driver: Driver) -> TestDevice {
    TestDevice::builder(driver).unvalidated().drop_execution().build()
}

#[test]
fn ten_thousand_equal_cubes_take_one_draw_in_each_view_and_phase() {
    on_devices(|device, meshes| {
        let (cube, red) = (meshes.mesh(&MeshData::cube(0.01)).unwrap(), flat(meshes, RED));
        let mut objects: Vec<_> = (0..9999).map(|index| meshes.spawn(&cube, &red, cell(index % CELLS))).collect();
        objects.push(meshes.spawn(&cube, &red, cell(7) * Affine3A::from_scale(Vec3::splat(100.0))));
        let mut bare = Bare::new(device, meshes, Path::Forward);
        let idle: &Job = &|_| Ok(());
        let other = device.create_image("other", bare.motion.desc()).unwrap();
        bare.renderer
            .render(&idle, &[camera(), camera().target(&other)])
            .and_then(|()| bare.renderer.finish())
            .unwrap();
        let stats = bare.renderer.stats();
        assert_eq!((stats.visible, stats.graph.commands.draws), (20_000, 4));
        assert_eq!(bare.shadowed(), [7]);
    });
}

#[test]
fn blended_objects_share_a_draw_until_another_material_comes_between_them() {
    on_devices(|device, meshes| {
        let quad = meshes.mesh(&quad()).unwrap();
        let [red, green] =
            [RED, GREEN].map(|color| meshes.material(&unlit(color).with_alpha_mode(AlphaMode::Blend)).unwrap());
        let mut row = Row::new(device, meshes, Path::Forward);
        let mut draws = |expected: &[Vec3]| {
            assert_cells(&row.still(), expected);
            row.0.renderer.stats().graph.commands.draws
        };
        let empty = draws(&[]);
        let objects = [0, 1, 2].map(|at| meshes.spawn(&quad, &red, cell_at_depth(at, at as f32)));
        assert_eq!(draws(&[RED; 3]), empty + 1);
        objects[1].set_material(&green);
        assert_eq!(draws(&[RED, GREEN, RED]), empty + 3);
    });
}

#[test]
fn spawning_and_despawning_leaves_no_asset_behind() {
    on_each_driver(|driver| {
        let device = support::device(driver);
        let meshes = Meshes::new(&device);
        let mut bare = Bare::new(&device, &meshes, Path::Forward);
        let mut churn = |count| {
            for _ in 0..count {
                let screen = device.create_image("screen", &ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM)).unwrap();
                let data = unlit(RED).with_texture(TextureSlot::BaseColor, strip(&[[9; 4]], Wrap::Repeat));
                let material = meshes.build_material(&data).image(
                    TextureSlot::Emissive,
                    &screen,
                    stagger_framework::SamplerDesc::LINEAR,
                );
                let object = meshes.spawn(&meshes.mesh(&quad()).unwrap(), &material.build().unwrap(), cell(0));
                bare.still();
                object.set_material(&flat(&meshes, GREEN));
            }
            (0..6).for_each(|_| _ = bare.still());
            [ObjectKind::Buffer, ObjectKind::Image].map(|kind| device.counters().live(kind))
        };
        assert_eq!(churn(2), churn(5));
    });
}

#[test]
fn a_steady_frame_allocates_nothing_while_more_and_more_comes_into_view() {
    alone(|| {
        on_each_driver(|driver| {
            let device = recording_only(driver);
            let meshes = Meshes::new(&device);
            let rigid = meshes.mesh(&quad()).unwrap();
            let morphing = meshes.mesh(&quad().with_morph_target(MorphTarget::new(vec![Vec3::X; 4])).unwrap()).unwrap();
            let shapes = [rigid.with_level(&rigid, 0.5).unwrap(), rigid, morphing];
            let materials = [unlit(RED), unlit(GREEN), unlit(BLUE).with_alpha_mode(AlphaMode::Blend)]
                .map(|data| meshes.material(&data).unwrap());
            let objects: Vec<_> =
                (0..900).map(|index| meshes.spawn(&shapes[index % 3], &materials[index / 3 % 3], cell(0))).collect();
            let target = device.create_image("target", &ImageDesc::new(SIZE, Format::R8G8B8A8_SRGB)).unwrap();
            let builder = standard::builder::<u32>(&device, support::plain(Path::Forward).with_prepass(true));
            let builder = builder.target(&target).feature(meshes.feature(), move |shown, packet| {
                for (index, object) in (0..).zip(&objects) {
                    packet.set_transform(
                        object,
                        cell_at_depth(if index < *shown { index % CELLS } else { 99 }, (index % 7) as f32),
                    );
                    packet.set_pose(object, &[], &[0.1]);
                }
                Ok(())
            });
            let mut renderer = builder.build().unwrap();
            let mut run = |shown: &mut dyn Iterator<Item = u32>| {
                shown.for_each(|shown| renderer.render(&shown, &[camera()]).unwrap());
                renderer.finish().unwrap();
                renderer.stats().visible
            };
            assert_eq!(run(&mut (0..12).map(|frame| 200 + frame)), 211);
            assert_eq!(HEAP.count(|| assert_eq!(run(&mut (3..=18).map(|step| step * 50)), 900)), 0);
        });
    });
}

#[test]
fn a_moving_object_takes_under_256_bytes_of_host_memory() {
    // Just past a power of two, where lists that double waste most.
    const COUNT: usize = 33_000;
    alone(|| {
        let device = recording_only(Driver::Lavapipe);
        let meshes = Meshes::new(&device);
        let (cube, red) = (meshes.mesh(&MeshData::cube(1.0)).unwrap(), flat(&meshes, RED));
        let target = device.create_image("target", &ImageDesc::new(SIZE, Format::R8G8B8A8_SRGB)).unwrap();
        let builder = standard::builder::<[MeshObject]>(&device, support::plain(Path::Forward)).target(&target);
        let builder = builder.feature(meshes.feature(), |objects, packet| {
            objects.iter().for_each(|object| packet.set_transform(object, cell(1)));
            Ok(())
        });
        let mut renderer = builder.build().unwrap();
        let mut live_bytes = |count| {
            let objects: Vec<_> = (0..count).map(|_| meshes.spawn(&cube, &red, cell(0))).collect();
            (0..5).for_each(|_| renderer.render(&objects, &[camera()]).unwrap());
            renderer.finish().unwrap();
            HEAP.live_bytes()
        };
        let before = live_bytes(1);
        let each = (live_bytes(COUNT) - before) / COUNT as u64;
        println!("{each} bytes an object");
        assert!((128..=256).contains(&each), "{each} bytes");
    });
}
