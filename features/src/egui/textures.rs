//! The textures that egui manages.
//!
//! Each has a copy on the CPU, which takes every change whatever becomes of the frame. On the GPU
//! it is a static texture that is made again after a change, so new glyphs never change the plan.

use std::collections::BTreeMap;
use std::sync::Arc;

use egui::epaint::ImageDelta;
use egui::{ColorImage, ImageData, TextureFilter, TextureId, TextureOptions, TextureWrapMode};
use stagger_framework::{Device, Error, ErrorKind, Format, Image, ImageDesc, Result, SamplerDesc, vk};

use super::packet::TextureChanges;

#[derive(Default)]
pub(super) struct Textures {
    all: BTreeMap<TextureId, Texture>,
    /// The frame that frees a texture may still paint with it.
    to_free: Vec<TextureId>,
}

struct Texture {
    pixels: Arc<ColorImage>,
    options: TextureOptions,
    uploaded: Option<Image>,
}

impl Textures {
    /// Applies all the changes that it can, and returns the first error.
    pub fn apply(&mut self, changes: &mut TextureChanges) -> Result {
        self.to_free.append(&mut changes.free);
        let mut outcome = Ok(());
        for (id, delta) in changes.set.drain(..) {
            outcome = outcome.and(self.set(id, delta));
        }
        outcome
    }

    pub fn end_frame(&mut self) {
        for id in self.to_free.drain(..) {
            self.all.remove(&id);
        }
    }

    /// Uploads it if it has changed. One that can never be uploaded fails a single frame.
    pub fn get(&mut self, device: &Device, id: TextureId) -> Result<Option<(Image, SamplerDesc)>> {
        let Some(texture) = self.all.get_mut(&id) else { return Ok(None) };
        if texture.uploaded.is_none() {
            let [width, height] = texture.pixels.resolution().map(|side| side as u32);
            let mips = if texture.options.mipmap_mode.is_some() { u32::MAX } else { 1 };
            let desc = ImageDesc::new((width, height), Format::R8G8B8A8_UNORM).with_mips(mips);
            match device.create_texture(&format!("egui texture {id:?}"), &desc, texture.pixels.as_raw()) {
                Ok(image) => texture.uploaded = Some(image),
                Err(error) => {
                    self.to_free.extend((error.kind() != ErrorKind::OutOfMemory).then_some(id));
                    return Err(error);
                }
            }
        }
        Ok(texture.uploaded.clone().map(|image| (image, sampler(texture.options))))
    }

    fn set(&mut self, id: TextureId, ImageDelta { image, options, pos }: ImageDelta) -> Result {
        let ImageData::Color(patch) = image;
        let Some([x, y]) = pos else {
            self.all.insert(id, Texture { pixels: patch, options, uploaded: None });
            return Ok(());
        };
        let fits = |texture: &&mut Texture| {
            x.saturating_add(patch.width()) <= texture.pixels.width()
                && y.saturating_add(patch.height()) <= texture.pixels.height()
        };
        let texture = self.all.get_mut(&id).filter(fits).ok_or_else(|| {
            let size = patch.resolution();
            Error::misuse(format_args!("egui texture {id:?} has no {size:?} texels at {x}, {y} to update"))
        })?;
        let width = texture.pixels.width();
        let pixels = Arc::make_mut(&mut texture.pixels).pixels_mut();
        for (row, texels) in (y..).zip(patch.pixels().chunks(patch.width().max(1))) {
            pixels[row * width + x..][..texels.len()].copy_from_slice(texels);
        }
        (texture.options, texture.uploaded) = (options, None);
        Ok(())
    }
}

fn sampler(options: TextureOptions) -> SamplerDesc {
    let filter = |filter| if filter == TextureFilter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let mips = options.mipmap_mode.map(|mode| match mode {
        TextureFilter::Linear => vk::SamplerMipmapMode::LINEAR,
        TextureFilter::Nearest => vk::SamplerMipmapMode::NEAREST,
    });
    let address = match options.wrap_mode {
        TextureWrapMode::ClampToEdge => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        TextureWrapMode::Repeat => vk::SamplerAddressMode::REPEAT,
        TextureWrapMode::MirroredRepeat => vk::SamplerAddressMode::MIRRORED_REPEAT,
    };
    SamplerDesc::LINEAR
        .with_filters(filter(options.magnification), filter(options.minification))
        .with_mips(mips)
        .with_address(address, address)
}
