use stagger_features::post::{PostSettings, ToneMapper, bloom, tonemap};
use stagger_framework::ImageDesc;

use super::{Bench, grey, on_each_bench, painted};
use crate::canvas::{FLOAT, Pixels, assert_near};

/// The bloom image of a 64x64 picture, unclamped.
fn glow(bench: &mut Bench<'_>, pixel: impl Fn(u32, u32) -> [f32; 4]) -> Pixels {
    bench.run((32, 32), |graph, target| {
        let color = painted(graph, ImageDesc::new((64, 64), FLOAT), pixel);
        let glow = bloom(graph, &color, &PostSettings::default());
        graph.transfer("show").blit(&glow, target);
    })
}

/// Each of its pixels stands for four.
fn energy(glow: &Pixels) -> f32 {
    4.0 * glow.all.iter().map(|pixel| pixel[0]).sum::<f32>()
}

fn square(side: u32, level: f32) -> impl Fn(u32, u32) -> [f32; 4] {
    let span = 32 - side / 2..32 + side.div_ceil(2);
    move |x, y| grey(if span.contains(&x) && span.contains(&y) { level } else { 0.0 })
}

#[test]
fn light_is_spread_evenly_and_none_is_gained_or_lost() {
    on_each_bench(|bench| {
        let glow = glow(bench, square(4, 10.0));
        assert!((energy(&glow) / 160.0 - 1.0).abs() < 0.02, "{}", energy(&glow));
        assert!((16..24).all(|x| glow.at(x, 16)[0] > glow.at(x + 1, 16)[0]) && glow.at(24, 16)[0] > 0.0);
        for (x, y) in [(12, 16), (16, 19), (15, 12)] {
            assert_near(glow.at(x, y), glow.at(19, 16), 0.002);
        }
    });
}

#[test]
fn a_lone_spike_is_held_down_while_a_wide_bright_area_is_not() {
    on_each_bench(|bench| {
        // Four texels see the spike, each through one tap that is limited to 32.
        let spike = energy(&glow(bench, square(1, 60_000.0)));
        assert!((spike - 128.0).abs() < 3.0, "{spike}");
        assert_near(glow(bench, |_, _| grey(1000.0)).at(16, 16), grey(1000.0), 4.0);
    });
}

#[test]
fn nan_and_infinity_do_not_spread() {
    on_each_bench(|bench| {
        for (bad, side) in [(f32::NAN, 1), (f32::INFINITY, 1), (f32::NEG_INFINITY, 1), (f32::INFINITY, 8)] {
            let planted = square(side, bad);
            let glow = glow(bench, |x, y| planted(x, y).map(|level| level + 0.5));
            assert!(glow.all.as_flattened().iter().all(|level| level.is_finite()), "{bad}");
            // At most four taps are lost, or raised to the limit of 32 + 8 * 0.5.
            assert!(side > 1 || (energy(&glow) - 64.0 * 64.0 * 0.5).abs() < 150.0, "{bad}: {}", energy(&glow));
        }
    });
}

#[test]
fn an_even_picture_stays_even_at_every_size_and_render_scale() {
    on_each_bench(|bench| {
        let settings = PostSettings::only(ToneMapper::Clamp).with_bloom(0.5);
        for (size, scale) in [((1, 1), 1.0), ((1, 37), 0.5), ((67, 35), 1.0), ((67, 35), 0.55), ((67, 35), 0.0)] {
            let pixels = bench.run(size, |graph, target| {
                let color = painted(graph, ImageDesc::new(size, FLOAT).with_render_scale(scale), |_, _| grey(0.5));
                let glow = bloom(graph, &color, &settings);
                tonemap(graph, &color, Some(&glow), target, &settings);
            });
            pixels.all.iter().for_each(|pixel| assert_near(*pixel, grey(0.5), 0.005));
        }
    });
}

#[test]
fn tone_mapping_takes_the_glows_share_from_the_scene() {
    on_each_bench(|bench| {
        let pixels = bench.run((1, 1), |graph, target| {
            let [color, glow] =
                [0.8, 0.4].map(|level| painted(graph, ImageDesc::new((1, 1), FLOAT), |_, _| grey(level)));
            tonemap(graph, &color, Some(&glow), target, &PostSettings::only(ToneMapper::Clamp).with_bloom(0.25));
        });
        assert_near(pixels.at(0, 0), grey(0.7), 0.001);
    });
}
