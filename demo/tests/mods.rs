//! The example mods and the standard slots, on a ball over a floor.

use std::collections::BTreeSet;

use glam::{Affine3A, Vec3};
use stagger_demo::mods::{self, Ink};
use stagger_features::light::{Light, Lights, ShadowSettings, Sky};
use stagger_features::mesh::{MeshObject, Meshes};
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::standard::slots::{COLOR, DEPTH, DISPLAY_EFFECTS, HDR_EFFECTS, MOTION, OPAQUE, TONEMAP};
use stagger_features::standard::{self, Path, Settings};
use stagger_framework::mods::{Mod, ModPass, Mods};
use stagger_framework::{Device, Format, Image, ImageDesc, Renderer, View, read_image};
use stagger_testkit::{Driver, Picture, TestDevice, Tolerance};

use crate::support::Folder;

const SIDE: u32 = 48;
/// Seen from above, the ball has a radius of 8 pixels about the middle, and its shadow falls to the right.
const SHADOWED: (u32, u32) = (39, 24);
const SUNLIT: (u32, u32) = (6, 24);
const RIM: (u32, u32) = (15, 24);

struct Stage {
    renderer: Renderer<()>,
    target: Image,
    _objects: [MeshObject; 2],
}

impl Stage {
    fn new(device: &Device, mods: Option<&Mods>) -> Self {
        let meshes = Meshes::new(device);
        let paint =
            MaterialData::default().with_base_color([0.6, 0.6, 0.6, 1.0]).with_metallic(0.0).with_roughness(1.0);
        let paint = meshes.material(&paint).unwrap();
        let spawn = |mesh, height| {
            meshes.spawn(&meshes.mesh(&mesh).unwrap(), &paint, Affine3A::from_translation(Vec3::Y * height))
        };
        let _objects = [spawn(MeshData::plane(20.0, 20.0), 0.0), spawn(MeshData::sphere(1.0, 32), 2.0)];
        let target = device.create_image("stage", &ImageDesc::new((SIDE, SIDE), Format::R8G8B8A8_SRGB)).unwrap();
        let builder = standard::builder(device, plain(Path::Forward)).target(&target).threads(1);
        let builder = builder.feature(meshes.feature(), |_, _| Ok(())).feature(Lights::new(), |_, packet| {
            packet.push(Light::directional(Vec3::new(1.0, -1.0, 0.0), 3.0).shadows(true));
            packet.set_sky(&Sky::uniform([0.2; 3]));
            Ok(())
        });
        let builder = builder.resource(ShadowSettings::default().cascades(1).distance(12.0).map_size(256));
        let mut renderer = mods.into_iter().fold(builder, |builder, mods| builder.mods(mods)).build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        Self { renderer, target, _objects }
    }

    fn shoot(&mut self, settings: Settings, view: View) -> Picture {
        self.renderer.set_resource(settings);
        self.renderer.render(&(), &[view]).and_then(|()| self.renderer.flush()).unwrap();
        Picture::from_rgba8(SIDE, SIDE, read_image::<u8>(self.renderer.device(), &self.target).unwrap())
    }
}

fn plain(path: Path) -> Settings {
    Settings::default().with_path(path).with_ambient_occlusion(None).with_post(PostSettings::only(ToneMapper::Clamp))
}

fn above() -> View {
    View::orthographic(6.0, 0.0, 12.0).look_at(Vec3::new(0.0, 8.0, 0.001), Vec3::ZERO)
}

fn at(picture: &Picture, (x, y): (u32, u32)) -> [u8; 4] {
    picture.pixel(x, y)
}

fn three_queues(driver: Driver) -> TestDevice {
    TestDevice::builder(driver).three_queues().build()
}

#[test]
fn each_mod_does_its_part_in_every_combination_on_both_paths() {
    for &driver in Driver::ALL {
        let (device, mods) = (three_queues(driver), mods::all().unwrap());
        let mut stage = Stage::new(&device, Some(&mods));
        for (path, choice) in
            [Path::Forward, Path::Deferred].into_iter().flat_map(|path| (0..8).map(move |n| (path, n)))
        {
            let names: Vec<_> =
                (0..).zip(mods::names()).filter(|(bit, _)| choice >> bit & 1 == 1).map(|(_, name)| name).collect();
            mods.enable_only(&names).unwrap();
            let picture = stage.shoot(plain(path), above());
            let (on, case) = (|name| names.contains(&name), format!("{driver:?} {path:?} {names:?}"));
            assert_eq!(mods.take_errors(), [], "{case}");

            let ([red, green, blue, _], shadow) = (at(&picture, SUNLIT), at(&picture, SHADOWED));
            assert!(shadow[1] < green - 30, "{case}: no shadow");
            assert_eq!(at(&picture, RIM)[1] < 30, on("outline"), "{case}: ink");
            assert_eq!(red > blue.saturating_add(10), on("filmic"), "{case}: warm highlights");
            // The vignette shades everything.
            if !on("filmic") {
                let shades: BTreeSet<_> = (18..30).map(|x| picture.pixel(x, 24)).collect();
                assert_eq!(shades.len() <= 6, on("toon"), "{case}: {} shades across the ball", shades.len());
            }
        }
    }
}

#[test]
fn the_mods_follow_a_render_scale_a_viewport_msaa_and_a_setting() {
    let (device, mods) = (three_queues(Driver::Lavapipe), mods::all().unwrap());
    let mut stage = Stage::new(&device, Some(&mods));
    let (settings, quarter) = (plain(Path::Forward), || above().viewport([0.5, 0.5, 0.5, 0.5]));
    mods.enable_only(&["outline", "filmic", "toon"]).unwrap();
    let whole = stage.shoot(settings, above());
    assert_eq!(stage.shoot(settings.with_msaa(true), above()), whole);
    let (scaled, cornered) = (stage.shoot(settings, above().render_scale(0.5)), stage.shoot(settings, quarter()));
    assert!(at(&scaled, SUNLIT)[1].abs_diff(at(&whole, SUNLIT)[1]) <= 2);
    assert!(cornered.pixel(24 + SUNLIT.0 / 2, 24 + SUNLIT.1 / 2)[1].abs_diff(at(&whole, SUNLIT)[1]) <= 2);
    assert!(at(&scaled, RIM)[1] < at(&scaled, SUNLIT)[1] - 50);

    mods.enable_only(&["outline"]).and_then(|()| mods.set(Ink([1.0, 0.0, 0.0, 1.0]))).unwrap();
    assert_eq!(at(&stage.shoot(settings.with_msaa(true), above()), RIM), [255, 0, 0, 255]);
    assert_eq!(mods.take_errors(), []);
}

#[test]
fn every_standard_slot_runs_in_its_place_and_one_that_is_idle_changes_nothing() {
    let paints = |value| {
        ModPass::new("paint", COLOR.modify(), move |graph, _, color| {
            graph.raster("paint").clear_color(color, [value, value, value, 1.0]).finish();
            Ok(())
        })
    };
    let around_opaque = ModPass::new("opaque", (DEPTH.create(), MOTION.create()), |graph, context, handles| {
        context.run_wrapped(graph, handles)
    });
    let around_tonemap = ModPass::new("tonemap", (), |graph, context, ()| context.run_wrapped(graph, ()));
    let idle = Mod::new("idle")
        .pass(&OPAQUE, around_opaque.wraps(OPAQUE.name()))
        .pass(&TONEMAP, around_tonemap.wraps(TONEMAP.name()))
        .pass(&DISPLAY_EFFECTS, ModPass::new("nothing", COLOR.modify(), |_, _, _| Ok(())));
    let builder = Mods::builder().disabled(idle).disabled(Mod::new("opaque").pass(&OPAQUE, paints(1.0)));
    let builder = builder.disabled(Mod::new("hdr").pass(&HDR_EFFECTS, paints(1.0)));
    let mods = builder.disabled(Mod::new("display").pass(&DISPLAY_EFFECTS, paints(1.0))).build().unwrap();

    let device = three_queues(Driver::Lavapipe);
    let (mut bare, mut modded) = (Stage::new(&device, None), Stage::new(&device, Some(&mods)));
    for path in [Path::Forward, Path::Deferred] {
        let settings = plain(path).with_post(PostSettings::only(ToneMapper::Reinhard));
        let expected = bare.shoot(settings, above());
        let mut with = |names: &[&str]| mods.enable_only(names).map(|()| modded.shoot(settings, above())).unwrap();
        assert_eq!(with(&[]), expected);
        with(&["idle"]).assert_matches(&expected, Tolerance::channel(1));
        // Reinhard takes 1 to a half, which sRGB encodes as 188.
        let greens = ["opaque", "hdr", "display"].map(|name| at(&with(&[name]), SUNLIT)[1]);
        assert!(greens.iter().zip([188, 188, 255]).all(|(green, wanted)| green.abs_diff(wanted) <= 1), "{greens:?}");
    }
}

#[test]
fn two_hundred_toggles_of_the_examples_leave_no_more_on_the_device() {
    let device = TestDevice::builder(Driver::Lavapipe).three_queues().drop_execution().build();
    let mods = mods::all().unwrap();
    let mut stage = Stage::new(&device, Some(&mods));
    let mut toggle = |times| {
        for name in ["toon", "outline", "filmic"].iter().cycle().take(times) {
            mods.set_enabled(name, !mods.is_enabled(name)).unwrap();
            stage.renderer.render(&(), &[above()]).and_then(|()| stage.renderer.finish()).unwrap();
        }
        let counters = device.counters();
        (counters.live_objects(), counters.device_bytes(), stage.renderer.stats().graph.plan_compiles)
    };
    assert_eq!(toggle(72), toggle(204));
}

#[test]
fn the_program_lists_the_mods_and_runs_them_together() {
    let folder = Folder::new();
    let listed = folder.run("--list-mods", 0);
    let names: Vec<_> = listed.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert_eq!(names, ["outline", "filmic", "toon"]);
    assert_ne!(folder.render("--mod toon --mod outline --mod filmic"), folder.render("--mod outline --mod filmic"));
}
