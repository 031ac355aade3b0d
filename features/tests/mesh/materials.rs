use std::f32::consts::{FRAC_PI_2, PI};

use stagger_features::light::{Light, Lights};
use stagger_features::model::{AlphaMode, TextureSlot, UvTransform};
use stagger_framework::SamplerDesc;
use stagger_testkit::{Driver, ObjectKind};

use super::*;

const RGB: [[u8; 4]; 4] = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]];

fn textured(texture: TextureData) -> MaterialData {
    unlit(Vec3::ONE).with_texture(TextureSlot::BaseColor, texture)
}

fn shifted(wrap: Wrap, offset: f32) -> MaterialData {
    textured(strip(&RGB, wrap).with_transform(UvTransform { offset: Vec2::X * offset, ..UvTransform::default() }))
}

#[test]
fn colour_comes_from_factors_vertices_and_textures_as_they_are_addressed() {
    on_devices(|device, meshes| {
        // The pixel that is read lies at 3/8 of each coordinate.
        let turn = UvTransform { rotation: FRAC_PI_2, scale: Vec2::new(1.0, 2.5), ..UvTransform::default() };
        let second = |texture: TextureData| textured(texture.with_uv_set(UvSet::Second));
        let stripes = ImageData::new(64, 1, [[0, 0, 0, 255], [255; 4]].repeat(32).concat()).unwrap();
        let blurred = TextureData::new(ImageData::new(2, 1, RGB[..2].concat()).unwrap());
        let emissive = MaterialData::default().with_emissive([0.5, 0.25, 0.0], 2.0);
        let cases = [
            (quad(), unlit(Vec3::new(0.25, 0.5, 0.75)), Vec3::new(0.25, 0.5, 0.75)),
            (
                quad().with_colors(vec![Vec4::new(0.5, 1.0, 0.0, 0.0); 4]).unwrap(),
                unlit(Vec3::splat(0.5)),
                Vec3::new(0.25, 0.5, 0.0),
            ),
            (quad(), textured(strip(&[[188, 0, 0, 255]], Wrap::Repeat)), RED * 0.503),
            (quad(), shifted(Wrap::Repeat, 0.0), GREEN),
            (quad(), shifted(Wrap::Repeat, 0.75), RED),
            (quad(), shifted(Wrap::ClampToEdge, 1.0), Vec3::ONE),
            (quad(), shifted(Wrap::MirroredRepeat, 1.0), BLUE),
            // A quarter turn takes the scaled V of 15/16 to U.
            (quad(), textured(strip(&RGB, Wrap::Repeat).with_transform(turn)), Vec3::ONE),
            (
                quad().with_uvs(UvSet::Second, vec![Vec2::splat(0.6); 4]).unwrap(),
                second(strip(&RGB, Wrap::Repeat)),
                BLUE,
            ),
            (quad(), second(strip(&RGB, Wrap::Repeat)), RED),
            // Mips are averaged in linear light; in sRGB this would be 0.21.
            (quad(), textured(TextureData::new(stripes)), Vec3::splat(0.5)),
            (quad(), textured(blurred), Vec3::new(0.75, 0.25, 0.0)),
            (quad(), emissive.clone(), Vec3::new(1.0, 0.5, 0.0)),
            (
                quad(),
                emissive.clone().with_texture(TextureSlot::Emissive, strip(&[[188, 0, 0, 255]], Wrap::Repeat)),
                RED * 0.503,
            ),
            (quad(), emissive.with_unlit(true).with_base_color(BLUE.extend(0.1)), BLUE),
        ];
        let spawn = |(index, (mesh, material, _)): (u32, &(MeshData, MaterialData, Vec3))| {
            meshes.spawn(&meshes.mesh(mesh).unwrap(), &meshes.material(material).unwrap(), cell(index))
        };
        let _objects: Vec<_> = (0..).zip(&cases).map(spawn).collect();
        let mut row = Row::new(device, meshes, Path::Forward);
        for path in support::PATHS {
            row.0.renderer.set_resource(support::plain(path));
            assert_cells(&row.still(), &cases.each_ref().map(|case| case.2));
        }
    });
}

#[test]
fn masks_cut_blends_mix_in_order_of_depth_and_back_faces_need_two_sides() {
    on_devices(|device, meshes| {
        let quad = meshes.mesh(&quad()).unwrap();
        let alpha = |color: Vec3, alpha, mode| unlit(color).with_base_color(color.extend(alpha)).with_alpha_mode(mode);
        let (away, mirror) = (Affine3A::from_rotation_y(PI), Affine3A::from_scale(Vec3::new(-1.0, 1.0, 1.0)));
        let placed = [
            (alpha(RED, 0.4, AlphaMode::Mask(0.5)), cell(0)),
            (unlit(BLUE), cell_at_depth(0, -1.0)),
            (alpha(RED, 0.5, AlphaMode::Mask(0.5)), cell(1)),
            (alpha(RED, 0.25, AlphaMode::Blend), cell(2)),
            (unlit(BLUE), cell_at_depth(2, -1.0)),
            (alpha(RED, 0.5, AlphaMode::Blend), cell_at_depth(3, 1.0)),
            (alpha(GREEN, 0.5, AlphaMode::Blend), cell(3)),
            (alpha(RED, 0.5, AlphaMode::Blend), cell_at_depth(4, -1.0)),
            (unlit(BLUE), cell(4)),
            (unlit(RED), cell(5) * away),
            (unlit(RED).with_double_sided(true), cell(6) * away),
            (unlit(GREEN), cell(7) * mirror),
            (unlit(GREEN), cell(8) * away * mirror),
        ];
        let _objects = placed.map(|(material, at)| meshes.spawn(&quad, &meshes.material(&material).unwrap(), at));
        let mut row = Row::new(device, meshes, Path::Forward);
        let (over_blue, over_green) = (Vec3::new(0.25, 0.0, 0.75), Vec3::new(0.5, 0.25, 0.0));
        let forward = support::plain(Path::Forward);
        for settings in [forward.with_prepass(true), forward.with_prepass(false), support::plain(Path::Deferred)] {
            row.0.renderer.set_resource(settings);
            assert_cells(&row.still(), &[BLUE, RED, over_blue, over_green, BLUE, BLACK, RED, GREEN]);
        }
    });
}

#[test]
fn the_prepass_and_shadows_have_the_holes_of_a_mask_and_nothing_that_blends() {
    on_devices(|device, meshes| {
        let quad = meshes.mesh(&quad()).unwrap();
        let masked = |alpha| textured(strip(&[[0, 0, 0, alpha]], Wrap::Repeat)).with_alpha_mode(AlphaMode::Mask(0.5));
        let materials = [masked(100), masked(150), unlit(RED).with_alpha_mode(AlphaMode::Blend), unlit(RED)];
        let _objects: Vec<_> = (0..)
            .zip(materials)
            .map(|(at, data)| meshes.spawn(&quad, &meshes.material(&data).unwrap(), cell(at)))
            .collect();
        let mut bare = Bare::new(device, meshes, Path::Forward);
        bare.still().assert_motion(&[(1, 0.0), (3, 0.0)]);
        assert_eq!(bare.shadowed(), [1, 3]);
    });
}

#[test]
fn triangles_without_normals_are_lit_and_points_and_lines_without_are_not() {
    on_devices(|device, meshes| {
        let red = meshes.material(&MaterialData::default().with_base_color(RED.extend(1.0))).unwrap();
        let pixel = Vec3::new(-0.125, 0.125, 0.0);
        let shapes = [
            MeshData::new(Topology::Points, vec![pixel]).unwrap(),
            MeshData::new(Topology::Lines, vec![pixel - Vec3::X * 0.3, pixel + Vec3::X * 0.3]).unwrap(),
            quad(),
        ];
        let _objects: Vec<_> =
            (0..).zip(shapes).map(|(at, shape)| meshes.spawn(&meshes.mesh(&shape).unwrap(), &red, cell(at))).collect();
        let mut row = Row(Stage::new(device, SIZE, support::plain(Path::Forward), |builder| {
            with_meshes(builder, meshes).feature(Lights::new(), |_, lights| {
                lights.push(Light::directional(Vec3::NEG_Z, PI / 2.0));
                Ok(())
            })
        }));
        // Head on, a rough dielectric reflects 0.96 of its colour over pi, and 0.04 over 4 pi.
        let shot = row.still();
        assert_cells(&shot, &[RED, RED, RED * 0.48 + 0.005]);
        assert_near(shot.at(2, 1).truncate(), BLACK, "beside the point");
        assert_near(shot.at(SIDE + 1, 2).truncate(), BLACK, "below the line");
    });
}

#[test]
fn a_texture_is_still_drawn_after_it_has_been_read_back() {
    on_devices(|device, meshes| {
        let texture =
            device.create_texture("green", &ImageDesc::new((1, 1), Format::R8G8B8A8_SRGB), &[0, 255, 0, 255]).unwrap();
        let white = unlit(Vec3::ONE);
        let material = meshes.build_material(&white).image(TextureSlot::BaseColor, &texture, SamplerDesc::NEAREST);
        let _object = meshes.spawn(&meshes.mesh(&quad()).unwrap(), &material.build().unwrap(), cell(0));
        let mut row = Row::new(device, meshes, Path::Forward);
        assert_cells(&row.still(), &[GREEN]);
        assert_eq!(stagger_framework::read_image::<u8>(device, &texture).unwrap(), [0, 255, 0, 255]);
        assert_cells(&row.still(), &[GREEN]);
    });
}

#[test]
fn a_screen_shows_what_an_earlier_camera_drew_in_the_same_frame() {
    on_devices(|device, meshes| {
        let screen = device.create_image("screen", &ImageDesc::new((2, 2), Format::R8G8B8A8_SRGB)).unwrap();
        let white = unlit(Vec3::ONE);
        let material = meshes.build_material(&white).image(TextureSlot::BaseColor, &screen, SamplerDesc::NEAREST);
        let _object = meshes.spawn(&meshes.mesh(&quad()).unwrap(), &material.build().unwrap(), cell(0));
        let mut row = Row::new(device, meshes, Path::Forward);
        for color in [RED, GREEN] {
            let filming = camera().target(&screen).background(color.extend(1.0).into());
            let job: &Job = &|_| Ok(());
            assert_cells(&row.0.shoot(&job, &[filming, camera()]), &[color]);
        }
        // A camera that films its own screen sees the last frame there.
        let filming = camera().transform(cell_at_depth(0, 10.0)).target(&screen).background([0.0, 0.0, 1.0, 1.0]);
        let job: &Job = &|_| Ok(());
        assert_cells(&row.0.shoot(&job, &[filming, camera()]), &[GREEN]);
    });
}

#[test]
fn materials_share_an_image_within_a_colour_space() {
    on_each_driver(|driver| {
        let device = support::device(driver);
        let (meshes, images) = (Meshes::new(&device), || device.counters().live(ObjectKind::Image));
        let texture = strip(&RGB, Wrap::Repeat);
        let with = |slot| meshes.material(&MaterialData::default().with_texture(slot, texture.clone())).unwrap();
        let (_base, before) = (with(TextureSlot::BaseColor), images());
        let _emissive = with(TextureSlot::Emissive);
        assert_eq!(images(), before);
        let _linear = [with(TextureSlot::Normal), with(TextureSlot::Occlusion)];
        assert_eq!(images(), before + 1);
    });
}

#[test]
fn a_material_is_refused_for_a_foreign_image_or_a_factor_that_is_not_finite() {
    let other = support::device(Driver::Lavapipe);
    let foreign = other.create_image("foreign", &ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM)).unwrap();
    on_devices(|_, meshes| {
        let data = MaterialData::default();
        let refused = meshes.build_material(&data).image(TextureSlot::Normal, &foreign, SamplerDesc::LINEAR).build();
        assert!(refused.unwrap_err().to_string().contains("`foreign` belongs to another device"));
        assert!(meshes.material(&data.with_roughness(f32::NAN)).unwrap_err().to_string().contains("not finite"));
    });
}
