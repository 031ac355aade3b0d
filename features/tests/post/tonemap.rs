use stagger_features::post::{PostSettings, ToneMapper, tonemap};
use stagger_framework::{Format, ImageDesc, Rect, read_image};

use super::{grey, on_each_bench, painted};
use crate::canvas::{BLACK, FLOAT, GREEN, RED, assert_near};

#[test]
fn each_curve_gives_the_values_of_its_formula() {
    use ToneMapper::{Clamp, Filmic, PbrNeutral, Reinhard};
    let cases = [
        // The toe is 6.25 x², and the middle takes 0.04 away.
        (PbrNeutral, 1.0, grey(0.04), grey(0.01)),
        (PbrNeutral, 1.0, [0.2, 0.5, 0.8, 0.5], [0.16, 0.46, 0.76, 0.5]),
        // The shoulder is 1 - 0.24² / (peak - 0.52); then 1 - 1 / (1 + 0.15 (4 - 0.98345)) = 0.31152 of it is white.
        (PbrNeutral, 1.0, grey(1.04), grey(0.88)),
        (PbrNeutral, 2.0, [2.0, 0.0, 0.0, 1.0], [0.98345, 0.30637, 0.30637, 1.0]),
        (PbrNeutral, 1.0, grey(f32::INFINITY), grey(1.0)),
        (PbrNeutral, 1.0, [f32::NAN, -1.0, 0.5, 1.0], [0.0, 0.0, 0.5, 1.0]),
        (Clamp, 0.5, [0.5, 1.0, 3.0, 1.0], [0.25, 0.5, 1.0, 1.0]),
        (Clamp, f32::NAN, grey(0.5), grey(0.5)),
        (Reinhard, 1.0, [3.0, 1.0, 0.0, 1.0], [0.75, 0.25, 0.0, 1.0]),
        (Filmic, 1.0, [1.0, 0.0, f32::INFINITY, 1.0], [2.54 / 3.16, 0.0, 1.0, 1.0]),
    ];
    on_each_bench(|bench| {
        for (curve, exposure, light, expected) in cases {
            let pixels = bench.run((1, 1), |graph, target| {
                let color = painted(graph, ImageDesc::new((1, 1), FLOAT), |_, _| light);
                tonemap(graph, &color, None, target, &PostSettings::only(curve).with_exposure(exposure));
            });
            assert_near(pixels.at(0, 0), expected, 2e-4);
        }
    });
}

#[test]
fn an_srgb_target_is_encoded_once() {
    on_each_bench(|bench| {
        let screen = bench.0.create_image("screen", &ImageDesc::new((1, 1), Format::R8G8B8A8_SRGB)).unwrap();
        bench.run((1, 1), |graph, _| {
            let (color, mut target) =
                (painted(graph, ImageDesc::new((1, 1), FLOAT), |_, _| grey(0.2159)), graph.import_image(&screen));
            tonemap(graph, &color, None, &mut target, &PostSettings::only(ToneMapper::Clamp));
        });
        let [red, ..] = read_image::<[u8; 4]>(bench.0, &screen).unwrap()[0];
        assert!(red.abs_diff(128) <= 1, "{red}");
    });
}

#[test]
fn the_rendered_area_is_stretched_over_the_viewport_and_nothing_else_is_read_or_written() {
    on_each_bench(|bench| {
        let pixels = bench.run((6, 2), |graph, target| {
            let desc = ImageDesc::new((4, 2), FLOAT).with_render_scale(0.5);
            let color = painted(graph, desc, |x, _| if x == 0 { RED } else { GREEN });
            graph.transfer("clear").clear(target, BLACK);
            let mut viewport = target.with_area(Rect::new(1, 0, (4, 2)));
            tonemap(graph, &color, None, &mut viewport, &PostSettings::only(ToneMapper::Clamp));
        });
        assert_eq!(pixels.letters(), ".R??G. .R??G.");
        assert_near(pixels.at(2, 1), [0.75, 0.25, 0.0, 1.0], 0.01);
    });
}
