//! The render thread's side of the view of images.
//!
//! After all other passes it draws the chosen image into a preview, which egui paints in the next frame.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytemuck::{Pod, Zeroable};
use egui::TextureId;
use stagger_framework::{Error, Format, Graph, Image, ImageDesc, ImageHandle, Result, SamplerDesc, Shader, Size, vk};

use super::{Channels, ShownImage};
use crate::shaders as glsl;

pub const PREVIEW: TextureId = TextureId::User(u64::MAX);
const PREVIEW_NAME: &str = "inspector preview";

/// By shape, then for floats, unsigned and signed integers.
static SHADERS: [[&Shader; 3]; 3] = [
    [&glsl::EGUI_PREVIEW_FRAG, &glsl::EGUI_PREVIEW_FRAG_UNSIGNED, &glsl::EGUI_PREVIEW_FRAG_SIGNED],
    [
        &glsl::EGUI_PREVIEW_FRAG_SAMPLES,
        &glsl::EGUI_PREVIEW_FRAG_SAMPLES_UNSIGNED,
        &glsl::EGUI_PREVIEW_FRAG_SAMPLES_SIGNED,
    ],
    [&glsl::EGUI_PREVIEW_FRAG_VOLUME, &glsl::EGUI_PREVIEW_FRAG_VOLUME_UNSIGNED, &glsl::EGUI_PREVIEW_FRAG_VOLUME_SIGNED],
];

/// Joins the panel to its feature.
#[derive(Clone, Default)]
pub struct Link(Arc<Mutex<Shared>>);

#[derive(Default)]
pub struct Shared {
    /// The next extract takes it, so a panel that is not shown asks for nothing.
    pub request: Option<Request>,
    pub images: Vec<(String, ImageDesc)>,
    pub problem: Option<String>,
}

pub struct Request {
    pub shown: ShownImage,
    /// Of the preview.
    pub size: Size,
}

impl Link {
    pub fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Constants {
    size: [f32; 2],
    black: f32,
    scale: f32,
    channel: i32,
    part: u32,
}

pub struct Tap {
    link: Link,
    preview: Option<Image>,
}

impl Tap {
    pub fn new(link: Link) -> Self {
        Self { link, preview: None }
    }

    pub fn link(&self) -> Link {
        self.link.clone()
    }

    pub fn preview(&self) -> Option<Image> {
        self.preview.clone()
    }

    pub fn serve(&mut self, graph: &mut Graph, request: Option<&Request>) {
        let last_preview = self.preview.take();
        let Some(request) = request else { return };
        let images = numbered_images(graph);
        let problem = request.shown.name.as_ref().and_then(|name| {
            let drawn = match images.iter().find(|(other, _)| other == name) {
                Some((_, image)) => draw(graph, image, request, last_preview),
                None => Err(Error::other(format_args!("this frame has no image `{name}`"))),
            };
            drawn.map(|preview| self.preview = Some(preview)).err().map(|error| error.to_string())
        });
        let images = images.into_iter().map(|(name, image)| (name, image.desc())).collect();
        let mut shared = self.link.lock();
        (shared.images, shared.problem) = (images, problem);
    }
}

fn numbered_images(graph: &Graph) -> Vec<(String, ImageHandle)> {
    let mut counts = HashMap::new();
    let images = graph.images().filter(|(name, _)| *name != PREVIEW_NAME).map(|(name, image)| {
        let count = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        (if count == 1 { name.to_owned() } else { format!("{name} #{count}") }, image)
    });
    images.collect()
}

/// The channels of a format, such as `R32G32`, and whether they are signed integers.
pub(super) fn channel_layout(format: Format) -> (String, bool) {
    let name = format!("{format:?}");
    (name.split('_').next().unwrap_or_default().to_owned(), name.contains("SINT"))
}

/// Declares nothing unless it succeeds, so an error leaves the frame as it was.
fn draw(graph: &mut Graph, image: &ImageHandle, request: &Request, last_preview: Option<Image>) -> Result<Image> {
    let (desc, shown) = (image.desc(), &request.shown);
    let (layout, is_signed) = channel_layout(desc.format());
    if desc.format() == Format::S8_UINT || layout.starts_with("R64") {
        return Err(Error::other("stencil and 64-bit formats cannot be shown"));
    }
    let within = |part: u32, count: u32| part.min(count.saturating_sub(1));
    let mip = within(shown.mip, desc.mips());
    let (source, shape, part) = if desc.view_type() == vk::ImageViewType::TYPE_3D {
        (image.mip(mip), 2, within(shown.layer, desc.depth().checked_shr(mip).unwrap_or(0)))
    } else {
        let source = image.mip(mip).layer(within(shown.layer, desc.layers()));
        (source, usize::from(desc.samples() > 1), within(shown.sample, desc.samples()))
    };
    graph.check_sampling(&source)?;

    let preview = match last_preview.filter(|preview| preview.size() == request.size) {
        Some(preview) => preview,
        None => graph.device().create_image(PREVIEW_NAME, &ImageDesc::new(request.size, Format::R8G8B8A8_SRGB))?,
    };
    let channel = match shown.channels {
        Channels::Color if desc.is_depth() || (layout.starts_with('R') && !layout.contains('G')) => 0,
        Channels::Color => -1,
        Channels::Red => 0,
        Channels::Green => 1,
        Channels::Blue => 2,
        Channels::Alpha => 3,
    };
    let [black, white] = shown.range_for(&desc);
    let scale = (white - black).recip().clamp(f32::MIN, f32::MAX);
    let mut target = graph.import_image(&preview);
    graph
        .raster(PREVIEW_NAME)
        .color(&mut target)
        .sample(glsl::egui_preview_frag::SOURCE, &source, SamplerDesc::NEAREST)
        .push(&Constants { size: source.area().size.to_f32(), black, scale, channel, part })
        .fullscreen(SHADERS[shape][usize::from(desc.is_integer()) + usize::from(is_signed)]);
    Ok(preview)
}
