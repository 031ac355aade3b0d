use std::fmt;

use super::error::{Result, ensure};

/// Pixels as RGBA with 8 bits a channel and straight alpha, rows from the top.
///
/// An image has no colour space of its own: see [`TextureSlot::color_space`](super::TextureSlot::color_space).
#[derive(Clone, PartialEq, Eq)]
pub struct ImageData {
    width: u32,
    height: u32,
    pixels: Vec<u8>,
}

impl ImageData {
    /// Fails if a side is zero or `pixels` is not `width * height * 4` bytes long.
    pub fn new(width: u32, height: u32, pixels: Vec<u8>) -> Result<Self> {
        ensure!(width > 0 && height > 0, "an image of {width}x{height} has no pixels");
        let needed = u128::from(width) * u128::from(height) * 4;
        ensure!(
            pixels.len() as u128 == needed,
            "an RGBA image of {width}x{height} takes {needed} bytes, not {}",
            pixels.len()
        );
        Ok(Self { width, height, pixels })
    }

    /// One pixel.
    pub fn solid(rgba: [u8; 4]) -> Self {
        Self { width: 1, height: 1, pixels: rgba.to_vec() }
    }

    /// A magenta and dark grey checkerboard that stands in for a missing colour texture.
    pub fn placeholder() -> Self {
        let colors = [[255, 0, 255, 255], [48, 48, 48, 255]];
        let pixels = (0..64 * 64).flat_map(|i| colors[(i % 64 / 8 + i / 64 / 8) % 2]).collect();
        Self { width: 64, height: 64, pixels }
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Four bytes a pixel, without padding.
    pub fn pixels(&self) -> &[u8] {
        &self.pixels
    }
}

impl fmt::Debug for ImageData {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "ImageData({}x{})", self.width, self.height)
    }
}

/// How the colour channels of an image are encoded. Alpha is always linear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// Colours, with the sRGB transfer function.
    Srgb,
    /// Values that are used as they are.
    Linear,
}

/// How neighbouring texels or mip levels are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Filter {
    /// The closest one is taken.
    Nearest,
    /// They are blended.
    Linear,
}

/// What a texture coordinate outside 0 to 1 reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wrap {
    /// The image tiles.
    Repeat,
    /// The image tiles, with every other copy mirrored.
    MirroredRepeat,
    /// The nearest edge.
    ClampToEdge,
}

/// How a texture is sampled. The default is trilinear and repeating.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SamplerData {
    /// Used where a texel covers several pixels.
    pub mag_filter: Filter,
    /// Used where a pixel covers several texels.
    pub min_filter: Filter,
    /// Used between mip levels. With `None`, only the full-size level is read.
    pub mip_filter: Option<Filter>,
    /// Across the image.
    pub wrap_u: Wrap,
    /// Down the image.
    pub wrap_v: Wrap,
}

impl Default for SamplerData {
    fn default() -> Self {
        Self::new(Filter::Linear, Wrap::Repeat)
    }
}

impl SamplerData {
    /// A mipmapped sampler with one filter and one wrap mode throughout.
    pub fn new(filter: Filter, wrap: Wrap) -> Self {
        Self { mag_filter: filter, min_filter: filter, mip_filter: Some(filter), wrap_u: wrap, wrap_v: wrap }
    }
}
