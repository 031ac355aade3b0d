//! On SwiftShader only, since the lavapipe of Debian 12 has no headless surface.

use std::time::Duration;

use ash::{ext, khr, prelude::VkResult, vk};

use super::gpu::*;
use crate::{Driver, watchdog};

const OUT_OF_DATE: VkResult<bool> = Err(vk::Result::ERROR_OUT_OF_DATE_KHR);
const SUBOPTIMAL: VkResult<bool> = Ok(true);
const FINE: VkResult<bool> = Ok(false);

struct Window<'a> {
    gpu: &'a Gpu,
    surfaces: khr::surface::Instance,
    swapchains: khr::swapchain::Device,
    surface: vk::SurfaceKHR,
    swapchain: vk::SwapchainKHR,
    presenter: u32,
}

impl<'a> Window<'a> {
    fn new(gpu: &'a Gpu) -> Self {
        let headless = ext::headless_surface::Instance::new(&gpu.entry, &gpu.instance);
        let surface = unsafe { headless.create_headless_surface(&Default::default(), None).unwrap() };
        let surfaces = khr::surface::Instance::new(&gpu.entry, &gpu.instance);
        let presents = |&family: &u32| unsafe {
            surfaces.get_physical_device_surface_support(gpu.physical, family, surface).unwrap()
        };
        let presenter = (0..).find(presents).unwrap();
        let swapchains = khr::swapchain::Device::new(&gpu.instance, gpu);
        let mut window = Self { gpu, surfaces, swapchains, surface, swapchain: vk::SwapchainKHR::null(), presenter };
        gpu.faults.surface_extent(8, 4);
        window.recreate();
        window
    }

    fn extent(&self) -> vk::Extent2D {
        let capabilities =
            unsafe { self.surfaces.get_physical_device_surface_capabilities(self.gpu.physical, self.surface) };
        capabilities.unwrap().current_extent
    }

    fn recreate(&mut self) {
        self.gpu.idle();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(self.surface)
            .min_image_count(2)
            .image_format(vk::Format::B8G8R8A8_UNORM)
            .image_extent(self.extent())
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(vk::PresentModeKHR::FIFO);
        unsafe {
            self.swapchains.destroy_swapchain(self.swapchain, None);
            self.swapchain = self.swapchains.create_swapchain(&info, None).unwrap();
        }
    }

    /// What the acquire said, and what the present said if it came to one.
    fn frame(&self) -> (VkResult<bool>, Option<VkResult<bool>>) {
        let gpu = self.gpu;
        let [acquired, drawn] = [(); 2].map(|()| gpu.semaphore(vk::SemaphoreType::BINARY));
        let (index, suboptimal) = match unsafe {
            self.swapchains.acquire_next_image(self.swapchain, u64::MAX, acquired, vk::Fence::null())
        } {
            Ok(image) => image,
            Err(error) => return (Err(error), None),
        };
        let images = unsafe { self.swapchains.get_swapchain_images(self.swapchain).unwrap() };
        let whole =
            vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
        let to_present = [vk::ImageMemoryBarrier2::default()
            .image(images[index as usize])
            .subresource_range(whole)
            .src_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
            .new_layout(vk::ImageLayout::PRESENT_SRC_KHR)];
        let barrier = vk::DependencyInfo::default().image_memory_barriers(&to_present);
        let commands = gpu.record(GRAPHICS, |commands| unsafe { gpu.cmd_pipeline_barrier2(commands, &barrier) });
        gpu.submit(GRAPHICS, &[(acquired, 0)], &[commands], &[(drawn, 0)]).unwrap();
        let (waits, swapchains, indices) = ([drawn], [self.swapchain], [index]);
        let info =
            vk::PresentInfoKHR::default().wait_semaphores(&waits).swapchains(&swapchains).image_indices(&indices);
        (Ok(suboptimal), Some(unsafe { self.swapchains.queue_present(gpu.queue(self.presenter), &info) }))
    }
}

impl Drop for Window<'_> {
    fn drop(&mut self) {
        unsafe {
            let _ = self.gpu.device_wait_idle();
            self.swapchains.destroy_swapchain(self.swapchain, None);
            self.surfaces.destroy_surface(self.surface, None);
        }
    }
}

#[test]
fn a_swapchain_goes_stale_at_the_nth_call_and_its_replacement_is_healthy() {
    type Arm = fn(&crate::Faults, u64);
    let cases: [(Arm, _, _); 4] = [
        (crate::Faults::out_of_date_at_acquire, (OUT_OF_DATE, None), OUT_OF_DATE),
        (crate::Faults::out_of_date_at_present, (FINE, Some(OUT_OF_DATE)), OUT_OF_DATE),
        (crate::Faults::suboptimal_at_acquire, (SUBOPTIMAL, Some(SUBOPTIMAL)), SUBOPTIMAL),
        (crate::Faults::suboptimal_at_present, (FINE, Some(SUBOPTIMAL)), SUBOPTIMAL),
    ];
    let gpu = Gpu::new(Driver::SwiftShader, |it| it);
    let mut window = Window::new(&gpu);
    assert_eq!(window.presenter, GRAPHICS);
    for (arm, struck, next_acquire) in cases {
        arm(&gpu.faults, 2);
        assert_eq!(window.frame(), (FINE, Some(FINE)));
        assert_eq!(window.frame(), struck);
        assert_eq!(window.frame().0, next_acquire);
        window.recreate();
    }
}

#[test]
fn a_forced_extent_resizes_and_minimises_the_surface() {
    let gpu = Gpu::new(Driver::SwiftShader, |it| it);
    let mut window = Window::new(&gpu);
    for (width, height) in [(0, 0), (5, 0), (3, 9)] {
        gpu.faults.surface_extent(width, height);
        assert_eq!(window.extent(), vk::Extent2D { width, height });
        assert_eq!(window.frame(), (OUT_OF_DATE, None));
    }
    window.recreate();
    assert_eq!(window.frame(), (FINE, Some(FINE)));
}

#[test]
fn presenting_on_another_family_releases_the_held_frame() {
    watchdog(Duration::from_secs(120), || {
        let gpu = Gpu::new(Driver::SwiftShader, |it| it.separate_present().shuffle(1));
        let window = Window::new(&gpu);
        assert_eq!(window.presenter, COMPUTE);
        for _ in 0..10 {
            assert_eq!(window.frame(), (FINE, Some(FINE)));
        }
        assert_eq!(gpu.counters().presents(), 10);
    });
}
