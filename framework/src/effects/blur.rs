//! A separable Gaussian blur.

use bytemuck::{Pod, Zeroable};

use super::{area_of, draw_layers, result_desc};
use crate::shaders::GAUSSIAN_FRAG;
use crate::{Error, Format, Graph, ImageHandle};

/// Bounds the taps, so that no value can stall the GPU.
const MOST_SIGMA: f32 = 64.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    from: [u32; 4],
    direction: [u32; 2],
    radius: u32,
    falloff: f32,
}

/// A Gaussian blur of `source`, in its format; depth gives `R32_SFLOAT`. The edges repeat.
///
/// `sigma` is the standard deviation in texels, from 0 to 64. Each of the two passes takes about six
/// taps for each unit of it, so make a wide blur from a smaller image.
pub fn blur(graph: &mut Graph, source: &ImageHandle, sigma: f32) -> ImageHandle {
    if !(0.0..=MOST_SIGMA).contains(&sigma) {
        let name = graph.name_of(source);
        let error = Error::misuse(format_args!("the blur of `{name}` has sigma {sigma}, outside 0 to {MOST_SIGMA}"));
        graph.fail(error);
    }
    let format = if source.desc().is_depth() { Format::R32_SFLOAT } else { source.desc().format() };
    let (desc, area) = (result_desc(source, format), source.area().size.into());
    let (radius, falloff) = ((3.0 * sigma).ceil() as u32, -0.5 / (sigma * sigma).max(1e-6));
    [("blur across", [1, 0]), ("blur down", [0, 1])].into_iter().fold(*source, |source, (name, direction)| {
        let mut target = graph.image(name, desc);
        // A scaled mip level can round to another size than a scaled image does.
        if target.area() != area {
            target = target.with_area(area);
        }
        let constants = Constants { from: area_of(&source), direction, radius, falloff };
        draw_layers(graph, name, &GAUSSIAN_FRAG, &constants, &source, &mut target);
        target
    })
}
