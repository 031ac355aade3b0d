//! Views of images, made on first use and kept with the image.

use std::ops::Range;
use std::sync::OnceLock;

use ash::vk;
use parking_lot::Mutex;

use super::{Image, aspects};
use crate::device::Core;
use crate::error::ensure;
use crate::frame::Garbage;
use crate::{Rect, Result, Size, Subresources};

/// Some mips and layers of an image, to bind, draw to or copy. A `&Image` converts to all of them.
///
/// A range that is out of bounds is refused where the view is used.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ImageView<'a> {
    pub(crate) image: &'a Image,
    pub(crate) range: Subresources,
    pub(crate) view_type: vk::ImageViewType,
}

impl<'a> From<&'a Image> for ImageView<'a> {
    #[inline]
    fn from(image: &'a Image) -> Self {
        image.view(image.desc().subresources(), image.desc().view_type())
    }
}

impl Image {
    /// A view of `range`, which a shader sees as `view_type`.
    #[inline]
    pub fn view(&self, range: Subresources, view_type: vk::ImageViewType) -> ImageView<'_> {
        ImageView { image: self, range, view_type }
    }
}

impl<'a> ImageView<'a> {
    /// Only these mip levels, counted from the view's first.
    pub fn mips(self, levels: Range<u32>) -> Self {
        Self { range: self.range.mips(levels), ..self }
    }

    /// Only this layer or cube face, as a 2D image.
    pub fn layer(self, layer: u32) -> Self {
        Self { range: self.range.layers(layer..layer.saturating_add(1)), view_type: vk::ImageViewType::TYPE_2D, ..self }
    }

    /// The image that it shows.
    pub fn image(&self) -> &'a Image {
        self.image
    }

    /// The mips and layers that it shows.
    pub fn range(&self) -> Subresources {
        self.range
    }

    /// The size of its first mip level.
    pub fn size(&self) -> Size {
        self.image.size().mip(self.range.first_mip.into())
    }

    /// The raw view for shaders, which lives as long as the image.
    #[inline]
    pub fn raw(&self) -> Result<vk::ImageView> {
        self.raw_with(self.read_aspect())
    }

    /// Shaders and buffer copies see one aspect.
    #[inline]
    pub(crate) fn read_aspect(&self) -> vk::ImageAspectFlags {
        let all = aspects(self.image.desc().format());
        if all.contains(vk::ImageAspectFlags::DEPTH) { vk::ImageAspectFlags::DEPTH } else { all }
    }

    #[inline]
    pub(crate) fn raw_with(&self, aspects: vk::ImageAspectFlags) -> Result<vk::ImageView> {
        let key = (self.range, self.view_type, aspects);
        match self.image.0.views.first.get() {
            Some((first, raw)) if *first == key => Ok(*raw),
            _ => self.find_or_create(key),
        }
    }

    fn find_or_create(&self, key: Key) -> Result<vk::ImageView> {
        let (core, views) = (&self.image.0.core, &self.image.0.views);
        let mut all = views.all.lock();
        if let Some((_, raw)) = all.iter().find(|(other, _)| *other == key) {
            return Ok(*raw);
        }
        self.check_range()?;
        self.check_type()?;
        let info = vk::ImageViewCreateInfo::default()
            .image(self.image.raw())
            .view_type(self.view_type)
            .format(self.image.desc().format())
            .subresource_range(self.range.raw(key.2));
        // SAFETY: the range, type and usage were checked against the image.
        let raw = unsafe { core.raw.create_image_view(&info, None) }?;
        core.set_name(raw, self.image.name());
        all.push((key, raw));
        views.first.get_or_init(|| (key, raw));
        Ok(raw)
    }

    #[inline]
    pub(crate) fn check_range(&self) -> Result {
        let whole = self.image.desc().subresources();
        ensure!(
            self.range.is_within(whole),
            "image `{}` has {whole}, so there is no {}",
            self.image.name(),
            self.range
        );
        Ok(())
    }

    fn check_type(&self) -> Result {
        use vk::{ImageUsageFlags as Usage, ImageViewType as Type};
        let (desc, name, layers) = (self.image.desc(), self.image.name(), self.range.layers);
        let (is_volume, is_cube) =
            (desc.view_type() == Type::TYPE_3D, matches!(desc.view_type(), Type::CUBE | Type::CUBE_ARRAY));
        let fits = match self.view_type {
            Type::TYPE_2D => !is_volume && layers == 1,
            Type::TYPE_2D_ARRAY => !is_volume,
            Type::CUBE => is_cube && layers == 6,
            Type::CUBE_ARRAY => is_cube && layers.is_multiple_of(6),
            Type::TYPE_3D => is_volume,
            _ => false,
        };
        ensure!(
            fits,
            "{} of image `{name}`, which is {:?}, cannot be seen as {:?}",
            self.range,
            desc.view_type(),
            self.view_type
        );
        let viewable = Usage::SAMPLED | Usage::STORAGE | Usage::COLOR_ATTACHMENT | Usage::DEPTH_STENCIL_ATTACHMENT;
        ensure!(desc.usage().intersects(viewable), "image `{name}` has only {:?} usage", desc.usage());
        Ok(())
    }

    /// The first mip level, for copies.
    pub(crate) fn layers_raw(&self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceLayers {
        vk::ImageSubresourceLayers {
            aspect_mask,
            mip_level: self.range.first_mip.into(),
            base_array_layer: self.range.first_layer.into(),
            layer_count: self.range.layers.into(),
        }
    }

    pub(crate) fn extent(&self) -> vk::Extent3D {
        self.image.desc().extent(self.range.first_mip.into())
    }

    /// The corners of `area`, for a blit.
    pub(crate) fn corners(&self, area: Rect) -> [vk::Offset3D; 2] {
        let (x, y) = (area.x as i32, area.y as i32);
        let far = vk::Offset3D {
            x: x + area.size.width as i32,
            y: y + area.size.height as i32,
            z: self.extent().depth as i32,
        };
        [vk::Offset3D { x, y, z: 0 }, far]
    }
}

type Key = (Subresources, vk::ImageViewType, vk::ImageAspectFlags);

#[derive(Default)]
pub(super) struct Views {
    /// Most images only ever have one view, which is found with no lock.
    first: OnceLock<(Key, vk::ImageView)>,
    all: Mutex<Vec<(Key, vk::ImageView)>>,
}

impl Views {
    pub fn bury(&mut self, core: &Core) {
        for (_, raw) in self.all.get_mut().drain(..) {
            core.bury(Garbage::View(raw));
        }
    }
}
