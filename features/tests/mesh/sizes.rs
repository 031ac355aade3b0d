//! Meshes, models and pictures at sizes that take other paths through the code.

use glam::Mat4;
use stagger_features::model::{self, AlphaMode, Model, ModelParts, MorphTarget, Node, Primitive, TextureSlot};
use stagger_features::post::{PostSettings, ToneMapper};

use super::*;

#[test]
fn the_last_vertices_are_drawn_on_either_side_of_the_limit_of_16_bit_indices() {
    on_devices(|device, meshes| {
        let red = flat(meshes, RED);
        let spawn = |(at, vertices): (u32, u32)| {
            let mut positions = vec![Vec3::ZERO; vertices as usize - 4];
            positions.extend(quad().positions());
            let indices = quad().indices().iter().map(|index| index + vertices - 4).collect();
            let mesh = MeshData::indexed(Topology::Triangles, positions, indices).unwrap();
            let mesh = mesh.with_normals(vec![Vec3::Z; vertices as usize]).unwrap();
            meshes.spawn(&meshes.mesh(&mesh).unwrap(), &red, cell(at))
        };
        let _objects: Vec<_> = (0..).zip([65_535, 65_540, 4]).map(spawn).collect();
        assert_cells(&Row::new(device, meshes, Path::Forward).still(), &[RED; 3]);
    });
}

#[test]
fn each_of_several_skins_and_the_last_of_many_morph_targets_moves_its_own_mesh() {
    let shifted = |mesh: MeshData, _| mesh.with_morph_target(MorphTarget::new(vec![Vec3::X; 4])).unwrap();
    let rigged = (0..70).fold(quad().with_skin(vec![[0; 4]; 4], vec![Vec4::X; 4]).unwrap(), shifted);
    let mut parts = ModelParts::default();
    parts.materials = vec![unlit(RED)];
    parts.meshes.push(model::Mesh::default());
    parts.meshes[0].primitives.push(Primitive::new(rigged, 0));
    for (index, (at, weight)) in [(0, 0.0), (2, 0.0), (3, 2.0)].into_iter().enumerate() {
        let (mut joint, mut body, mut skin) = (Node::default(), Node::default(), model::Skin::default());
        joint.translation = cell(at).translation.into();
        (body.mesh, body.skin, body.weights) = (Some(0), Some(index), [vec![0.0; 69], vec![weight]].concat());
        (skin.joints, skin.inverse_bind_matrices) = (vec![index * 2], vec![Mat4::IDENTITY]);
        parts.nodes.extend([joint, body]);
        parts.skins.push(skin);
    }
    let model = Model::new(parts).unwrap();
    on_devices(|device, meshes| {
        let _instance = meshes.upload(&model).unwrap().spawn(Affine3A::IDENTITY);
        assert_cells(&Row::new(device, meshes, Path::Forward).still(), &[RED, BLACK, RED, BLACK, BLACK, RED]);
    });
}

#[test]
fn meshes_keep_their_places_under_a_render_scale() {
    on_devices(|device, meshes| {
        let (quad, colors) = (meshes.mesh(&quad()).unwrap(), [RED, GREEN, BLUE]);
        let modes = [AlphaMode::Opaque, AlphaMode::Mask(0.5), AlphaMode::Blend];
        let spawn = |at: usize| {
            let material = meshes.material(&unlit(colors[at]).with_alpha_mode(modes[at])).unwrap();
            meshes.spawn(&quad, &material, cell(at as u32))
        };
        let _objects = [0, 1, 2].map(spawn);
        let idle: &Job = &|_| Ok(());
        let mut row = Row::new(device, meshes, Path::Forward);
        for path in support::PATHS {
            row.0.renderer.set_resource(support::plain(path));
            let shot = row.0.shoot(&idle, &[camera().render_scale(0.5)]);
            assert_cells(&shot, &colors);
            // Scaled up from half the size, the pixel at an edge takes a quarter of its neighbour.
            assert_near(shot.at(SIDE - 1, 1).truncate(), RED.lerp(GREEN, 0.25), path);
        }
    });
}

#[test]
fn a_mask_keeps_a_line_that_is_half_a_pixel_wide() {
    on_devices(|device, meshes| {
        // Eight texels over four pixels. In the mip of four the line has half its alpha.
        let texels = (0..8).flat_map(|x| [255, 0, 0, if x == 3 { 255 } else { 0 }]).collect();
        let mut texture = TextureData::new(ImageData::new(8, 1, texels).unwrap());
        texture.transform.offset.x = 1.0 / 16.0;
        let data = unlit(Vec3::ONE).with_texture(TextureSlot::BaseColor, texture);
        let material = meshes.material(&data.with_alpha_mode(AlphaMode::Mask(0.75))).unwrap();
        let _object = meshes.spawn(&meshes.mesh(&quad()).unwrap(), &material, cell(0));
        assert_cells(&Row::new(device, meshes, Path::Forward).still(), &[RED]);
    });
}

#[test]
fn a_point_near_the_corner_of_a_pixel_stays_in_it_under_taa() {
    on_devices(|device, meshes| {
        let point = MeshData::indexed(Topology::Points, vec![Vec3::new(-0.05, 0.05, 0.0)], vec![0]).unwrap();
        let _object = meshes.spawn(&meshes.mesh(&point).unwrap(), &flat(meshes, RED), cell(0));
        let mut row = Row::new(device, meshes, Path::Forward);
        let post = PostSettings::only(ToneMapper::Clamp).with_taa(true);
        row.0.renderer.set_resource(support::plain(Path::Forward).with_post(post));
        (0..4).for_each(|_| assert_cells(&row.still(), &[RED]));
    });
}

#[test]
fn morph_targets_that_the_device_cannot_bind_are_refused_by_the_name_of_its_limit() {
    on_devices(|device, meshes| {
        let most = device.adapter().properties.limits.max_storage_buffer_range;
        let points = MeshData::indexed(Topology::Points, vec![Vec3::ZERO; 10_000], vec![0]).unwrap();
        let mesh = (0..=most / 480_000).fold(points, |mesh, _| mesh.with_morph_target(MorphTarget::default()).unwrap());
        assert!(meshes.mesh(&mesh).unwrap_err().to_string().contains("maxStorageBufferRange"));
    });
}
