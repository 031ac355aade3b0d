//! Textures for sprites, and rectangles of them.

use stagger_framework::{Device, Error, Format, Image, ImageDesc, Object, ObjectId, Objects, Rect, Result, Size, vk};

use super::SpriteFeature;

/// The atlases that one [`SpriteFeature`] draws from. Its clones are the same set.
#[derive(Clone)]
pub struct Sprites {
    device: Device,
    textures: Objects<Texture>,
}

/// What an image's colour means where it is not opaque.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Alpha {
    /// It is already multiplied by alpha, as what a camera renders is.
    Premultiplied,
    /// It is not. Linear filtering then lets the colour of clear texels show at their edges.
    Straight,
}

pub(super) struct Texture {
    pub image: Image,
    pub alpha: Alpha,
}

impl Sprites {
    /// An empty set.
    pub fn new(device: &Device) -> Self {
        Self { device: device.clone(), textures: Objects::default() }
    }

    /// The feature that draws sprites of these atlases. A set serves one feature.
    pub fn feature(&self) -> SpriteFeature {
        SpriteFeature::new(self.textures.clone())
    }

    /// An atlas from sRGB pixels with straight alpha, four bytes each and top row first, as in a PNG.
    pub fn atlas(&self, name: &str, size: impl Into<Size>, rgba8: &[u8]) -> Result<Atlas> {
        let desc = ImageDesc::new(size, Format::R8G8B8A8_SRGB);
        self.atlas_from_image(&self.device.create_texture(name, &desc, &premultiplied(rgba8))?, Alpha::Premultiplied)
    }

    /// An atlas that shows a 2D colour image: a texture, or one that is rendered to, such as a camera's target.
    pub fn atlas_from_image(&self, image: &Image, alpha: Alpha) -> Result<Atlas> {
        let refuse = |problem| Err(Error::misuse(format_args!("`{}` cannot be an atlas: {problem}", image.name())));
        let (desc, size) = (image.desc(), image.size());
        let features = self.device.format_features(desc.format());
        if !image.belongs_to(&self.device) {
            return refuse("it belongs to another device");
        }
        if desc.view_type() != vk::ImageViewType::TYPE_2D || desc.samples() != 1 || desc.is_depth() {
            return refuse("it is not a 2D colour image with one sample a pixel");
        }
        if !desc.usage().contains(vk::ImageUsageFlags::SAMPLED)
            || !features.contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR)
        {
            return refuse("it cannot be sampled with a linear filter");
        }
        if size.width.max(size.height) > u16::MAX.into() {
            return refuse("a side is longer than 65,535 pixels");
        }
        let texture = self.textures.spawn(Texture { image: image.clone(), alpha });
        // A node's tag holds the index.
        if texture.id().index() > u16::MAX.into() {
            return refuse("there are already 65,536");
        }
        Ok(Atlas { texture, size, has_mips: desc.mips() > 1 })
    }
}

/// A texture that sprites show parts of. Dropping it frees the texture, and its sprites are no longer drawn.
#[derive(Debug)]
#[must_use = "dropping an atlas frees its texture"]
pub struct Atlas {
    texture: Object<Texture>,
    size: Size,
    has_mips: bool,
}

impl Atlas {
    /// Its size in pixels.
    pub fn size(&self) -> Size {
        self.size
    }

    /// All of it. Only such a region uses the image's mip levels, in which neighbours run together.
    pub fn whole(&self) -> Region {
        let rectangle = [0, 0, self.size.width as u16, self.size.height as u16];
        Region { atlas: self.texture.id(), rectangle, uses_mips: self.has_mips }
    }

    /// A rectangle of its pixels, or an error if that is empty or reaches outside.
    pub fn region(&self, pixels: Rect) -> Result<Region> {
        let Rect { x, y, size } = pixels;
        if size.is_empty() || pixels.intersection(self.size.into()) != pixels {
            return Err(Error::misuse(format_args!("an atlas of {} has no region of {size} at {x}, {y}", self.size)));
        }
        let rectangle = [x, y, size.width, size.height].map(|number| number as u16);
        Ok(Region { atlas: self.texture.id(), rectangle, uses_mips: self.has_mips && size == self.size })
    }
}

/// A picture in an [`Atlas`]. It is a plain value, which does not keep the atlas alive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub(super) atlas: ObjectId,
    /// Left, top, width and height.
    pub(super) rectangle: [u16; 4],
    pub(super) uses_mips: bool,
}

impl Region {
    /// Its size in pixels.
    #[inline]
    pub fn size(&self) -> Size {
        Size::new(self.rectangle[2].into(), self.rectangle[3].into())
    }
}

/// Multiplies in linear light, which is where the texels are filtered.
fn premultiplied(rgba8: &[u8]) -> Vec<u8> {
    let linear: [f32; 256] = std::array::from_fn(|byte| {
        let encoded = byte as f32 / 255.0;
        if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
    });
    let boundaries: [f32; 255] = std::array::from_fn(|byte| linear[byte].midpoint(linear[byte + 1]));
    let mut bytes = rgba8.to_vec();
    for pixel in bytes.chunks_exact_mut(4).filter(|pixel| pixel[3] < u8::MAX) {
        let alpha = f32::from(pixel[3]) / 255.0;
        for channel in &mut pixel[..3] {
            let light = linear[usize::from(*channel)] * alpha;
            *channel = boundaries.partition_point(|boundary| *boundary < light) as u8;
        }
    }
    bytes
}
