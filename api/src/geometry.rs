//! Sizes and rectangles in pixels.

use std::fmt;

use ash::vk;

/// A width and a height in pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
}

impl Size {
    /// `width` by `height`.
    #[inline]
    pub const fn new(width: u32, height: u32) -> Self {
        Self { width, height }
    }

    /// Whether it holds no pixel.
    #[inline]
    pub const fn is_empty(self) -> bool {
        self.width == 0 || self.height == 0
    }

    /// Both sides times `factor`, rounded up and at least one.
    #[must_use]
    pub fn scaled(self, factor: f32) -> Self {
        let scale = |side: u32| ((side as f32 * factor).ceil() as u32).max(1);
        Self::new(scale(self.width), scale(self.height))
    }

    /// The size of mip `level` of an image of this size.
    #[inline]
    #[must_use]
    pub fn mip(self, level: u32) -> Self {
        let shrink = |side: u32| side.checked_shr(level).unwrap_or(0).max(1);
        Self::new(shrink(self.width), shrink(self.height))
    }

    /// Width and height as floats, for shaders.
    pub fn to_f32(self) -> [f32; 2] {
        [self.width as f32, self.height as f32]
    }
}

impl From<(u32, u32)> for Size {
    #[inline]
    fn from((width, height): (u32, u32)) -> Self {
        Self::new(width, height)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A rectangle of pixels, measured from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    /// The left edge.
    pub x: u32,
    /// The top edge.
    pub y: u32,
    /// The extent.
    pub size: Size,
}

impl Rect {
    /// The rectangle of `size` whose top left is at `x`, `y`.
    #[inline]
    pub fn new(x: u32, y: u32, size: impl Into<Size>) -> Self {
        Self { x, y, size: size.into() }
    }

    /// The part that also lies in `other`; empty if there is none.
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = |rect: Self| rect.x.saturating_add(rect.size.width);
        let bottom = |rect: Self| rect.y.saturating_add(rect.size.height);
        let width = right(self).min(right(other)).saturating_sub(x);
        let height = bottom(self).min(bottom(other)).saturating_sub(y);
        if width == 0 || height == 0 { Self::default() } else { Self::new(x, y, (width, height)) }
    }

    pub(crate) fn raw(self) -> vk::Rect2D {
        vk::Rect2D {
            offset: vk::Offset2D { x: self.x as i32, y: self.y as i32 },
            extent: vk::Extent2D { width: self.size.width, height: self.size.height },
        }
    }
}

impl From<Size> for Rect {
    #[inline]
    fn from(size: Size) -> Self {
        Self::new(0, 0, size)
    }
}
