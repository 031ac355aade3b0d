//! Post effects, on both drivers.

mod bloom;
mod taa;
mod tonemap;

use stagger_features::phases::{DEPTH, HDR, MOTION};
use stagger_features::post::{self, PostFeature};
use stagger_framework::{Graph, GraphRunner, ImageDesc, ImageHandle, Renderer};
use stagger_testkit::{Driver, TestDevice, alone, on_each_driver};

use crate::canvas::{FLOAT, Pixels, flat_camera, float_image};

/// An image of `desc`'s size and render scale. What lies outside its area is a glaring magenta.
fn painted(graph: &mut Graph, desc: ImageDesc, pixel: impl Fn(u32, u32) -> [f32; 4]) -> ImageHandle {
    let mut image = graph.image("painted", desc.with_format(FLOAT));
    let (size, area) = (image.size(), image.area().size);
    let texel = |x, y| if x < area.width && y < area.height { pixel(x, y) } else { [900.0, 0.0, 900.0, 1.0] };
    let texels: Vec<_> = (0..size.width * size.height).map(|at| texel(at % size.width, at / size.width)).collect();
    let mut staged = graph.buffer("texels", size_of_val(texels.as_slice()) as u64);
    graph.transfer("stage").upload(&texels, &mut staged);
    graph.transfer("paint").copy_buffer_to_image(&staged, &mut image);
    image
}

/// Runs one graph after another, each of which writes a float target.
struct Bench<'a>(&'a TestDevice, GraphRunner);

impl Bench<'_> {
    fn run(&mut self, size: (u32, u32), declare: impl FnOnce(&mut Graph, &mut ImageHandle)) -> Pixels {
        let screen = float_image(self.0, size);
        let declare = |graph: &mut Graph| {
            let mut target = graph.import_image(&screen);
            declare(graph, &mut target);
            Ok(())
        };
        self.1.run(declare).unwrap();
        Pixels::read(self.0, &screen)
    }
}

fn on_each_bench(test: impl Fn(&mut Bench<'_>) + Sync) {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).build();
        test(&mut Bench(&device, GraphRunner::new(&device, 2).unwrap()));
    });
}

fn grey(level: f32) -> [f32; 4] {
    [level, level, level, 1.0]
}

#[test]
fn a_changing_render_scale_neither_allocates_nor_plans() {
    alone(|| {
        let device = TestDevice::builder(Driver::Lavapipe).drop_execution().build();
        let renderer = Renderer::builder(&device).target(&float_image(&device, (64, 64)));
        let renderer = renderer.feature(PostFeature::default(), |(), _| Ok(())).graph(|graph, frame| {
            let (view, settings) = (&frame.views()[0], frame.resource()?);
            let [color, depth, motion] =
                [HDR, DEPTH, MOTION].map(|format| graph.image("input", view.image(format).with_clear([0.0; 4])));
            let color = post::taa(graph, view, &color, &depth, &motion);
            let (glow, mut target) = (post::bloom(graph, &color, settings), graph.target(view));
            post::tonemap(graph, &color, Some(&glow), &mut target, settings);
            Ok(())
        });
        let mut renderer = renderer.build().unwrap();
        let mut frames = |first: f32| {
            for step in 0..12u8 {
                renderer.render(&(), &[flat_camera(1.0).render_scale(first - f32::from(step) / 50.0)]).unwrap();
            }
            renderer.flush().unwrap();
            renderer.stats().graph.plan_compiles
        };
        let plans = frames(1.0);
        assert_eq!(crate::HEAP.count(|| assert_eq!(frames(0.7), plans)), 0);
    });
}
