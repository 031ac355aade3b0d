//! Post effects, on both drivers.

mod bloom;
mod taa;
mod tonemap;

use stagger_framework::{Graph, GraphRunner, ImageDesc, ImageHandle};
use stagger_testkit::{TestDevice, on_each_driver};

use crate::canvas::{FLOAT, Pixels, float_image};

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
