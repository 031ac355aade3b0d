//! Uploads each image once for each colour space, for as long as a material uses it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use stagger_framework::{Device, Format, Image, ImageDesc, Result, SamplerDesc, vk};

use super::lock;
use crate::model::{ColorSpace, Filter, ImageData, SamplerData, Wrap};

const ANISOTROPY: u8 = 8;

#[derive(Default)]
pub(super) struct Textures {
    /// By the address of the pixels' `Arc`, which its `Weak` keeps from being used again.
    uploaded: Mutex<HashMap<(usize, ColorSpace), Uploaded>>,
    blank: Mutex<Weak<Image>>,
}

type Uploaded = (Weak<ImageData>, Weak<Image>);

impl Textures {
    pub fn get(&self, device: &Device, name: &str, data: &Arc<ImageData>, space: ColorSpace) -> Result<Arc<Image>> {
        let key = (Arc::as_ptr(data).addr(), space);
        if let Some(image) = lock(&self.uploaded).get(&key).and_then(|(_, image)| image.upgrade()) {
            return Ok(image);
        }
        // Not under the lock, so that a loading thread never holds up the game's.
        let image = Arc::new(upload(device, name, data, space)?);
        let mut uploaded = lock(&self.uploaded);
        if uploaded.len() == uploaded.capacity() {
            uploaded.retain(|_, (_, image)| image.strong_count() > 0);
            let live = uploaded.len();
            uploaded.reserve(live);
        }
        uploaded.insert(key, (Arc::downgrade(data), Arc::downgrade(&image)));
        Ok(image)
    }

    /// For the slots that a material leaves empty: they are never sampled, but must be bound.
    pub fn blank(&self, device: &Device) -> Result<Arc<Image>> {
        let mut blank = lock(&self.blank);
        if let Some(image) = blank.upgrade() {
            return Ok(image);
        }
        let image = Arc::new(upload(device, "empty slot", &ImageData::solid([255; 4]), ColorSpace::Linear)?);
        *blank = Arc::downgrade(&image);
        Ok(image)
    }
}

fn upload(device: &Device, name: &str, data: &ImageData, space: ColorSpace) -> Result<Image> {
    let format = match space {
        ColorSpace::Srgb => Format::R8G8B8A8_SRGB,
        ColorSpace::Linear => Format::R8G8B8A8_UNORM,
    };
    device.create_texture(name, &ImageDesc::new((data.width(), data.height()), format).with_all_mips(), data.pixels())
}

pub(super) fn sampler(device: &Device, data: SamplerData) -> SamplerDesc {
    let filter = |filter| if filter == Filter::Linear { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
    let mips = data.mip_filter.map(|filter| match filter {
        Filter::Linear => vk::SamplerMipmapMode::LINEAR,
        Filter::Nearest => vk::SamplerMipmapMode::NEAREST,
    });
    let address = |wrap| match wrap {
        Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
        Wrap::MirroredRepeat => vk::SamplerAddressMode::MIRRORED_REPEAT,
        Wrap::ClampToEdge => vk::SamplerAddressMode::CLAMP_TO_EDGE,
    };
    // Anisotropy overrides a nearest filter on some GPUs, and costs a software driver dearly.
    let is_trilinear = [Some(data.mag_filter), Some(data.min_filter), data.mip_filter] == [Some(Filter::Linear); 3];
    SamplerDesc::LINEAR
        .with_filters(filter(data.mag_filter), filter(data.min_filter))
        .with_mips(mips)
        .with_address(address(data.wrap_u), address(data.wrap_v))
        .with_anisotropy(if is_trilinear && !device.adapter().is_software() { ANISOTROPY } else { 1 })
}
