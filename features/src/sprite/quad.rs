//! One sprite, held in the form that the vertex shader reads.

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec2, Vec3};
use stagger_framework::{Format, ObjectId, VertexLayout};

use super::Region;

// As in `flags.glsl`.
const WORLD: u32 = 0;
const BILLBOARD: u32 = 1;
const UPRIGHT: u32 = 2;
const SCREEN: u32 = 3;
const FLIP_X: u32 = 4;
const FLIP_Y: u32 = 8;
const NEAREST: u32 = 16;
const ADDITIVE: u32 = 32;
const MIPS: u32 = 64;

/// An instance. It is as large as a cache line, since instances are gathered in sorted order.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Quad {
    pub position: Vec3,
    flags: u32,
    size: Vec2,
    pivot: Vec2,
    tint: [f32; 4],
    orientation: [i16; 4],
    rectangle: [u16; 4],
}

impl Quad {
    pub const LAYOUT: VertexLayout = VertexLayout::per_instance(
        size_of::<Self>() as u32,
        &[
            (0, Format::R32G32B32_SFLOAT, 0),
            (1, Format::R32_UINT, 12),
            (2, Format::R32G32B32A32_SFLOAT, 16),
            (3, Format::R32G32B32A32_SFLOAT, 32),
            (4, Format::R16G16B16A16_SNORM, 48),
            (5, Format::R16G16B16A16_UINT, 56),
        ],
    );

    /// From its position to its farthest corner.
    #[inline]
    pub fn radius(&self) -> f32 {
        (self.size * ((self.pivot - 0.5).abs() + 0.5)).length()
    }
}

/// What decides where and when a sprite is drawn, which the GPU does not need.
#[derive(Clone, Copy, Debug)]
pub(super) struct Routing {
    pub atlas: ObjectId,
    pub view_layers: u32,
    pub layer: i16,
    pub on_screen: bool,
}

/// A picture to draw in this frame. It is unlit, casts no shadow, and writes no depth.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Sprite {
    pub(super) quad: Quad,
    pub(super) routing: Routing,
}

impl Sprite {
    /// A quad in the world's XY plane, centred on `position`: a 2D game's sprite under an orthographic camera.
    #[inline]
    pub fn world(region: Region, position: Vec3, size: Vec2) -> Self {
        Self::new(WORLD, region, position, size)
    }

    /// A quad in the world, centred on `position`, that lies parallel to each view's screen.
    #[inline]
    pub fn billboard(region: Region, position: Vec3, size: Vec2) -> Self {
        Self::new(BILLBOARD, region, position, size)
    }

    /// A billboard that turns only about the world's Y axis, as a distant tree does.
    #[inline]
    pub fn upright(region: Region, position: Vec3, size: Vec2) -> Self {
        Self::new(UPRIGHT, region, position, size)
    }

    /// A quad over the finished picture, of the region's size, with its top left at `pixel`.
    /// Pixels count right and down from the top left of each camera's viewport.
    #[inline]
    pub fn screen(region: Region, pixel: Vec2) -> Self {
        Self::new(SCREEN, region, pixel.extend(0.0), region.size().to_f32().into()).pivot(Vec2::ZERO)
    }

    #[inline]
    fn new(space: u32, region: Region, position: Vec3, size: Vec2) -> Self {
        let quad = Quad {
            position,
            flags: space | if region.uses_mips { MIPS } else { 0 },
            size,
            pivot: Vec2::splat(0.5),
            tint: [1.0; 4],
            orientation: [0, 0, 0, i16::MAX],
            rectangle: region.rectangle,
        };
        let on_screen = space == SCREEN;
        Self { quad, routing: Routing { atlas: region.atlas, view_layers: u32::MAX, layer: 0, on_screen } }
    }

    /// With this width and height, in world units or, on the screen, in pixels.
    #[inline]
    pub fn size(mut self, size: Vec2) -> Self {
        self.quad.size = size;
        self
    }

    /// With this point at its position, to turn about: (0, 0) is its top left and (1, 1) its bottom right.
    #[inline]
    pub fn pivot(mut self, pivot: Vec2) -> Self {
        self.quad.pivot = pivot;
        self
    }

    /// Turned anticlockwise in its own plane, in place of any [`Sprite::orientation`].
    #[inline]
    pub fn rotation(self, radians: f32) -> Self {
        self.orientation(Quat::from_rotation_z(radians))
    }

    /// Turned by a unit quaternion from facing positive Z, which for all but [`Sprite::world`] points at the viewer.
    #[inline]
    pub fn orientation(mut self, orientation: Quat) -> Self {
        self.quad.orientation = orientation.to_array().map(|part| (part * f32::from(i16::MAX)) as i16);
        self
    }

    /// Multiplied by this linear colour, which may be brighter than white, and by its alpha.
    #[inline]
    pub fn tint(mut self, tint: [f32; 4]) -> Self {
        self.quad.tint = tint;
        self
    }

    /// With its picture mirrored left to right, top to bottom, or both. The quad stays where it is.
    #[inline]
    pub fn flip(self, x: bool, y: bool) -> Self {
        self.flag(FLIP_X, x).flag(FLIP_Y, y)
    }

    /// Showing the nearest texel, as pixel art needs, instead of filtering linearly.
    #[inline]
    pub fn nearest(self) -> Self {
        self.flag(NEAREST, true)
    }

    /// Adding its light to what is behind it, instead of covering that.
    #[inline]
    pub fn additive(self) -> Self {
        self.flag(ADDITIVE, true)
    }

    /// Drawn over sprites of a lower layer that are at the same depth, or on the screen. Within a
    /// layer, later sprites are drawn over earlier ones. The default is 0.
    #[inline]
    pub fn layer(mut self, layer: i16) -> Self {
        self.routing.layer = layer;
        self
    }

    /// Seen only by views whose [`layers`](stagger_framework::View::layers) share a bit with these.
    #[inline]
    pub fn view_layers(mut self, layers: u32) -> Self {
        self.routing.view_layers = layers;
        self
    }

    #[inline]
    fn flag(mut self, bit: u32, on: bool) -> Self {
        self.quad.flags = self.quad.flags & !bit | if on { bit } else { 0 };
        self
    }
}
