//! The render graph's standard library: effects as functions from handles to handles.
//!
//! Each reads only the [area](ImageHandle::area) of its source, so it is right under a render scale
//! or a viewport, and treats each layer by itself. They take 2D images that shaders read as floats.
//!
//! The simplest jobs are single calls of a pass: [`fullscreen`](crate::PassBuilder::fullscreen),
//! [`clear`](crate::PassBuilder::clear), [`copy_image`](crate::PassBuilder::copy_image) and
//! [`Graph::read_image`].
//!
//! ```
//! use stagger_framework::{Graph, ImageHandle, effects};
//!
//! fn pause_screen(graph: &mut Graph, scene: &ImageHandle, target: &mut ImageHandle) {
//!     let soft = effects::blur(graph, scene, 4.0);
//!     effects::blit(graph, &soft, target);
//! }
//! ```

mod blit;
mod blur;
mod double_buffer;
mod pyramids;

pub use blit::{blit, blit_to_all};
pub use blur::blur;
pub use double_buffer::DoubleBuffer;
pub use pyramids::{hi_z, mip_chain};

use crate::{Error, Format, Graph, ImageDesc, ImageHandle, SamplerDesc, Shader, vk};

/// Runs a shader with the `Areas` block on each layer.
fn resample(graph: &mut Graph, name: &str, shader: &Shader, source: &ImageHandle, target: &mut ImageHandle) {
    draw_layers(graph, name, shader, &[area_of(source), area_of(target)], source, target);
}

fn draw_layers<T: bytemuck::NoUninit>(
    graph: &mut Graph,
    name: &str,
    shader: &Shader,
    constants: &T,
    source: &ImageHandle,
    target: &mut ImageHandle,
) {
    let layers = source.range().layers;
    let problem = if layers != target.range().layers {
        "have different numbers of layers"
    } else if [source.desc(), target.desc()].iter().any(|desc| desc.view_type() == vk::ImageViewType::TYPE_3D) {
        "must be 2D images"
    } else if source.desc().is_integer() || target.desc().is_integer() {
        "cannot have an integer format"
    } else if source.area().size.is_empty() || source.area().intersection(source.size().into()) != source.area() {
        "need an area that is inside the source, and not empty"
    } else {
        for layer in 0..layers.into() {
            let pass = graph.raster(name).color(&mut target.mip(0).layer(layer));
            pass.sample(0, &source.mip(0).layer(layer), SamplerDesc::NEAREST).push(constants).fullscreen(shader);
        }
        return;
    };
    let (source, target) = (graph.name_of(source), graph.name_of(target));
    let error = Error::misuse(format_args!("pass `{name}`: `{source}` and `{target}` {problem}"));
    graph.fail(error);
}

fn area_of(image: &ImageHandle) -> [u32; 4] {
    let area = image.area();
    [area.x, area.y, area.size.width, area.size.height]
}

/// An image for a result of the size of `source`'s area. It follows a render scale without resizing.
fn result_desc(source: &ImageHandle, format: Format) -> ImageDesc {
    let (whole, range) = (source.desc(), source.range());
    let is_viewport = source.area() != whole.rendered_size(range.first_mip.into()).into();
    let desc = match whole.render_scale() {
        Some(scale) if !is_viewport => ImageDesc::new(source.size(), format).with_render_scale(scale),
        _ => ImageDesc::new(source.area().size, format),
    };
    if range.layers > 1 { desc.with_layers(range.layers.into()) } else { desc }
}
