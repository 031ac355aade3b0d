//! Handles: a frame's names for its images and buffers.

use std::fmt;
use std::ops::Range;

use stagger_api::{ImageDesc, Rect, SamplerDesc, Size, Subresources, vk};

use super::declaration::Bound;

/// An image of this frame's graph, or some of its mips and layers.
///
/// A pass reads through `&handle` and writes through `&mut handle`. A handle is good only in the
/// graph and the frame that made it; anywhere else it is refused by name.
///
/// An effect that is lent a handle to read cannot draw to it:
///
/// ```compile_fail,E0308
/// fn effect(graph: &mut stagger_framework::Graph, image: &stagger_framework::ImageHandle) {
///     graph.raster("draw").color(image).finish();
/// }
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ImageHandle {
    pub(super) id: HandleId,
    pub(super) range: Subresources,
    pub(super) view_type: vk::ImageViewType,
    pub(super) desc: ImageDesc,
    pub(super) viewport: Option<Rect>,
}

impl ImageHandle {
    #[inline]
    pub(super) fn new(id: HandleId, desc: ImageDesc) -> Self {
        Self { id, range: desc.subresources(), view_type: desc.view_type(), desc, viewport: None }
    }

    /// The description of the whole image.
    #[inline]
    pub fn desc(&self) -> ImageDesc {
        self.desc
    }

    /// The mips and layers that it stands for.
    pub fn range(&self) -> Subresources {
        self.range
    }

    /// The size of its first mip level.
    #[inline]
    pub fn size(&self) -> Size {
        self.desc.size().mip(self.range.first_mip.into())
    }

    /// What passes draw to: a view's viewport, the part within the render scale, or everything.
    #[inline]
    pub fn area(&self) -> Rect {
        self.viewport.unwrap_or_else(|| self.desc.rendered_size(self.range.first_mip.into()).into())
    }

    /// The share of each side that [`ImageHandle::area`] takes, to scale texture coordinates by.
    pub fn uv_scale(&self) -> [f32; 2] {
        let ([width, height], [full_width, full_height]) = (self.area().size.to_f32(), self.size().to_f32());
        [width / full_width, height / full_height]
    }

    /// Only this mip level.
    pub fn mip(&self, level: u32) -> Self {
        self.mips(level..level.saturating_add(1))
    }

    /// Only these mip levels, counted from the handle's first.
    pub fn mips(&self, levels: Range<u32>) -> Self {
        Self { viewport: self.viewport.filter(|_| levels.start == 0), range: self.range.mips(levels), ..*self }
    }

    /// Only this layer or cube face, as a 2D image.
    pub fn layer(&self, layer: u32) -> Self {
        Self { view_type: vk::ImageViewType::TYPE_2D, ..self.layers(layer..layer.saturating_add(1)) }
    }

    /// Only these layers or cube faces, as a 2D array.
    pub fn layers(&self, layers: Range<u32>) -> Self {
        Self { range: self.range.layers(layers), view_type: vk::ImageViewType::TYPE_2D_ARRAY, ..*self }
    }

    /// The same image, where passes draw only to `area`.
    pub fn with_area(&self, area: Rect) -> Self {
        Self { viewport: Some(area), ..*self }
    }

    /// Whether both stand for parts of one image.
    pub fn is_same_image(&self, other: &Self) -> bool {
        (self.id.stamp, self.id.index) == (other.id.stamp, other.id.index)
    }

    /// A render scale counts as partial even at 1, so that changing it never changes the plan.
    pub(super) fn area_is_whole(&self) -> bool {
        self.desc.render_scale().is_none() && self.area() == self.size().into()
    }
}

/// A buffer of this frame's graph, or a range of it; see [`ImageHandle`].
///
/// Binding one for writing takes `&mut`:
///
/// ```compile_fail,E0308
/// fn effect(graph: &mut stagger_framework::Graph, buffer: &stagger_framework::BufferHandle) {
///     let _ = graph.compute("count").write(0, buffer);
/// }
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct BufferHandle {
    pub(super) id: HandleId,
    pub(super) offset: u64,
    pub(super) size: u64,
}

impl BufferHandle {
    /// Its length in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Only these bytes, counted from the handle's first. The graph still orders the whole buffer.
    pub fn slice(&self, bytes: Range<u64>) -> Self {
        let inside = bytes.start <= bytes.end && bytes.end <= self.size;
        // A size that no buffer has, so that the pass that uses it is refused.
        let size = if inside { bytes.end - bytes.start } else { u64::MAX };
        Self { id: self.id, offset: self.offset.saturating_add(bytes.start), size }
    }

    /// Whether both stand for parts of one buffer.
    pub fn is_same_buffer(&self, other: &Self) -> bool {
        (self.id.stamp, self.id.index) == (other.id.stamp, other.id.index)
    }
}

/// An [`ImageHandle`] or a [`BufferHandle`].
pub trait Handle: Copy + Erase {}

impl Handle for ImageHandle {}
impl Handle for BufferHandle {}

/// Not exported, which seals [`Handle`].
#[doc(hidden)]
pub trait Erase {
    fn id(&self) -> &HandleId;
    fn subresources(&self) -> Subresources;
    fn bound(&self, sampler: Option<SamplerDesc>) -> Bound;

    fn is_viewport(&self) -> bool {
        false
    }
}

impl Erase for ImageHandle {
    #[inline]
    fn id(&self) -> &HandleId {
        &self.id
    }

    #[inline]
    fn subresources(&self) -> Subresources {
        self.range
    }

    #[inline]
    fn bound(&self, sampler: Option<SamplerDesc>) -> Bound {
        Bound::Image { resource: self.id.index, range: self.range, view_type: self.view_type, sampler }
    }

    #[inline]
    fn is_viewport(&self) -> bool {
        self.viewport.is_some_and(|area| area != self.size().into())
    }
}

impl Erase for BufferHandle {
    #[inline]
    fn id(&self) -> &HandleId {
        &self.id
    }

    #[inline]
    fn subresources(&self) -> Subresources {
        Subresources::whole(1, u16::from(self.size != u64::MAX))
    }

    #[inline]
    fn bound(&self, _: Option<SamplerDesc>) -> Bound {
        Bound::Buffer { resource: self.id.index, offset: self.offset, size: self.size }
    }
}

#[derive(Clone, Copy)]
pub struct HandleId {
    /// Tells its graph and frame from all others.
    pub(super) stamp: u64,
    pub(super) index: u32,
    /// The start of its name: by the time that a handle is stale, the graph has forgotten it.
    name: [u8; 20],
}

impl HandleId {
    #[inline]
    pub(super) fn new(stamp: u64, index: u32, full_name: &str) -> Self {
        let mut name = [0; 20];
        let length = full_name.len().min(name.len());
        name[..length].copy_from_slice(&full_name.as_bytes()[..length]);
        Self { stamp, index, name }
    }
}

impl fmt::Debug for HandleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}`", String::from_utf8_lossy(&self.name).trim_end_matches('\0'))
    }
}
