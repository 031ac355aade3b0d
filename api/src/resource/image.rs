//! Images.

use std::fmt;
use std::sync::Arc;

use ash::vk;
use gpu_allocator::vulkan::AllocationScheme;

use super::image_view::Views;
use super::memory::{Backing, Location, Memory, query_needs};
use super::{ImageDesc, MemoryHeap, Tracking};
use crate::device::Core;
use crate::error::ensure;
use crate::frame::Garbage;
use crate::{Device, Error, ErrorKind, MemoryNeeds, ResourceState, Result, Size};

/// An image. Clones share it; it is destroyed when the last is dropped and the GPU is done.
#[derive(Clone)]
pub struct Image(pub(super) Arc<Inner>);

pub(super) struct Inner {
    pub core: Arc<Core>,
    raw: vk::Image,
    id: u64,
    desc: ImageDesc,
    concurrent: bool,
    filterable: bool,
    pub views: Views,
    name: Box<str>,
    tracking: Tracking,
    backing: Backing,
}

impl Drop for Inner {
    fn drop(&mut self) {
        self.views.bury(&self.core);
        if !matches!(self.backing, Backing::Swapchain(_)) {
            self.core.bury(Garbage::Image(self.raw));
        }
    }
}

/// The description for Vulkan, if the device can make such an image.
fn create_info<'a>(core: &'a Core, desc: &ImageDesc, concurrent: bool) -> Result<vk::ImageCreateInfo<'a>> {
    let (size, layers, samples) = (desc.size(), desc.layers(), desc.samples());
    let is_cube = matches!(desc.view_type(), vk::ImageViewType::CUBE | vk::ImageViewType::CUBE_ARRAY);
    let is_volume = desc.view_type() == vk::ImageViewType::TYPE_3D;
    ensure!(
        !size.is_empty() && desc.depth() > 0 && layers > 0,
        "it is empty: {size}, depth {}, {layers} layers",
        desc.depth()
    );
    ensure!((1..=desc.most_mips()).contains(&desc.mips()), "an image of {size} cannot have {} mip levels", desc.mips());
    ensure!(
        samples.is_power_of_two() && (samples == 1 || desc.mips() == 1),
        "it cannot have {samples} samples and {} mip levels",
        desc.mips()
    );
    ensure!(
        !is_cube || (size.width == size.height && layers.is_multiple_of(6)),
        "a cube map needs square faces, six to a cube"
    );
    ensure!(desc.layer_bytes(0).is_some(), "{:?} of {size} is not an image that Stagger can make", desc.format());
    ensure!(!is_volume || layers == 1, "a 3D image cannot have layers");
    ensure!(!desc.usage().is_empty(), "it has no usage");

    let mut info = vk::ImageCreateInfo::default()
        .flags(if is_cube { vk::ImageCreateFlags::CUBE_COMPATIBLE } else { vk::ImageCreateFlags::empty() })
        .image_type(if is_volume { vk::ImageType::TYPE_3D } else { vk::ImageType::TYPE_2D })
        .format(desc.format())
        .extent(desc.extent(0))
        .mip_levels(desc.mips())
        .array_layers(layers)
        .samples(vk::SampleCountFlags::from_raw(samples))
        .usage(desc.usage());
    if concurrent && core.sharing_families.len() > 1 {
        info = info.sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(&core.sharing_families);
    }
    // SAFETY: a query on a live physical device.
    let most = unsafe {
        core.instance.raw.get_physical_device_image_format_properties(
            core.adapter.raw,
            info.format,
            info.image_type,
            info.tiling,
            info.usage,
            info.flags,
        )
    };
    let has_cube_arrays = core.adapter.features.core.image_cube_array == vk::TRUE;
    let lack = match most {
        _ if desc.view_type() == vk::ImageViewType::CUBE_ARRAY && !has_cube_arrays => "arrays of cube maps".into(),
        Err(_) => format!("{:?} for {:?}", info.format, info.usage),
        Ok(most)
            if size.width > most.max_extent.width
                || size.height > most.max_extent.height
                || desc.depth() > most.max_extent.depth =>
        {
            format!("a size of {size}; its limit is {}", Size::new(most.max_extent.width, most.max_extent.height))
        }
        Ok(most) if layers > most.max_array_layers => {
            format!("{layers} layers; its limit is {}", most.max_array_layers)
        }
        Ok(most) if desc.mips() > most.max_mip_levels => format!("{} mip levels of {:?}", desc.mips(), info.format),
        Ok(most) if !most.sample_counts.contains(info.samples) => {
            format!("{samples} samples of {:?} for {:?}", info.format, info.usage)
        }
        Ok(_) => return Ok(info),
    };
    Err(Error::new(ErrorKind::Unsupported, format_args!("the device does not support {lack}")))
}

fn needs(core: &Core, info: &vk::ImageCreateInfo<'_>) -> (MemoryNeeds, bool) {
    let info = vk::DeviceImageMemoryRequirements::default().create_info(info);
    // SAFETY: `create_info` checked the description.
    query_needs(|out| unsafe { core.raw.get_device_image_memory_requirements(&info, out) })
}

impl Image {
    /// An image with undefined contents. A concurrent one starts static.
    pub(crate) fn new(
        core: &Arc<Core>,
        name: &str,
        desc: &ImageDesc,
        concurrent: bool,
        place: Option<(&MemoryHeap, u64)>,
    ) -> Result<Self> {
        let create = || {
            let info = create_info(core, desc, concurrent)?;
            let (needs, dedicated) = needs(core, &info);
            // SAFETY: `create_info` checked the description.
            let raw = unsafe { core.raw.create_image(&info, None) }?;
            let mut inner = Inner::new(core, raw, name, desc, concurrent, Backing::Unbound);
            inner.backing = match place {
                Some((heap, offset)) => Backing::placed(core, heap, offset, needs)?,
                None => {
                    let scheme = if dedicated {
                        AllocationScheme::DedicatedImage(raw)
                    } else {
                        AllocationScheme::GpuAllocatorManaged
                    };
                    Backing::Own(Memory::new(core, name, needs, Location::Device, false, scheme)?)
                }
            };
            let (memory, offset) = inner.backing.binding();
            // SAFETY: the backing was made, or checked, for this image's needs.
            unsafe { core.raw.bind_image_memory(raw, memory, offset) }?;
            Ok(Self(Arc::new(inner)))
        };
        create().map_err(|error: Error| error.context(format_args!("image `{name}`")))
    }

    pub(crate) fn of_swapchain(
        core: &Arc<Core>,
        raw: vk::Image,
        desc: &ImageDesc,
        owner: Arc<dyn Send + Sync>,
    ) -> Self {
        Self(Arc::new(Inner::new(core, raw, "swapchain", desc, false, Backing::Swapchain(owner))))
    }

    /// Its description, with all the usage flags that it has.
    #[inline]
    pub fn desc(&self) -> &ImageDesc {
        &self.0.desc
    }

    /// The size of mip 0.
    #[inline]
    pub fn size(&self) -> Size {
        self.0.desc.size()
    }

    /// The name that errors and tools show.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// A number that no other buffer or image of the device has, or will have.
    #[inline]
    pub fn id(&self) -> u64 {
        self.0.id
    }

    /// Whether all queues share it, as they do a texture. Otherwise one owns it at a time.
    pub fn is_concurrent(&self) -> bool {
        self.0.concurrent
    }

    /// Whether it belongs to a swapchain.
    pub fn is_presentable(&self) -> bool {
        matches!(self.0.backing, Backing::Swapchain(_))
    }

    /// Whether it has only ever held its upload, so that any pass may read it without declaring it.
    #[inline]
    pub fn is_static(&self) -> bool {
        self.tracking().is_static()
    }

    /// Its synchronization state.
    #[inline]
    #[doc(hidden)]
    pub fn tracking(&self) -> &Tracking {
        &self.0.tracking
    }

    /// Whether it was made by `device`.
    #[inline]
    pub fn belongs_to(&self, device: &Device) -> bool {
        Arc::ptr_eq(&self.0.core, device.core())
    }

    /// Whether another clone of it exists.
    #[doc(hidden)]
    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// The raw image.
    #[inline]
    pub fn raw(&self) -> vk::Image {
        self.0.raw
    }

    #[inline]
    pub(crate) fn core(&self) -> &Arc<Core> {
        &self.0.core
    }

    #[inline]
    pub(crate) fn is_filterable(&self) -> bool {
        self.0.filterable
    }
}

impl Inner {
    fn new(core: &Arc<Core>, raw: vk::Image, name: &str, desc: &ImageDesc, concurrent: bool, backing: Backing) -> Self {
        core.set_name(raw, name);
        let tracking = Tracking::new((!concurrent).then(ResourceState::default));
        Self {
            core: core.clone(),
            raw,
            id: core.new_id(),
            desc: *desc,
            concurrent,
            filterable: core
                .format_features(desc.format())
                .contains(vk::FormatFeatureFlags::SAMPLED_IMAGE_FILTER_LINEAR),
            views: Views::default(),
            name: name.into(),
            tracking,
            backing,
        }
    }
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({:?}, {}, {:?})", self.name(), self.size(), self.desc().format())
    }
}

impl Device {
    /// What an image asks of its memory, or why the device cannot make it.
    pub fn image_needs(&self, desc: &ImageDesc) -> Result<MemoryNeeds> {
        Ok(needs(self.core(), &create_info(self.core(), desc, false)?).0)
    }

    /// An image with undefined contents and exactly the usage of `desc`, at an offset in a heap,
    /// or in its own memory with `None`.
    pub fn place_image(&self, name: &str, desc: &ImageDesc, place: Option<(&MemoryHeap, u64)>) -> Result<Image> {
        Image::new(self.core(), name, desc, false, place)
    }
}
