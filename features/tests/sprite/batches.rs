use glam::{Vec2, Vec3};
use stagger_features::sprite::Sprite;
use stagger_testkit::{Driver, TestDevice, alone};

use super::{Stage, on_each_stage};
use crate::canvas::{BLUE, GREEN, RED, assert_near, flat_camera, unlit_graph};

#[test]
fn sprites_go_by_depth_then_by_layer_then_as_they_were_pushed() {
    on_each_stage(|stage| {
        let [red, green, blue] = [RED, GREEN, BLUE].map(|color| stage.sheet(0.0, color));
        let on_screen = |tint| Sprite::screen(stage.texel(1, 1), Vec2::ZERO).tint(tint);
        for (sprites, top) in [
            ([red, green, blue], BLUE),
            ([red.layer(i16::MAX), green.layer(i16::MIN), blue], RED),
            ([red.layer(2), green.layer(2), blue.layer(-1)], GREEN),
            ([stage.sheet(1.0, RED).layer(-1), green, blue.layer(9)], RED),
            ([on_screen(RED).layer(1), on_screen(GREEN).layer(-1), blue.layer(9)], RED),
            ([on_screen(RED), on_screen(GREEN), on_screen(BLUE).layer(-1)], GREEN),
        ] {
            assert_near(stage.show(&sprites).at(0, 0), top, 0.01);
        }
        // The one behind the wall is hidden.
        let half = |z, [r, g, b, _]: [f32; 4]| stage.sheet(z, [r, g, b, 0.5]);
        let sprites = [half(2.0, RED), half(-6.0, BLUE), half(1.0, GREEN)];
        assert_near(stage.show(&sprites).at(0, 0), [0.5, 0.25, 0.0, 1.0], 0.01);
    });
}

#[test]
fn a_run_of_one_atlas_is_one_draw_whatever_its_sprites_differ_in() {
    on_each_stage(|stage| {
        let other = stage.sprites.atlas("other", (1, 1), &[0, 0, 255, 255]).unwrap();
        let mut sprites: Vec<_> = (0..30u8).map(|z| stage.sheet(f32::from(z) / 10.0, RED)).collect();
        sprites[3] = sprites[3].additive().nearest().layer(4);
        sprites[4] = Sprite::billboard(stage.texel(0, 1), Vec3::ZERO, Vec2::ONE);
        stage.show(&sprites);
        assert_eq!(stage.draws(), 1);

        sprites.push(Sprite::world(other.whole(), Vec3::Z * 2.85, Vec2::ONE));
        sprites[29] = stage.sheet(2.9, GREEN).size(Vec2::new(4.0, 2.0)).pivot(Vec2::new(0.5, 1.0));
        sprites[30] = sprites[30].size(Vec2::splat(2.0));
        assert_eq!(stage.show(&sprites).letters(), "GGGG GGGG RBBR RRRR");
        assert_eq!(stage.draws(), 3);
        assert_eq!((stage.show(&[]).letters().as_str(), stage.draws()), (".... .... .... ....", 0));
    });
}

#[test]
fn only_sprites_that_reach_the_view_are_submitted() {
    on_each_stage(|stage| {
        let red = stage.texel(0, 0);
        let at = |x| Sprite::world(red, Vec3::new(x, 1.5, 0.0), Vec2::ONE);
        let sprites = [
            at(9.0),
            at(f32::NAN),
            at(f32::INFINITY),
            at(0.0).size(Vec2::INFINITY),
            at(0.0).pivot(Vec2::NAN),
            at(0.0).view_layers(0),
            Sprite::screen(red, Vec2::new(-9.0, 0.0)),
            Sprite::screen(red, Vec2::NAN),
            // These two are placed outside, and their pivots bring them in.
            at(9.0).pivot(Vec2::new(8.0, 0.5)),
            Sprite::screen(red, Vec2::new(0.0, 13.0)).pivot(Vec2::new(0.0, 10.0)),
        ];
        assert_eq!(stage.show(&sprites).letters(), "...R .... .... R...");
        assert_eq!(stage.renderer.stats().nodes, 2);
    });
}

#[test]
fn a_steady_frame_of_sprites_allocates_nothing() {
    alone(|| {
        let device = TestDevice::builder(Driver::Lavapipe).drop_execution().build();
        let mut stage = Stage::new(&device, unlit_graph::<1>);
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sprites: Vec<_> = (0..500).map(|_| stage.sheet(rng.f32(), RED).layer(rng.i16(-3..3))).collect();
        sprites.push(Sprite::screen(stage.atlas.whole(), Vec2::ZERO));
        let views = [flat_camera(4.0)];
        let mut frames = || {
            (0..12).for_each(|_| stage.renderer.render(&sprites, &views).unwrap());
            stage.renderer.flush().unwrap();
        };
        frames();
        assert_eq!(crate::HEAP.count(frames), 0);
    });
}
