//! The rendered part of an image, as shaders sample it.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use stagger_framework::{ImageHandle, SamplerDesc};

pub(super) const BILINEAR: SamplerDesc = SamplerDesc::LINEAR.with_mips(None);

/// The struct in `area.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Area {
    origin: Vec2,
    extent: Vec2,
    first: Vec2,
    last: Vec2,
}

impl Area {
    pub fn of(image: &ImageHandle) -> Self {
        let (area, texel) = (image.area(), texel_of(image));
        let origin = Vec2::new(area.x as f32, area.y as f32) * texel;
        let extent = Vec2::from(area.size.to_f32()) * texel;
        Self { origin, extent, first: origin + 0.5 * texel, last: origin + extent - 0.5 * texel }
    }
}

/// The size of a texel in texture coordinates.
pub(super) fn texel_of(image: &ImageHandle) -> Vec2 {
    Vec2::from(image.size().to_f32()).recip()
}
