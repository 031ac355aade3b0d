use glam::{Vec2, Vec3};
use stagger_features::post::{NO_MOTION, PostFeature, PostSettings, jitter, taa};
use stagger_framework::{Device, Image, Renderer, View};
use stagger_testkit::{TestDevice, on_each_driver};

use super::{grey, painted};
use crate::canvas::{FLOAT, Pixels, assert_near, flat_camera, float_image};

const SIDE: u32 = 16;

/// The colour, depth and motion at a pixel.
type Sample = ([f32; 4], f32, [f32; 4]);
type Scene = Box<dyn Fn(u32, u32) -> Sample + Send + Sync>;

/// Runs TAA on pictures that are painted on the CPU, with no jitter, and shows the history itself.
struct Film<'a> {
    renderer: Renderer<()>,
    screen: Image,
    device: &'a Device,
}

impl Film<'_> {
    fn frame(&mut self, view: View, scene: impl Fn(u32, u32) -> Sample + Send + Sync + 'static) -> Pixels {
        self.renderer.set_resource::<Scene>(Box::new(scene));
        self.renderer.render(&(), &[view]).unwrap();
        self.renderer.finish().unwrap();
        Pixels::read(self.device, &self.screen)
    }
}

fn on_each_film(test: impl Fn(&mut Film<'_>) + Sync) {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).build();
        let screen = float_image(&device, (SIDE, SIDE));
        let renderer = Renderer::builder(&device).target(&screen).graph(|graph, frame| {
            let scene = frame.resource::<Scene>()?;
            for view in frame.cameras() {
                let color = painted(graph, view.image(FLOAT), |x, y| scene(x, y).0);
                let depth = painted(graph, view.image(FLOAT), |x, y| grey(scene(x, y).1));
                let motion = painted(graph, view.image(FLOAT), |x, y| scene(x, y).2);
                let resolved = taa(graph, view, &color, &depth, &motion);
                let mut target = graph.target(view).with_area(resolved.area());
                graph.transfer("show").blit(&resolved, &mut target);
            }
            Ok(())
        });
        test(&mut Film { renderer: renderer.build().unwrap(), screen, device: &device });
    });
}

fn camera() -> View {
    flat_camera(SIDE as f32)
}

/// Black and white, so that clamping allows any history and only right motion finds the right one.
fn checker(x: u32, y: u32) -> [f32; 4] {
    grey(((x + y) % 2) as f32)
}

fn still(color: [f32; 4]) -> Sample {
    (color, 0.5, [0.0; 4])
}

#[test]
fn the_jitter_visits_each_row_and_column_of_a_pixel_once() {
    for axis in 0..2 {
        let mut cells: Vec<_> = (1000..1008).map(|frame| (jitter(frame)[axis] * 16.0) as i32).collect();
        cells.sort_unstable();
        assert_eq!(cells, [-7, -5, -3, -1, 1, 3, 5, 7]);
    }
}

#[test]
fn a_tenth_of_each_frame_is_blended_in_unless_the_history_is_invalid() {
    on_each_film(|film| {
        assert_eq!(film.frame(camera(), |x, y| still(checker(x, y))).at(5, 4), grey(1.0));
        assert_near(film.frame(camera(), |x, y| still(checker(x + 1, y))).at(5, 4), grey(0.9), 0.002);
        assert_eq!(film.frame(camera().cut(true), |x, y| still(checker(x + 1, y))).at(5, 4), grey(0.0));
        let one_pixel = camera().viewport([0.0, 0.0, 1.0 / 16.0, 1.0 / 16.0]);
        for level in [0.25, 0.75] {
            assert_near(film.frame(one_pixel.clone(), move |_, _| still(grey(level))).at(0, 0), grey(level), 0.002);
        }
    });
}

#[test]
fn a_moving_object_keeps_its_pattern_and_leaves_no_trail() {
    on_each_film(|film| {
        for left in [0, 3, 6, 9] {
            let pixels = film.frame(camera(), move |x, y| match (left..left + 6).contains(&x) {
                true => (checker(x - left, y), 0.75, [3.0 / 16.0, 0.0, 0.0, 0.0]),
                false => still(grey(0.25)),
            });
            for x in 0..SIDE {
                let expected = if (left..left + 6).contains(&x) { checker(x - left, 8) } else { grey(0.25) };
                assert_near(pixels.at(x as usize, 8), expected, 0.01);
            }
        }
    });
}

#[test]
fn history_is_clamped_to_the_colours_around_a_pixel() {
    on_each_film(|film| {
        film.frame(camera(), |_, _| still(grey(1.0)));
        let pixels = film.frame(camera(), |x, y| still(grey(0.25 + 0.25 * checker(x, y)[0])));
        assert_near(pixels.at(4, 4), grey(0.9 * 0.5 + 0.1 * 0.25), 0.002);
    });
}

#[test]
fn the_cameras_motion_is_used_for_the_sky_and_where_none_was_written() {
    on_each_film(|film| {
        for (depth, motion) in [(0.0, [0.0; 4]), (0.5, NO_MOTION)] {
            // Each row of pixels is white in one place of three, so a step the wrong way finds black.
            let stripes = |x: u32, y: u32| grey(f32::from((x + y).is_multiple_of(3)));
            for (right, down) in [(0, 0), (1, 0), (1, 1)] {
                let shift = Vec3::new(right as f32, -(down as f32), 0.0);
                let view = camera().look_at(shift + Vec3::Z * 10.0, shift).cut(right == 0);
                let pixels = film.frame(view, move |x, y| (stripes(x + right, y + down), depth, motion));
                for x in 6..9 {
                    assert_near(pixels.at(x as usize, 8), stripes(x + right, 8 + down), 0.01);
                }
            }
        }
        // A sky at infinity does not move when the camera does, so the last frame is found in place.
        let at = |x| View::perspective(1.0, 0.1).look_at(Vec3::X * x, Vec3::X * x - Vec3::Z);
        film.frame(at(0.0).cut(true), |x, y| (checker(x, y), 0.0, NO_MOTION));
        assert_near(film.frame(at(50.0), |x, y| (checker(x + 1, y), 0.0, NO_MOTION)).at(5, 4), grey(0.9), 0.01);
    });
}

#[test]
fn history_is_found_again_after_the_render_scale_changes() {
    on_each_film(|film| {
        let ramp = |side: f32| move |x: u32, _| still(grey((x as f32 + 0.5) / side));
        film.frame(camera().render_scale(0.5), ramp(8.0));
        let pixels = film.frame(camera().render_scale(1.0), |x, y| still(checker(x, y)));
        for x in [4, 8, 12] {
            assert_near(pixels.at(x, 14), grey(0.9 * (x as f32 + 0.5) / 16.0), 0.01);
        }
        // Beyond the last texel of the smaller picture, that texel stands in.
        assert_near(pixels.at(15, 15), grey(0.9 * 7.5 / 8.0), 0.04);
    });
}

#[test]
fn nan_and_infinity_never_enter_the_history() {
    on_each_film(|film| {
        for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
            let planted = film.frame(camera(), move |x, y| match (x, y) {
                (2, 2) => still([bad; 4]),
                (6, 6) => (grey(1.0), bad, NO_MOTION),
                (10, 10) => (grey(1.0), 0.75, [0.0, bad, 0.0, 0.0]),
                _ => still(grey(0.5)),
            });
            assert!(planted.all.as_flattened().iter().all(|level| level.is_finite()), "{bad}");
            let next = film.frame(camera(), |_, _| still(grey(0.5)));
            next.all.iter().for_each(|pixel| assert_near(*pixel, grey(0.5), 0.001));
        }
    });
}

#[cfg(feature = "sprite")]
#[test]
fn jittered_edges_converge_on_their_coverage() {
    use stagger_features::phases::{DEPTH, HDR, MOTION, Transparent};
    use stagger_features::sprite::{Sprite, Sprites};

    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).build();
        let (screen, sprites) = (float_image(&device, (8, 8)), Sprites::new(&device));
        let white = sprites.atlas("white", (1, 1), &[255; 4]).unwrap();
        let mut renderer = Renderer::builder(&device)
            .target(&screen)
            .feature(PostFeature::default(), |taa: &bool, packet| {
                *packet = Some(PostSettings::default().with_taa(*taa));
                Ok(())
            })
            .feature(sprites.feature(), move |_, packet| {
                packet.push(Sprite::world(white.whole(), Vec3::ZERO, Vec2::new(4.5, 5.5)));
                Ok(())
            })
            .graph(|graph, frame| {
                let view = &frame.views()[0];
                let mut color = graph.image("color", view.image(HDR).with_clear(view.background()));
                graph.raster("sprites").color(&mut color).draw_phase::<Transparent>(view);
                if frame.resource::<PostSettings>()?.taa {
                    let depth = graph.image("depth", view.image(DEPTH).with_clear([0.0; 4]));
                    let motion = graph.image("motion", view.image(MOTION).with_clear(NO_MOTION));
                    color = taa(graph, view, &color, &depth, &motion);
                }
                let mut target = graph.target(view);
                graph.transfer("show").blit(&color, &mut target);
                Ok(())
            })
            .build()
            .unwrap();
        for (taa, frames, [side, top], tolerance) in [(false, 3, [0.0, 1.0], 0.0), (true, 48, [0.25, 0.75], 0.08)] {
            (0..frames).for_each(|_| renderer.render(&taa, &[flat_camera(8.0)]).unwrap());
            renderer.finish().unwrap();
            let pixels = Pixels::read(&device, &screen);
            for (x, y, coverage) in [(1, 4, side), (6, 4, side), (4, 1, top), (4, 6, top), (4, 4, 1.0), (0, 4, 0.0)] {
                assert_near(pixels.at(x, y), grey(coverage), tolerance);
            }
        }
    });
}
