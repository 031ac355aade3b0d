//! Debug lines, on both drivers.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Mat4, Vec3, Vec4, vec3};
use stagger_features::lines::{LineFeature, LinePacket};
use stagger_framework::Renderer;
use stagger_testkit::{TestDevice, on_each_driver};

use crate::canvas::{BLACK, BLUE, GREEN, Pixels, RED, WHITE, assert_near, flat_camera, float_image, unlit_graph};

type Drawing = fn(&mut LinePacket);

/// Gives the test a way to draw on 9x9 pixels of one unit each, centred on the origin, and to count the draws.
fn on_each_canvas(test: impl Fn(&mut dyn FnMut(Drawing) -> (Pixels, u64)) + Sync) {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).build();
        let screen = float_image(&device, (9, 9));
        let renderer = Renderer::builder(&device).target(&screen).graph(unlit_graph::<1>);
        let renderer = renderer.feature(LineFeature::new(), |drawing: &Drawing, lines| {
            drawing(lines);
            Ok(())
        });
        let mut renderer = renderer.build().unwrap();
        test(&mut |drawing| {
            renderer.render(&drawing, &[flat_camera(9.0).layers(1)]).unwrap();
            renderer.finish().unwrap();
            (Pixels::read(&device, &screen), renderer.stats().graph.commands.draws.into())
        });
    });
}

#[test]
fn a_wall_hides_depth_tested_lines_and_not_those_on_top() {
    on_each_canvas(|draw| {
        let (pixels, draws) = draw(|lines| {
            // Each passes through the wall in the middle of the picture.
            let through = |y| (vec3(-5.0, y, 0.0), vec3(5.0, y, -10.0));
            for (y, color) in [(4.0, RED), (2.0, [1.0, 1.0, 1.0, 0.5])] {
                lines.pen(color).line(through(y).0, through(y).1);
                lines.pen(color).on_top().line(through(y - 1.0).0, through(y - 1.0).1);
            }
            lines.pen(RED).view_layers(2).line(through(0.0).0, through(0.0).1);
            lines.pen(RED).line(Vec3::ZERO, Vec3::NAN).line(Vec3::ZERO, Vec3::INFINITY);
        });
        let grey = [0.5, 0.5, 0.5, 1.0];
        for (y, left, right) in [(0, RED, BLACK), (1, RED, RED), (2, grey, BLACK), (3, grey, grey), (4, BLACK, BLACK)] {
            assert_near(pixels.at(3, y), left, 0.01);
            assert_near(pixels.at(5, y), right, 0.01);
        }
        assert_eq!((draws, draw(|_| {}).1), (2, 0));
    });
}

#[test]
fn shapes_pass_through_the_pixels_that_they_should() {
    on_each_canvas(|draw| {
        let boxes: [Drawing; 2] = [
            |lines| _ = lines.pen(WHITE).aabb(vec3(-1.0, -2.0, 0.0), vec3(3.0, 4.0, 1.0)),
            |lines| {
                let turned = Affine3A::from_translation(vec3(1.0, 1.0, 0.0)) * Affine3A::from_rotation_x(FRAC_PI_2);
                lines.pen(WHITE).cuboid(turned, vec3(4.0, 1.0, 6.0));
            },
        ];
        for drawing in boxes {
            let pixels = draw(drawing).0;
            assert_eq!(
                [(3, 3), (7, 3), (5, 0), (5, 6), (5, 3)].map(|(x, y)| pixels.at(x, y)),
                [WHITE, WHITE, WHITE, WHITE, BLACK]
            );
        }

        let pixels = draw(|lines| _ = lines.pen(WHITE).sphere(Vec3::ZERO, 4.0)).0;
        assert_eq!(
            [(3, 0), (8, 5), (4, 2), (2, 4), (3, 3)].map(|(x, y)| pixels.at(x, y)),
            [WHITE, WHITE, WHITE, WHITE, BLACK]
        );

        let pixels = draw(|lines| _ = lines.pen(WHITE).axes(Affine3A::IDENTITY, 3.0)).0;
        assert_eq!([pixels.at(6, 4), pixels.at(4, 2), pixels.at(2, 4)], [RED, GREEN, BLACK]);
        let pixels = draw(|lines| _ = lines.pen(WHITE).axes(Affine3A::from_rotation_y(FRAC_PI_2), 3.0)).0;
        assert_eq!(pixels.at(6, 4), BLUE);

        // A right angle of view with its near plane at 2 and no far plane; its edges run along (1, 1, -1).
        let pixels = draw(|lines| {
            let projection = Mat4::from_cols(Vec4::X, Vec4::Y, Vec4::NEG_W, Vec4::Z * 2.0);
            lines.pen(WHITE).frustum(projection, 2.0 * 3f32.sqrt());
        });
        let rows = pixels.0.letters();
        assert_eq!(rows.split(' ').skip(3).take(3).collect::<Vec<_>>(), ["W.W...W.W"; 3]);
        assert_eq!(rows.split(' ').nth(1), Some("WW.....WW"));
    });
}
