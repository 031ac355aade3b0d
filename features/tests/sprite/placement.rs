use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec2, Vec3};
use stagger_features::sprite::Sprite;
use stagger_framework::View;
use stagger_testkit::{TestDevice, on_each_driver};

use super::{Stage, on_each_stage};
use crate::canvas::{assert_near, flat_camera, unlit_graph};

#[test]
fn pivots_flips_and_turns_put_each_texel_in_its_pixel() {
    on_each_stage(|stage| {
        let world = Sprite::world(stage.atlas.whole(), Vec3::ZERO, Vec2::splat(2.0)).nearest();
        let screen = Sprite::screen(stage.atlas.whole(), Vec2::splat(2.0)).pivot(Vec2::splat(0.5));
        for sprite in [world, screen] {
            for (sprite, expected) in [
                (sprite, ".... .RG. .BW. ...."),
                (sprite.flip(true, false), ".... .GR. .WB. ...."),
                (sprite.flip(true, true).flip(false, true), ".... .BW. .RG. ...."),
                (sprite.pivot(Vec2::ZERO), ".... .... ..RG ..BW"),
                (sprite.pivot(Vec2::Y), "..RG ..BW .... ...."),
                (sprite.rotation(FRAC_PI_2), ".... .GW. .RB. ...."),
                (sprite.pivot(Vec2::ZERO).rotation(FRAC_PI_2), "..GW ..RB .... ...."),
                (sprite.size(Vec2::new(4.0, 2.0)).nearest(), ".... RRGG BBWW ...."),
            ] {
                assert_eq!(stage.show(&[sprite]).letters(), expected, "{sprite:?}");
            }
        }
    });
}

#[test]
fn billboards_face_the_camera_and_upright_ones_stay_upright() {
    on_each_stage(|stage| {
        let (region, size) = (stage.atlas.whole(), Vec2::splat(2.0));
        let [world, billboard, upright] =
            [Sprite::world, Sprite::billboard, Sprite::upright].map(|new| new(region, Vec3::ZERO, size).nearest());
        let (facing, edge_on) = (".... .RG. .BW. ....", ".... .... .... ....");
        for (sprite, eye, expected) in [
            (world, Vec3::X, edge_on),
            (world, Vec3::NEG_Z, ".... .GR. .WB. ...."),
            (world.orientation(Quat::from_rotation_y(FRAC_PI_2)), Vec3::X, facing),
            (billboard, Vec3::X, facing),
            (billboard, Vec3::Y, facing),
            (upright, Vec3::X, facing),
            (upright, Vec3::Y, edge_on),
        ] {
            let view = flat_camera(4.0).look_at(eye * 10.0, Vec3::ZERO);
            assert_eq!(stage.show_in(&[sprite], &[view]).letters(), expected, "{sprite:?} from {eye}");
        }
        // A right angle of view is four units high at a distance of two.
        let view = View::perspective(FRAC_PI_2, 1.0).look_at(Vec3::new(1.2, 1.6, 0.0), Vec3::ZERO);
        assert_eq!(stage.show_in(&[billboard], &[view]).letters(), facing);
    });
}

#[test]
fn screen_sprites_keep_their_pixels_under_viewports_view_layers_and_a_render_scale() {
    on_each_stage(|stage| {
        let half = |left, layers| flat_camera(4.0).viewport([left, 0.0, 0.5, 1.0]).layers(layers).render_scale(0.5);
        let sprites = [
            Sprite::screen(stage.atlas.whole(), Vec2::new(0.0, 1.0)),
            Sprite::screen(stage.texel(1, 0), Vec2::new(1.0, 3.0)).view_layers(2),
        ];
        assert_eq!(stage.show_in(&sprites, &[half(0.0, 1), half(0.5, 2)]).letters(), ".... RGRG BWBW ...G");
    });
}

#[test]
fn a_multisampled_edge_takes_nothing_from_neighbours_in_the_atlas() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).build();
        let mut stage = Stage::new(&device, unlit_graph::<4>);
        let sprite = Sprite::world(stage.texel(0, 0), Vec3::ZERO, Vec2::new(2.6, 4.0));
        for sprite in [sprite, sprite.nearest()] {
            // One of the four standard samples lies in the 0.3 of a pixel that it covers; the centre does not.
            let pixels = stage.show(&[sprite]);
            assert_near(pixels.at(3, 1), [0.25, 0.0, 0.0, 1.0], 0.01);
        }
    });
}
