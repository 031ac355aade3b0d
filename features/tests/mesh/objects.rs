use stagger_features::mesh::{MeshObject, Placement};

use super::*;

fn moving<'a>(moves: &'a [(&'a MeshObject, Affine3A)]) -> impl Fn(&mut MeshPacket) -> Result + Sync + 'a {
    move |packet| {
        moves.iter().for_each(|(object, transform)| packet.set_transform(object, *transform));
        Ok(())
    }
}

fn spawner(meshes: &Meshes) -> impl Fn(Affine3A) -> MeshObject + Sync {
    let (quad, red) = (meshes.mesh(&quad()).unwrap(), flat(meshes, RED));
    move |transform| meshes.spawn(&quad, &red, transform)
}

#[test]
fn motion_starts_from_the_last_frame_takes_the_last_move_and_settles() {
    for path in support::PATHS {
        on_devices(|device, meshes| {
            let object = spawner(meshes)(cell(9));
            let (first, second) = ([(&object, cell(0))], [(&object, cell(7)), (&object, cell(2))]);
            let (first, second) = (moving(&first), moving(&second));
            let mut bare = Bare::new(device, meshes, path);
            bare.frame(&first).assert_motion(&[(0, 0.0)]);
            bare.frame(&second).assert_motion(&[(2, 2.0)]);
            bare.still().assert_motion(&[(2, 0.0)]);
            bare.frame(&first).assert_motion(&[(0, -2.0)]);
            assert_eq!(bare.renderer.stats().graph.plan_compiles, 1);
        });
    }
}

#[test]
fn moves_outlast_failed_frames_a_disabled_feature_and_growth_of_the_buffer() {
    on_devices(|device, meshes| {
        let spawn = spawner(meshes);
        let objects = [0, 4, 8, 12].map(|at| spawn(cell(at)));
        let moves = [0, 1, 2].map(|index| [(&objects[index], cell(index as u32 * 4 + 1))]);
        let [first, second, third] = moves.each_ref().map(|moves| moving(moves));
        let broken = |packet: &mut MeshPacket| second(packet).and(Err(Error::other("planted")));
        let mut bare = Bare::new(device, meshes, Path::Forward);
        bare.still();

        let _crowd: Vec<_> = (0..2000).map(|_| spawn(cell(100))).collect();
        let _last = spawn(cell(15));
        *bare.failure.lock().unwrap() = Some(Error::other("planted"));
        assert!(bare.try_frame(&first).is_err());
        assert!(bare.try_frame(&broken).is_err());
        bare.enable(false);
        bare.frame(&third).assert_motion(&[]);
        bare.enable(true);
        bare.still().assert_motion(&[(1, 1.0), (5, 1.0), (9, 1.0), (12, 0.0), (15, 0.0)]);
    });
}

#[test]
fn rigid_moves_outlast_a_failed_frame_and_give_way_to_a_matrix() {
    on_devices(|device, meshes| {
        let objects = [0, 4, 8].map(|at| spawner(meshes)(cell(at)));
        let slide = |packet: &mut MeshPacket, object: usize, to| {
            packet.set_rotation_translation(&objects[object], glam::Quat::IDENTITY, cell(to).translation.into());
        };
        let broken = |packet: &mut MeshPacket| {
            slide(packet, 0, 1);
            slide(packet, 1, 7);
            Err(Error::other("planted"))
        };
        let job = |packet: &mut MeshPacket| {
            slide(packet, 1, 6);
            slide(packet, 1, 5);
            packet.set_transform(&objects[2], cell(9));
            slide(packet, 2, 11);
            Ok(())
        };
        let mut bare = Bare::new(device, meshes, Path::Forward);
        bare.still();
        assert!(bare.try_frame(&broken).is_err());
        bare.frame(&job).assert_motion(&[(1, 1.0), (5, 1.0), (9, 1.0)]);
    });
}

#[test]
fn an_object_spawned_during_extract_keeps_its_move() {
    on_devices(|device, meshes| {
        let (spawn, kept) = (spawner(meshes), Mutex::new(Vec::new()));
        let job = |packet: &mut MeshPacket| {
            let (object, brief) = (spawn(cell(0)), spawn(cell(1)));
            packet.set_transform(&object, cell(3));
            packet.set_transform(&brief, cell(4));
            drop(brief);
            kept.lock().unwrap().extend([object, spawn(cell(5))]);
            Ok(())
        };
        Bare::new(device, meshes, Path::Forward).frame(&job).assert_motion(&[(3, 0.0), (5, 0.0)]);
    });
}

#[test]
fn the_frame_in_flight_draws_a_despawned_object_and_the_next_only_the_one_in_its_slot() {
    on_devices(|device, meshes| {
        // Its mesh and material are dropped at once.
        let old = spawner(meshes)(cell(0));
        drop(meshes.mesh(&quad()).unwrap());
        let mut bare = Bare::new(device, meshes, Path::Forward);
        let failure = bare.failure.clone();
        let (held, idle): (_, &Job) = (failure.lock().unwrap(), &|_| Ok(()));
        bare.renderer.render(&idle, &[camera()]).unwrap();
        drop(old);
        let _new = spawner(meshes)(cell(3));
        drop(held);
        bare.renderer.finish().unwrap();
        bare.assert_motion(&[(0, 0.0)]);
        bare.still().assert_motion(&[(3, 0.0)]);
    });
}

#[test]
fn transforms_that_are_not_finite_or_have_no_size_hide_only_their_own_object() {
    on_devices(|device, meshes| {
        let spawn = spawner(meshes);
        let scaled = |at, scale| Affine3A { matrix3: glam::Mat3A::from_diagonal(scale), ..cell(at) };
        let objects = [
            cell(0),
            Affine3A::NAN,
            scaled(2, Vec3::ZERO),
            scaled(3, Vec3::new(1.0, 1.0, f32::INFINITY)),
            scaled(4, Vec3::new(1.0, 1.0, f32::NAN)),
            Affine3A::from_translation(Vec3::NEG_INFINITY),
            scaled(6, Vec3::new(1.0, 1.0, -0.0)),
            scaled(7, Vec3::splat(1e30)),
        ]
        .map(spawn);
        let mended = [(&objects[1], cell(1)), (&objects[0], Affine3A::NAN)];
        let mend = moving(&mended);
        let mut bare = Bare::new(device, meshes, Path::Deferred);
        bare.still().assert_motion(&[(0, 0.0), (6, 0.0)]);
        bare.frame(&mend).assert_motion(&[(1, 0.0), (6, 0.0)]);
    });
}

#[test]
fn the_target_is_right_as_the_count_goes_from_none_to_one_and_back_and_with_no_views() {
    on_devices(|device, meshes| {
        let mut row = Row::new(device, meshes, Path::Forward);
        assert_cells(&row.still(), &[]);
        let object = spawner(meshes)(cell(0));
        let idle: &Job = &|_| Ok(());
        assert_cells(&row.0.shoot(&idle, &[]), &[]);
        assert_cells(&row.still(), &[RED]);
        object.set_material(&flat(meshes, GREEN));
        assert_cells(&row.still(), &[GREEN]);
        drop(object);
        assert_cells(&row.still(), &[]);
    });
}

#[test]
fn layers_and_shadow_casting_are_chosen_for_each_object() {
    on_devices(|device, meshes| {
        let (quad, red) = (meshes.mesh(&quad()).unwrap(), flat(meshes, RED));
        let mirrored = Placement::new(cell(1) * Affine3A::from_scale(Vec3::new(-1.0, 1.0, 1.0)));
        let placements = [Placement::new(cell(0)).layers(2), mirrored.casts_shadow(false), Placement::new(cell(2))];
        let objects = placements.map(|placement| meshes.spawn(&quad, &red, placement));
        let mut bare = Bare::new(device, meshes, Path::Forward);
        let idle: &Job = &|_| Ok(());
        bare.renderer.render(&idle, &[camera().layers(1)]).and_then(|()| bare.renderer.finish()).unwrap();
        bare.assert_motion(&[(1, 0.0), (2, 0.0)]);
        assert_eq!(bare.shadowed(), [2]);
        objects[1].set_casts_shadow(true);
        objects[2].set_layers(0);
        bare.still().assert_motion(&[(0, 0.0), (1, 0.0)]);
        assert_eq!(bare.shadowed(), [0, 1]);
    });
}

#[test]
fn each_object_takes_the_level_of_detail_for_its_size_in_each_camera() {
    on_devices(|device, meshes| {
        let level = |color: Vec3| meshes.mesh(&quad().with_colors(vec![color.extend(1.0); 4]).unwrap()).unwrap();
        let mesh = level(RED).with_level(&level(GREEN), 1.2).unwrap().with_level(&level(BLUE), 0.8).unwrap();
        assert!(mesh.with_level(&level(RED), 0.9).is_err() && level(RED).with_level(&mesh, 0.5).is_err());
        let blended = unlit(Vec3::ONE).with_alpha_mode(stagger_features::model::AlphaMode::Blend);
        let materials = [flat(meshes, Vec3::ONE), meshes.material(&blended).unwrap()];
        // The sphere around a whole cell is 1.41 times as high as the view.
        let sized = |at: u32| cell(at) * Affine3A::from_scale(Vec3::splat([1.0, 0.7, 0.5][at as usize % 3]));
        let _objects: Vec<_> = (0..6).map(|at| meshes.spawn(&mesh, &materials[at as usize / 3], sized(at))).collect();
        let mut row = Row::new(device, meshes, Path::Forward);
        assert_cells(&row.still(), &[RED, GREEN, BLUE, RED, GREEN, BLUE]);

        let idle: &Job = &|_| Ok(());
        let from = |distance: f32, left| {
            let target = Vec3::X * 0.5;
            View::perspective(1.0, 0.1).look_at(target + Vec3::Z * distance, target).viewport([
                left,
                0.0,
                1.0 / 16.0,
                1.0,
            ])
        };
        // The share is 1.29 over the distance.
        let views = [from(1.0, 0.0), from(1.3, 1.0 / 16.0), from(1.8, 2.0 / 16.0)];
        assert_cells(&row.0.shoot(&idle, &views), &[RED, GREEN, BLUE]);
    });
}

#[test]
fn a_second_feature_of_one_collection_says_why_it_cannot_draw() {
    on_devices(|device, meshes| {
        drop(meshes.feature());
        let error = Bare::new(device, meshes, Path::Forward).try_frame(&|_| Ok(())).unwrap_err();
        assert!(error.to_string().contains("its own `Meshes`"), "{error}");
    });
}
