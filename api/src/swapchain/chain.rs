//! One Vulkan swapchain: the images for one size and present mode.

use std::sync::Arc;

use ash::{khr, vk};

use super::PresentMode;
use super::surface::Surface;
use crate::device::Core;
use crate::frame::Garbage;
use crate::{Error, ErrorKind, Image, ImageDesc, Result, Size};

pub(super) struct Chain {
    pub images: Vec<Image>,
    /// One per image: only acquiring an image again shows that its last present is done with it.
    pub presentable: Vec<Semaphore>,
    pub handle: Arc<Handle>,
}

/// Shared with the images, so that the swapchain outlives their views.
pub(super) struct Handle {
    pub raw: vk::SwapchainKHR,
    surface: Arc<Surface>,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.surface.core.bury(Garbage::Swapchain(self.raw));
    }
}

pub(super) struct Semaphore {
    core: Arc<Core>,
    pub raw: vk::Semaphore,
}

impl Semaphore {
    pub fn new(core: &Arc<Core>, name: &str) -> Result<Self> {
        // SAFETY: the description is complete.
        let raw = unsafe { core.raw.create_semaphore(&Default::default(), None) }?;
        core.set_name(raw, name);
        Ok(Self { core: core.clone(), raw })
    }
}

impl Drop for Semaphore {
    fn drop(&mut self) {
        self.core.bury(Garbage::Semaphore(self.raw));
    }
}

/// An sRGB format, so that shaders write linear colour.
pub(super) fn choose_format(surface: &Surface) -> Result<vk::Format> {
    // SAFETY: the surface is alive, and the device supports it.
    let offered = unsafe { surface.calls.get_physical_device_surface_formats(surface.core.adapter.raw, surface.raw) }?;
    let is_offered = |format: &vk::Format| {
        offered.contains(&vk::SurfaceFormatKHR { format: *format, color_space: vk::ColorSpaceKHR::SRGB_NONLINEAR })
    };
    let format = [vk::Format::B8G8R8A8_SRGB, vk::Format::R8G8B8A8_SRGB, vk::Format::A8B8G8R8_SRGB_PACK32]
        .into_iter()
        .find(is_offered);
    format.ok_or_else(|| {
        Error::new(ErrorKind::Unsupported, format_args!("the window has no 8-bit sRGB format, only {offered:?}"))
    })
}

/// The size that the surface takes now. Some leave it to us, and some report nothing when minimised.
pub(super) fn choose_size(capabilities: &vk::SurfaceCapabilitiesKHR, wanted: Size) -> Size {
    let (current, least, most) =
        (capabilities.current_extent, capabilities.min_image_extent, capabilities.max_image_extent);
    if current.width != u32::MAX {
        return Size::new(current.width, current.height);
    }
    Size::new(wanted.width.max(least.width).min(most.width), wanted.height.max(least.height).min(most.height))
}

pub(super) struct ChainDesc {
    pub size: Size,
    pub format: vk::Format,
    pub mode: PresentMode,
    pub present_family: u32,
}

impl Chain {
    /// `old` is retired even if this fails.
    pub fn new(
        surface: &Arc<Surface>,
        calls: &khr::swapchain::Device,
        capabilities: &vk::SurfaceCapabilitiesKHR,
        desc: &ChainDesc,
        old: Option<Self>,
    ) -> Result<Self> {
        use vk::{CompositeAlphaFlagsKHR as Alpha, ImageUsageFlags as Usage, SurfaceTransformFlagsKHR as Transform};
        let core = &surface.core;
        let most_images = if capabilities.max_image_count == 0 { u32::MAX } else { capabilities.max_image_count };
        let usage = capabilities.supported_usage_flags
            & (Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST | Usage::SAMPLED);
        let upright = capabilities.supported_transforms.contains(Transform::IDENTITY);
        let alpha = [Alpha::OPAQUE, Alpha::INHERIT, Alpha::PRE_MULTIPLIED]
            .into_iter()
            .find(|alpha| capabilities.supported_composite_alpha.contains(*alpha));
        let mut info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count((capabilities.min_image_count + 1).max(3).min(most_images))
            .image_format(desc.format)
            .image_extent(vk::Extent2D { width: desc.size.width, height: desc.size.height })
            .image_array_layers(1)
            .image_usage(usage)
            .pre_transform(if upright { Transform::IDENTITY } else { capabilities.current_transform })
            .composite_alpha(alpha.unwrap_or(Alpha::POST_MULTIPLIED))
            .present_mode(choose_mode(surface, desc.mode)?)
            .clipped(true)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.handle.raw));
        // Sharing spares each frame a transfer to a present queue that is not the graphics one.
        let families = [core.families[0], desc.present_family];
        if families[0] != families[1] {
            info = info.image_sharing_mode(vk::SharingMode::CONCURRENT).queue_family_indices(&families);
        }
        // SAFETY: every value comes from the surface's capabilities.
        let raw = unsafe { calls.create_swapchain(&info, None) }.map_err(|result| core.note_failure(result))?;
        core.set_name(raw, "swapchain");
        let handle = Arc::new(Handle { raw, surface: surface.clone() });
        let image_desc = ImageDesc::new(desc.size, desc.format).with_usage(usage);
        // SAFETY: the swapchain is alive.
        let images = unsafe { calls.get_swapchain_images(raw) }?;
        let presentable = images.iter().map(|_| Semaphore::new(core, "presentable")).collect::<Result<_>>()?;
        let images =
            images.into_iter().map(|image| Image::of_swapchain(core, image, &image_desc, handle.clone())).collect();
        Ok(Self { images, presentable, handle })
    }
}

fn choose_mode(surface: &Surface, mode: PresentMode) -> Result<vk::PresentModeKHR> {
    use vk::PresentModeKHR as Mode;
    let preferred: &[Mode] = match mode {
        PresentMode::Vsync => &[],
        PresentMode::Mailbox => &[Mode::MAILBOX],
        PresentMode::Immediate => &[Mode::IMMEDIATE, Mode::MAILBOX],
    };
    // SAFETY: the surface is alive, and the device supports it.
    let offered =
        unsafe { surface.calls.get_physical_device_surface_present_modes(surface.core.adapter.raw, surface.raw) }?;
    Ok(preferred.iter().copied().find(|mode| offered.contains(mode)).unwrap_or(Mode::FIFO))
}
