use glam::{Vec2, Vec3};
use stagger_features::sprite::{Alpha, Sprite};
use stagger_framework::{Format, ImageDesc, Rect};

use super::on_each_stage;
use crate::canvas::{BLUE, GREEN, Pixels, assert_near, flat_camera, float_image};

const FULL: Vec2 = Vec2::splat(4.0);

#[test]
fn linear_filtering_blends_inside_a_region_and_never_beyond_it() {
    on_each_stage(|stage| {
        let top_row = stage.atlas.region(Rect::new(0, 0, (2, 1))).unwrap();
        let pixels = stage.show(&[Sprite::world(top_row, Vec3::ZERO, FULL)]);
        for y in 0..4 {
            for (x, green) in [0.0, 0.25, 0.75, 1.0].into_iter().enumerate() {
                assert_near(pixels.at(x, y), [1.0 - green, green, 0.0, 1.0], 0.01);
            }
        }
    });
}

#[test]
fn alpha_is_multiplied_in_once_and_clear_texels_leave_no_fringe() {
    on_each_stage(|stage| {
        let texels = [255, 0, 0, 128, 0, 255, 0, 0];
        let from_bytes = stage.sprites.atlas("bytes", (2, 1), &texels).unwrap();
        let image = stage.device.create_texture("image", &ImageDesc::new((2, 1), Format::R8G8B8A8_SRGB), &texels);
        let straight = stage.sprites.atlas_from_image(&image.unwrap(), Alpha::Straight).unwrap();
        let blue = [flat_camera(4.0).background(BLUE)];

        let sprite = Sprite::world(from_bytes.whole(), Vec3::ZERO, FULL);
        let pixels = stage.show_in(&[sprite], &blue);
        for (x, alpha) in [0.5, 0.375, 0.125, 0.0].into_iter().enumerate() {
            assert_near(pixels.at(x, 0), [alpha, 0.0, 1.0 - alpha, 1.0], 0.01);
        }
        for (sprite, expected) in [
            (sprite.additive(), [0.5, 0.0, 1.0, 1.0]),
            (sprite.tint([6.0, 1.0, 1.0, 0.5]), [1.5, 0.0, 0.75, 1.0]),
            (Sprite::world(straight.whole(), Vec3::ZERO, FULL), [0.5, 0.0, 0.5, 1.0]),
        ] {
            assert_near(stage.show_in(&[sprite], &blue).at(0, 0), expected, 0.02);
        }
    });
}

#[test]
fn a_whole_image_is_minified_through_its_mips() {
    on_each_stage(|stage| {
        let levels = [[[255, 0, 0, 255]; 4].as_flattened(), &[0, 255, 0, 255]].concat();
        let desc = ImageDesc::new((2, 2), Format::R8G8B8A8_SRGB).with_all_mips();
        let image = stage.device.create_texture("mipped", &desc, &levels).unwrap();
        let atlas = stage.sprites.atlas_from_image(&image, Alpha::Premultiplied).unwrap();
        let part = atlas.region(Rect::new(0, 0, (2, 1))).unwrap();
        let dot = |region, x| Sprite::screen(region, Vec2::X * x).size(Vec2::ONE);
        assert_eq!(stage.show(&[dot(atlas.whole(), 0.0), dot(part, 1.0)]).letters(), "GR.. .... .... ....");
    });
}

#[test]
fn one_camera_shows_the_target_of_another_in_the_world_and_on_the_screen() {
    on_each_stage(|stage| {
        let monitor = float_image(&stage.device, (1, 1));
        let atlas = stage.sprites.atlas_from_image(&monitor, Alpha::Premultiplied).unwrap();
        let sprites = [
            Sprite::world(atlas.whole(), Vec3::new(1.5, -1.5, 0.0), Vec2::ONE),
            // The monitor's own camera would draw this one onto the image that it samples.
            Sprite::screen(atlas.whole(), Vec2::ZERO),
        ];
        for (color, expected) in [(GREEN, "G... .... .... ...G"), (BLUE, "B... .... .... ...B")] {
            let views = [flat_camera(2.0).target(&monitor).background(color), flat_camera(4.0)];
            assert_eq!(stage.show_in(&sprites, &views).letters(), expected);
        }
    });
}

#[test]
fn a_dropped_atlas_finishes_its_frame_and_lends_nothing_to_the_next_in_its_place() {
    on_each_stage(|stage| {
        let old = stage.sprites.atlas("old", (1, 1), &[255, 0, 0, 255]).unwrap();
        let stale = Sprite::screen(old.whole(), Vec2::ZERO);
        stage.renderer.render(&[stale], &[flat_camera(4.0)]).unwrap();
        drop(old);
        let new = stage.sprites.atlas("new", (1, 1), &[0, 0, 255, 255]).unwrap();
        stage.renderer.finish().unwrap();
        assert_eq!(Pixels::read(&stage.device, &stage.screen).letters(), "R... .... .... ....");
        assert_eq!(stage.show(&[stale, Sprite::screen(new.whole(), Vec2::X)]).letters(), ".B.. .... .... ....");
    });
}

#[test]
fn bad_atlases_and_regions_are_refused_with_the_reason() {
    on_each_stage(|stage| {
        let short = stage.sprites.atlas("short", (2, 2), &[0; 15]).unwrap_err().to_string();
        assert!(short.contains("`short`") && short.contains("15 bytes"), "{short}");
        for (format, reason) in [(Format::D32_SFLOAT, "not a 2D colour image"), (Format::R32_UINT, "linear filter")] {
            let image = stage.device.create_image("odd", &ImageDesc::new((2, 2), format)).unwrap();
            let error = stage.sprites.atlas_from_image(&image, Alpha::Straight).unwrap_err().to_string();
            assert!(error.contains("`odd`") && error.contains(reason), "{error}");
        }
        for rectangle in [Rect::new(1, 0, (2, 1)), Rect::new(0, 0, (0, 0)), Rect::new(u32::MAX, 0, (2, 1))] {
            assert!(stage.atlas.region(rectangle).unwrap_err().to_string().contains("an atlas of 2x2 has no region"));
        }
    });
}
