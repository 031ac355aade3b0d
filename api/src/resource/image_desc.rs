//! The description of an image.

use ash::vk;

use super::format;
use crate::{Size, Subresources};

/// The size, format and shape of an image.
///
/// ```
/// use stagger_api::{Format, ImageDesc, Size};
///
/// let scene = ImageDesc::new((1920, 1080), Format::R16G16B16A16_SFLOAT);
/// let glow = scene.scaled(0.5).with_all_mips();
/// assert_eq!((glow.size(), glow.mips()), (Size::new(960, 540), 10));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct ImageDesc {
    size: Size,
    format: vk::Format,
    usage: vk::ImageUsageFlags,
    view_type: vk::ImageViewType,
    depth: u16,
    mips: u16,
    layers: u16,
    samples: u16,
    // Floats are kept as bits so that a description can be a key.
    render_scale: Option<u32>,
    clear: Option<[u32; 4]>,
}

/// Too large a count stays too large, and is refused when the image is made.
fn narrow(count: u32) -> u16 {
    count.try_into().unwrap_or(u16::MAX)
}

impl ImageDesc {
    /// A 2D image with one mip level, one layer and one sample.
    #[inline]
    pub fn new(size: impl Into<Size>, format: vk::Format) -> Self {
        Self {
            size: size.into(),
            format,
            usage: vk::ImageUsageFlags::empty(),
            view_type: vk::ImageViewType::TYPE_2D,
            depth: 1,
            mips: 1,
            layers: 1,
            samples: 1,
            render_scale: None,
            clear: None,
        }
    }

    /// A cube map: six layers, in the order +X, -X, +Y, -Y, +Z, -Z.
    pub fn cube(side: u32, format: vk::Format) -> Self {
        Self { view_type: vk::ImageViewType::CUBE, layers: 6, ..Self::new((side, side), format) }
    }

    /// A 3D image.
    pub fn volume(size: impl Into<Size>, depth: u32, format: vk::Format) -> Self {
        Self { view_type: vk::ImageViewType::TYPE_3D, depth: narrow(depth), ..Self::new(size, format) }
    }

    /// With another size.
    pub fn with_size(self, size: impl Into<Size>) -> Self {
        Self { size: size.into(), ..self }
    }

    /// With both sides times `factor`, rounded up and at least one.
    pub fn scaled(self, factor: f32) -> Self {
        self.with_size(self.size.scaled(factor))
    }

    /// With another format.
    pub fn with_format(self, format: vk::Format) -> Self {
        Self { format, ..self }
    }

    /// With `count` mip levels, or as many as the size allows.
    pub fn with_mips(self, count: u32) -> Self {
        Self { mips: narrow(count.min(self.most_mips())), ..self }
    }

    /// With mip levels down to one texel.
    pub fn with_all_mips(self) -> Self {
        self.with_mips(u32::MAX)
    }

    /// As an array, even of one layer. For cube maps `count` is in faces, six to a cube.
    pub fn with_layers(self, count: u32) -> Self {
        let view_type = match self.view_type {
            vk::ImageViewType::TYPE_2D => vk::ImageViewType::TYPE_2D_ARRAY,
            vk::ImageViewType::CUBE => vk::ImageViewType::CUBE_ARRAY,
            other => other,
        };
        Self { layers: narrow(count), view_type, ..self }
    }

    /// With `count` samples a pixel. Every device has 1 and 4.
    pub fn with_samples(self, count: u32) -> Self {
        Self { samples: narrow(count), ..self }
    }

    /// With `usage` on top of what it has, and of what a render graph infers.
    #[inline]
    pub fn with_usage(self, usage: vk::ImageUsageFlags) -> Self {
        Self { usage: self.usage | usage, ..self }
    }

    /// Holding `value` before its first use. A depth image takes the first number.
    pub fn with_clear(self, value: [f32; 4]) -> Self {
        Self { clear: Some(value.map(f32::to_bits)), ..self }
    }

    /// For dynamic resolution: passes draw only to this share of each side, from the top left.
    /// The image keeps its full size, so a new scale allocates nothing.
    pub fn with_render_scale(self, scale: f32) -> Self {
        let scale = if scale.is_nan() { 1.0 } else { scale.clamp(0.0, 1.0) };
        Self { render_scale: Some(scale.to_bits()), ..self }
    }

    /// A single-sampled image of the same size, layers and render scale, for an effect's output.
    pub fn sibling(&self, format: vk::Format) -> Self {
        Self { format, usage: vk::ImageUsageFlags::empty(), mips: 1, samples: 1, clear: None, ..*self }
    }

    /// Without the clear value and render scale, which two equal Vulkan images may differ in.
    #[inline]
    #[doc(hidden)]
    pub fn shape(&self) -> Self {
        Self { render_scale: None, clear: None, ..*self }
    }

    /// The size of mip 0.
    #[inline]
    pub fn size(&self) -> Size {
        self.size
    }

    /// The part of mip `level` that passes draw to: all of it, unless there is a render scale.
    #[inline]
    pub fn rendered_size(&self, level: u32) -> Size {
        self.render_scale().map_or(self.size, |scale| self.size.scaled(scale)).mip(level)
    }

    /// The depth of a 3D image, else one.
    pub fn depth(&self) -> u32 {
        self.depth.into()
    }

    /// The format.
    #[inline]
    pub fn format(&self) -> vk::Format {
        self.format
    }

    /// The number of mip levels.
    #[inline]
    pub fn mips(&self) -> u32 {
        self.mips.into()
    }

    /// The number of layers.
    #[inline]
    pub fn layers(&self) -> u32 {
        self.layers.into()
    }

    /// The samples in a pixel.
    #[inline]
    pub fn samples(&self) -> u32 {
        self.samples.into()
    }

    /// The usage flags.
    #[inline]
    pub fn usage(&self) -> vk::ImageUsageFlags {
        self.usage
    }

    /// How a shader sees the whole image.
    #[inline]
    pub fn view_type(&self) -> vk::ImageViewType {
        self.view_type
    }

    /// The value from [`ImageDesc::with_clear`].
    #[inline]
    pub fn clear(&self) -> Option<[f32; 4]> {
        self.clear.map(|bits| bits.map(f32::from_bits))
    }

    /// The scale from [`ImageDesc::with_render_scale`].
    #[inline]
    pub fn render_scale(&self) -> Option<f32> {
        self.render_scale.map(f32::from_bits)
    }

    /// Whether the format is for a depth attachment.
    #[inline]
    pub fn is_depth(&self) -> bool {
        format::aspects(self.format) != vk::ImageAspectFlags::COLOR
    }

    /// Whether shaders read and write the format as integers.
    pub fn is_integer(&self) -> bool {
        super::format::is_integer(self.format)
    }

    /// Every mip level and layer.
    #[inline]
    pub fn subresources(&self) -> Subresources {
        Subresources::whole(self.mips, self.layers)
    }

    /// The bytes in one layer of mip `level`, tightly packed; `None` for a format that is not core.
    pub fn layer_bytes(&self, level: u32) -> Option<u64> {
        let (bytes, width, height) = format::block(self.format)?;
        let size = self.size.mip(level);
        let blocks = u64::from(size.width.div_ceil(width)) * u64::from(size.height.div_ceil(height));
        blocks.checked_mul(bytes * u64::from(self.extent(level).depth))
    }

    /// One, unless the format is compressed.
    pub(crate) fn block_width(&self) -> u32 {
        format::block(self.format).map_or(1, |(_, width, _)| width)
    }

    pub(crate) fn block_bytes(&self) -> u64 {
        format::block(self.format).map_or(1, |(bytes, ..)| bytes)
    }

    pub(crate) fn most_mips(&self) -> u32 {
        self.size.width.max(self.size.height).max(self.depth()).max(1).ilog2() + 1
    }

    pub(crate) fn extent(&self, level: u32) -> vk::Extent3D {
        let Size { width, height } = self.size.mip(level);
        vk::Extent3D { width, height, depth: self.depth().checked_shr(level).unwrap_or(0).max(1) }
    }

    /// `value` in the representation of the format.
    pub(crate) fn clear_value(&self, value: [f32; 4]) -> vk::ClearValue {
        if self.is_depth() {
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: value[0].clamp(0.0, 1.0), stencil: 0 } }
        } else if format::is_integer(self.format) {
            let uint32 = value.map(|channel| if channel < 0.0 { channel as i32 as u32 } else { channel as u32 });
            vk::ClearValue { color: vk::ClearColorValue { uint32 } }
        } else {
            vk::ClearValue { color: vk::ClearColorValue { float32: value } }
        }
    }
}
