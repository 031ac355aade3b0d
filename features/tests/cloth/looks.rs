//! Cloth in pictures, through the standard graphs.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine3A, Vec3, Vec4};
use stagger_features::cloth::{Cloth, Cloths, Sheet};
use stagger_features::light::{Light, Lights};
use stagger_features::phases::DepthPrepass;
use stagger_features::standard::{self, Path, Scene};
use stagger_framework::{Device, Format, ImageDesc, View, read_image};

use super::{Rig, at, on_each_device};
use crate::support::{PATHS, Shot, Stage, plain};

/// Weightless sheets in front of an orthographic camera, which looks down -Z at 4 m by 4 m in 16 by 16 pixels.
struct Studio {
    stage: Stage<Set>,
    cloths: Cloths,
}

struct Set {
    sheets: Vec<(Cloth, Affine3A)>,
    sun: Light,
}

fn camera() -> View {
    View::orthographic(4.0, 0.1, 10.0).transform(at(0.0, 0.0, 5.0)).background([0.0, 0.0, 0.0, 1.0])
}

fn panel(side: f32) -> Sheet {
    Sheet::new(side, side).resolution(4, 4).pin_row(0).roughness(1.0)
}

/// A white surface that faces it has a diffuse colour of about 0.5.
fn sun(direction: Vec3) -> Light {
    Light::directional(direction, FRAC_PI_2)
}

impl Studio {
    fn new(device: &Device) -> Self {
        let cloths = Cloths::new(device);
        let stage = Stage::new(device, (16, 16), plain(Path::Forward), |builder| {
            let builder = builder.feature(cloths.feature(), |set: &Set, packet| {
                packet.set_gravity(Vec3::ZERO);
                set.sheets.iter().for_each(|(cloth, transform)| packet.set_transform(cloth, *transform));
                Ok(())
            });
            builder.feature(Lights::new(), |set: &Set, packet| {
                packet.push(set.sun);
                Ok(())
            })
        });
        Self { stage, cloths }
    }

    fn shoot(&mut self, path: Path, sun: Light, sheets: &[(Sheet, Affine3A)]) -> Shot {
        let spawn = |(sheet, transform): &(Sheet, _)| (self.cloths.spawn(sheet.clone()).unwrap(), *transform);
        self.stage.renderer.set_resource(plain(path));
        self.stage.shoot(&Set { sheets: sheets.iter().map(spawn).collect(), sun }, &[camera()])
    }
}

#[track_caller]
fn assert_color(pixel: Vec4, expected: [f32; 3]) {
    assert!(pixel.truncate().abs_diff_eq(expected.into(), 0.03), "{pixel} is not {expected:?}");
}

fn both_sides_are_lit(studio: &mut Studio, path: Path) {
    let sheet = panel(1.5).color([1.0, 0.5, 0.0, 0.3]);
    let sheets = [(sheet.clone(), at(-1.0, 0.75, 0.0)), (sheet, at(1.0, 0.75, 0.0) * Affine3A::from_rotation_y(PI))];
    let (lit, backlit) = (studio.shoot(path, sun(-Vec3::Z), &sheets), studio.shoot(path, sun(Vec3::Z), &sheets));
    for x in [4, 12] {
        assert_color(lit.at(x, 8), [0.5, 0.25, 0.0]);
        assert_color(backlit.at(x, 8), [0.0; 3]);
    }
    assert_color(lit.at(4, 2), [0.0; 3]);
}

/// The sun is at 45 degrees, so what is 2 m in front of the wall has its shadow 2 m to the right.
fn shadows_are_cast_and_received(studio: &mut Studio, path: Path) {
    let sun = sun(Vec3::new(1.0, 0.0, -1.0)).shadows(true);
    let mut wall_behind =
        |caster: Sheet| studio.shoot(path, sun, &[(panel(4.0), at(0.0, 2.0, 0.0)), (caster, at(-1.0, 0.75, 2.0))]);
    let (shadowed, lit) = (wall_behind(panel(1.5)), [0.5 * 0.5f32.sqrt(); 3]);
    assert_color(shadowed.at(12, 8), [0.0; 3]);
    assert_color(shadowed.at(12, 1), lit);
    assert_color(shadowed.at(4, 8), lit);
    assert_color(wall_behind(panel(1.5).casts_shadow(false)).at(12, 8), lit);
    let cut_away = wall_behind(panel(1.5).color([1.0, 0.0, 0.0, 0.2]).alpha_cutoff(0.5));
    assert_color(cut_away.at(12, 8), lit);
    assert_color(cut_away.at(4, 8), lit);
}

fn transparent_sheets_blend_by_depth(studio: &mut Studio, path: Path) {
    let veil = |color, z| (panel(4.0).color(color).transparent(true), at(0.0, 2.0, z));
    let wall = (panel(4.0).color([0.0, 0.0, 1.0, 1.0]), at(0.0, 2.0, 0.0));
    let (red, green) = ([1.0, 0.0, 0.0, 0.5], [0.0, 1.0, 0.0, 0.5]);
    let sheets = [veil(red, 2.0), veil(green, 1.0), wall.clone(), veil([1.0; 4], -1.0)];
    assert_color(studio.shoot(path, sun(-Vec3::Z), &sheets).at(8, 8), [0.25, 0.125, 0.125]);
    let sheets = [veil(red, 1.0), veil(green, 2.0), wall];
    assert_color(studio.shoot(path, sun(-Vec3::Z), &sheets).at(8, 8), [0.125, 0.25, 0.125]);
}

fn a_texture_covers_the_sheet_from_its_top_left(studio: &mut Studio, path: Path) {
    let texels = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]];
    let desc = ImageDesc::new((2, 2), Format::R8G8B8A8_SRGB);
    let texture = studio.stage.renderer.device().create_texture("quarters", &desc, texels.as_flattened()).unwrap();
    let sheet = panel(4.0).texture(&texture).alpha_cutoff(0.5);
    let shot = studio.shoot(path, sun(-Vec3::Z), &[(sheet, at(0.0, 2.0, 0.0))]);
    assert_color(shot.at(1, 1), [0.5, 0.0, 0.0]);
    assert_color(shot.at(14, 1), [0.0, 0.5, 0.0]);
    assert_color(shot.at(1, 14), [0.0, 0.0, 0.5]);
    assert_color(shot.at(14, 14), [0.0; 3]);

    // Reading the texture back makes it tracked.
    stagger_framework::read_image::<u8>(studio.stage.renderer.device(), &texture).unwrap();
    let shot = studio.shoot(path, sun(-Vec3::Z), &[(panel(4.0).texture(&texture), at(0.0, 2.0, 0.0))]);
    assert_color(shot.at(1, 1), [0.5, 0.0, 0.0]);
}

/// One test, because compiling the pipelines is most of its time.
#[test]
fn sides_shadows_blending_and_textures_are_right_on_both_paths() {
    on_each_device(|device| {
        let mut studio = Studio::new(device);
        for path in PATHS {
            both_sides_are_lit(&mut studio, path);
            shadows_are_cast_and_received(&mut studio, path);
            transparent_sheets_blend_by_depth(&mut studio, path);
            a_texture_covers_the_sheet_from_its_top_left(&mut studio, path);
        }
    });
}

#[test]
fn the_prepass_gives_each_frames_motion() {
    on_each_device(|device| {
        let mut rig = Rig::with(device, (8, 8), |builder| {
            builder.phase::<DepthPrepass>().graph(|graph, frame| {
                for view in frame.cameras() {
                    let (mut scene, mut target) = (Scene::new(graph, view, 1), graph.target(view));
                    standard::prepass(graph, view, &mut scene);
                    graph.transfer("show motion").blit(&scene.motion, &mut target);
                }
                Ok(())
            })
        });
        rig.spawn(panel(3.0).resolution(2, 2).pin_row(1));
        rig.views.push(camera());
        for (x, moved) in [(0.0, 0.0), (0.25, 0.25), (0.125, -0.125), (0.125, 0.0)] {
            rig.extract(move |cloths, packet| packet.set_transform(&cloths[0], at(x, 1.5, 0.0)));
            rig.try_frame().unwrap();
            let [across, down, ..] = read_image::<[f32; 4]>(device, &rig.screen).unwrap()[4 * 8 + 4];
            assert!((across - moved / 4.0).abs() < 1e-4 && down.abs() < 1e-4, "{across}, {down} after {moved} m");
        }
    });
}
