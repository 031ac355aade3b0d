use glam::Mat4;
use stagger_features::mesh::MeshObject;
use stagger_features::model::MorphTarget;

use super::shaders::{NORMAL, probe, shown_normal};
use super::*;

fn right(cells: f32) -> Mat4 {
    Mat4::from_translation(Vec3::X * cells)
}

/// Follows joint 1 by a quarter and joint 2 by the rest. Its last target moves it by two cells.
fn rigged() -> MeshData {
    let mesh = quad().with_skin(vec![[1, 2, 0, 0]; 4], vec![Vec4::new(0.25, 0.75, 0.0, 0.0); 4]).unwrap();
    [0.0, 0.0, 0.0, 0.0, 2.0]
        .into_iter()
        .fold(mesh, |mesh, cells| mesh.with_morph_target(MorphTarget::new(vec![Vec3::X * cells; 4])).unwrap())
}

fn posing(object: &MeshObject, joints: [Mat4; 2], weight: f32) -> impl Fn(&mut MeshPacket) -> Result + Sync {
    move |packet| {
        packet.set_pose(object, &[Mat4::IDENTITY, joints[0], joints[1]], &[0.0, 0.0, 0.0, 0.0, weight]);
        Ok(())
    }
}

#[test]
fn a_pose_moves_the_surface_its_shadow_and_its_bounds_and_gives_motion_that_settles() {
    for path in support::PATHS {
        on_devices(|device, meshes| {
            let (mesh, red) = (meshes.mesh(&rigged()).unwrap(), flat(meshes, RED));
            let _resting = meshes.spawn(&mesh, &red, cell(15));
            // At rest it is far outside the view.
            let object = meshes.spawn(&mesh, &red, Affine3A::from_mat4(right(-20.0)) * cell(0));
            let skinned = posing(&object, [right(14.0), right(22.0)], 0.0);
            let morphed = posing(&object, [right(18.0), right(22.0)], 1.5);
            let broken = posing(&object, [right(f32::NAN), right(22.0)], 0.0);
            let short = |packet: &mut MeshPacket| {
                packet.set_pose(&object, &[Mat4::IDENTITY], &[]);
                Ok(())
            };
            let mut bare = Bare::new(device, meshes, path);
            bare.frame(&skinned).assert_motion(&[(0, 0.0), (15, 0.0)]);
            bare.frame(&morphed).assert_motion(&[(4, 4.0), (15, 0.0)]);
            assert_eq!(bare.shadowed(), [4, 15]);
            object.set_material(&flat(meshes, GREEN));
            assert!(bare.try_frame(&short).unwrap_err().to_string().contains("1 joints, but its mesh needs 3"));
            bare.still().assert_motion(&[(4, 0.0), (15, 0.0)]);
            bare.frame(&broken).assert_motion(&[(15, 0.0)]);
            bare.frame(&skinned).assert_motion(&[(0, 0.0), (15, 0.0)]);
        });
    }
}

#[test]
fn normals_are_morphed_then_skinned_then_placed_and_a_mirrored_skin_keeps_its_front() {
    on_devices(|device, meshes| {
        let mut lean = MorphTarget::default();
        lean.normals = vec![Vec3::X * 2.0; 4];
        let mesh = quad().with_normals(vec![Vec3::Z; 4]).unwrap().with_morph_target(lean).unwrap();
        let mesh = meshes.mesh(&mesh.with_skin(vec![[0; 4]; 4], vec![Vec4::X; 4]).unwrap()).unwrap();
        let material = probe(device, meshes, &MaterialData::default(), NORMAL);
        let (turn, mirror) =
            (Mat4::from_rotation_z(std::f32::consts::FRAC_PI_2), Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)));
        let cases =
            [(Mat4::IDENTITY, Mat4::IDENTITY), (turn, Mat4::IDENTITY), (mirror, Mat4::IDENTITY), (mirror, turn)];
        let objects: Vec<_> = (0..)
            .zip(cases)
            .map(|(at, (_, own))| meshes.spawn(&mesh, &material, cell(at) * Affine3A::from_mat4(own)))
            .collect();
        let job = |packet: &mut MeshPacket| {
            objects.iter().zip(cases).for_each(|(object, (joint, _))| packet.set_pose(object, &[joint], &[0.5]));
            Ok(())
        };
        let expected = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)].map(|(x, y)| shown_normal(x, y, 1.0));
        assert_cells(&Row::new(device, meshes, Path::Forward).shoot(&job), &expected);
    });
}
