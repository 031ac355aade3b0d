//! Meshes and textures, made by hand so that every pixel can be derived.

use egui::epaint::{ClippedPrimitive, ImageDelta, Mesh, Primitive};
use egui::{Color32, ColorImage, Rect, TextureId, TextureOptions, TexturesDelta, pos2};
use glam::Vec2;
use stagger_features::egui::{EguiFeature, EguiOutput};
use stagger_features::sprite::{Sprite, Sprites};
use stagger_framework::{Device, Error, Format, Image, ImageDesc, Renderer, Result, View};
use stagger_testkit::{Picture, on_each_driver};

use super::{assert_near, camera, overlay_graph, picture_of, srgb_image};
use crate::support::device;

const FONT: TextureId = TextureId::Managed(0);
const PICTURE: TextureId = TextureId::Managed(1);
const ALL: [f32; 4] = [0.0, 0.0, 4.0, 4.0];

#[derive(Default)]
struct World {
    output: EguiOutput,
    camera: Option<u64>,
    image: Option<Image>,
    sprites: Vec<Sprite>,
    fails: bool,
}

/// A black 4x4 screen, and a font texture of one white texel.
struct Stage {
    renderer: Renderer<World>,
    world: World,
    delta: TexturesDelta,
    pixels_per_point: f32,
    views: Vec<View>,
    sprites: Sprites,
    screen: Image,
}

fn on_each_stage(test: impl Fn(&mut Stage, &Device)) {
    on_each_driver(|driver| {
        let device = device(driver);
        let (screen, sprites) = (srgb_image(&device, (4, 4)), Sprites::new(&device));
        let builder = Renderer::<World>::builder(&device).target(&screen).graph(overlay_graph).threads(1);
        let builder = builder.feature(EguiFeature::new(), |world, packet| {
            world.camera.into_iter().for_each(|id| packet.set_camera(id));
            world.image.iter().try_for_each(|image| packet.set_image(7, image))?;
            packet.paint(&world.output)
        });
        let builder = builder.feature(sprites.feature(), |world, packet| {
            packet.extend(world.sprites.iter().copied());
            if world.fails { Err(Error::other("planted")) } else { Ok(()) }
        });
        let (renderer, world, delta) = (builder.build().unwrap(), World::default(), TexturesDelta::default());
        let mut stage = Stage { renderer, world, delta, pixels_per_point: 1.0, views: vec![camera()], sprites, screen };
        stage.renderer.graph_options_mut().check_plans = true;
        stage.set(FONT, None, [1, 1], Color32::WHITE);
        test(&mut stage, &device);
    });
}

impl Stage {
    fn set(&mut self, id: TextureId, pos: Option<[usize; 2]>, size: [usize; 2], color: Color32) {
        let image = ColorImage::filled(size, color).into();
        self.delta.push(id, ImageDelta { image, options: TextureOptions::NEAREST, pos });
    }

    fn render(&mut self, primitives: &[ClippedPrimitive]) -> Result {
        self.world.output.push_tessellated(primitives.to_vec(), self.pixels_per_point, &mut self.delta);
        self.renderer.render(&self.world, &self.views).and(self.renderer.finish())
    }

    fn show(&mut self, primitives: &[ClippedPrimitive]) -> Picture {
        self.render(primitives).unwrap();
        picture_of(self.renderer.device(), &self.screen)
    }

    /// A word for each row.
    fn letters(&mut self, primitives: &[ClippedPrimitive]) -> String {
        let letter = |pixel: &[u8; 4]| match pixel {
            [255, 0, 0, 255] => 'R',
            [0, 255, 0, 255] => 'G',
            [0, 0, 255, 255] => 'B',
            [0, 0, 0, 255] => '.',
            _ => '?',
        };
        let picture = self.show(primitives);
        picture.pixels().chunks(4).map(|row| row.iter().map(letter).collect()).collect::<Vec<String>>().join(" ")
    }
}

fn rect([left, top, right, bottom]: [f32; 4]) -> Rect {
    Rect::from_min_max(pos2(left, top), pos2(right, bottom))
}

fn quad(texture: TextureId, edges: [f32; 4], color: Color32) -> ClippedPrimitive {
    let mut mesh = Mesh::with_texture(texture);
    mesh.add_rect_with_uv(rect(edges), rect([0.0, 0.0, 1.0, 1.0]), color);
    ClippedPrimitive { clip_rect: Rect::EVERYTHING, primitive: Primitive::Mesh(mesh) }
}

fn clipped(color: Color32, edges: [f32; 4]) -> ClippedPrimitive {
    ClippedPrimitive { clip_rect: rect(edges), ..quad(FONT, [-9.0, -9.0, 9.0, 9.0], color) }
}

#[test]
fn rectangles_are_filled_clipped_erased_and_scaled_by_pixels_per_point() {
    on_each_stage(|stage, _| {
        assert_eq!(stage.letters(&[quad(FONT, [1.0, 0.0, 4.0, 2.0], Color32::RED)]), ".RRR .RRR .... ....");
        let parts = [
            clipped(Color32::GREEN, [-5.0, 1.0, 1.0, 50.0]),
            clipped(Color32::RED, [6.0, 0.0, 8.0, 4.0]),
            clipped(Color32::RED, [3.0, 3.0, 2.0, 2.0]),
            clipped(Color32::BLUE, [1.0, 0.0, 2.0, 1.0]),
        ];
        assert_eq!(stage.letters(&parts), ".B.. G... G... G...");
        stage.pixels_per_point = 2.0;
        assert_eq!(stage.letters(&parts), "..BB ..BB GG.. GG..");
        let hole =
            ClippedPrimitive { clip_rect: Rect::EVERYTHING, primitive: Primitive::Clear(rect([1.0, 0.0, 2.0, 1.0])) };
        assert_eq!(stage.letters(&[quad(FONT, [0.0, 0.0, 2.0, 1.0], Color32::RED), hole]), "RR.. RR.. .... ....");

        assert_eq!(stage.letters(&[]), ".... .... .... ....");
        assert_eq!(stage.renderer.stats().graph.commands.draws, 0);
    });
}

#[test]
fn colours_blend_as_encoded_values_and_lie_above_the_top_sprite() {
    on_each_stage(|stage, _| {
        let atlas = stage.sprites.atlas("white", (1, 1), &[255; 4]).unwrap();
        let sprite = Sprite::screen(atlas.whole(), Vec2::new(2.0, 4.0)).size(Vec2::new(8.0, 4.0));
        stage.world.sprites.push(sprite.pivot(Vec2::splat(0.5)).layer(i16::MAX));
        let picture = stage.show(&[
            quad(FONT, [0.0, 0.0, 2.0, 4.0], Color32::from_rgb(200, 100, 40)),
            quad(FONT, [1.0, 0.0, 3.0, 4.0], Color32::from_rgba_premultiplied(64, 64, 64, 128)),
        ]);
        for (y, beneath) in [(0, 0), (3, 255)] {
            assert_near(picture.pixel(0, y), [200, 100, 40], "opaque");
            assert_near(picture.pixel(1, y), [164, 114, 84], "over egui");
            assert_near(picture.pixel(2, y), [64 + beneath / 2; 3], "over the scene");
            assert_near(picture.pixel(3, y), [beneath; 3], "untouched");
        }
    });
}

#[test]
fn only_the_chosen_camera_is_painted_within_its_viewport_whatever_its_render_scale() {
    on_each_stage(|stage, _| {
        let corner = camera().id(9).viewport([0.5, 0.5, 0.5, 0.5]).render_scale(0.5);
        stage.views = vec![camera().id(5).viewport([0.0, 0.0, 0.5, 1.0]), corner];
        let row = [clipped(Color32::RED, [1.0, 0.0, 4.0, 1.0])];
        assert_eq!(stage.letters(&row), ".... .... ...R ....");
        stage.world.camera = Some(5);
        assert_eq!(stage.letters(&row), ".R.. .... .... ....");
        stage.world.camera = Some(6);
        assert_eq!(stage.letters(&row), ".... .... .... ....");
    });
}

#[test]
fn partial_updates_outlive_failed_and_empty_frames_and_a_free_follows_the_painting() {
    on_each_stage(|stage, _| {
        let picture = [quad(PICTURE, ALL, Color32::WHITE)];
        stage.set(PICTURE, None, [4, 4], Color32::RED);
        assert_eq!(stage.letters(&picture), "RRRR RRRR RRRR RRRR");
        stage.set(PICTURE, Some([1, 2]), [3, 2], Color32::GREEN);
        assert_eq!(stage.letters(&picture), "RRRR RRRR RGGG RGGG");

        stage.set(PICTURE, Some([0, 0]), [1, 1], Color32::BLUE);
        stage.world.fails = true;
        assert!(stage.render(&picture).unwrap_err().to_string().contains("planted"));
        stage.world.fails = false;
        stage.set(PICTURE, Some([3, 3]), [1, 1], Color32::BLUE);
        let views = std::mem::take(&mut stage.views);
        stage.render(&picture).unwrap();
        stage.views = views;

        stage.delta.free(PICTURE);
        assert_eq!(stage.letters(&picture), "BRRR RRRR RGGG RGGB");
        assert_eq!(stage.letters(&picture), ".... .... .... ....");
    });
}

#[test]
fn a_games_own_image_keeps_its_colour() {
    on_each_stage(|stage, device| {
        let desc = ImageDesc::new((2, 2), Format::R16G16B16A16_SFLOAT).with_clear([0.5, 0.0, 3.0, 1.0]);
        stage.world.image = Some(device.create_image("minimap", &desc).unwrap());
        assert_near(stage.show(&[quad(TextureId::User(7), ALL, Color32::WHITE)]).pixel(1, 1), [188, 0, 255], "linear");
    });
}

#[test]
fn bad_output_fails_one_frame_by_name_and_loses_no_other_change() {
    on_each_stage(|stage, device| {
        let picture = [quad(PICTURE, ALL, Color32::WHITE)];
        let refusal = |stage: &mut Stage, primitives: &[_]| stage.render(primitives).unwrap_err().to_string();
        stage.set(PICTURE, None, [0, 2], Color32::RED);
        assert!(refusal(stage, &picture).contains("egui texture"));
        stage.render(&picture).unwrap();

        stage.set(PICTURE, None, [2, 2], Color32::RED);
        stage.set(PICTURE, Some([1, 1]), [2, 1], Color32::BLUE);
        stage.set(PICTURE, Some([0, 1]), [1, 1], Color32::GREEN);
        assert!(refusal(stage, &picture).contains("no [2, 1] texels at 1, 1"));
        let primitive = Primitive::Mesh(Mesh { indices: vec![0, 1, 2], ..Default::default() });
        assert!(refusal(stage, &[ClippedPrimitive { clip_rect: rect(ALL), primitive }]).contains("index"));
        stage.world.image = Some(device.create_image("ids", &ImageDesc::new((1, 1), Format::R32_UINT)).unwrap());
        assert!(refusal(stage, &picture).contains("`ids`"));
        stage.world.image = None;
        assert_eq!(stage.letters(&picture), "RRRR RRRR GGRR GGRR");
    });
}
