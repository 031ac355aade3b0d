//! Chooses the physical device and its queue families.

use std::ffi::CStr;

use ash::vk;

use super::instance::{Instance, no_driver};
use crate::{Error, ErrorKind, Queue, Result};

/// The physical device behind a [`Device`](crate::Device).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that the driver gives it.
    pub name: String,
    /// Its type, identity and limits.
    pub properties: vk::PhysicalDeviceProperties,
    /// Its memory types and heaps.
    pub memory: vk::PhysicalDeviceMemoryProperties,
    /// The largest single allocation.
    pub max_allocation_size: u64,
    /// Every queue family that it has.
    pub queue_families: Vec<vk::QueueFamilyProperties>,
    pub(crate) max_buffer_size: u64,
    pub(crate) raw: vk::PhysicalDevice,
    pub(crate) features: Features,
    extensions: Vec<vk::ExtensionProperties>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Features {
    pub core: vk::PhysicalDeviceFeatures,
    pub v11: vk::PhysicalDeviceVulkan11Features<'static>,
    pub v12: vk::PhysicalDeviceVulkan12Features<'static>,
    pub v13: vk::PhysicalDeviceVulkan13Features<'static>,
}

impl Adapter {
    /// Whether it renders on the CPU, as SwiftShader and lavapipe do.
    pub fn is_software(&self) -> bool {
        self.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    /// The family of a role's own queue, or `None` where graphics stands in for it.
    pub fn family(&self, queue: Queue) -> Option<u32> {
        use vk::QueueFlags as Flags;
        let (with, without) = match queue {
            Queue::Graphics => (Flags::GRAPHICS | Flags::COMPUTE, Flags::empty()),
            Queue::Compute => (Flags::COMPUTE, Flags::GRAPHICS),
            // Video and optical-flow families also report transfer, but are not the copy engine.
            Queue::Transfer => (Flags::TRANSFER, !(Flags::TRANSFER | Flags::SPARSE_BINDING | Flags::PROTECTED)),
        };
        let fits = |family: &vk::QueueFamilyProperties| {
            family.queue_count > 0 && family.queue_flags.contains(with) && !family.queue_flags.intersects(without)
        };
        self.queue_families.iter().position(fits).map(|index| index as u32)
    }

    /// Whether it offers a device extension.
    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.iter().any(|offer| offer.extension_name_as_c_str() == Ok(name))
    }

    /// The best usable adapter, among those whose name contains `wanted`.
    pub(super) fn choose(instance: &Instance, wanted: Option<&str>) -> Result<Self> {
        // SAFETY: a query on a live instance.
        let devices = unsafe { instance.raw.enumerate_physical_devices() }.unwrap_or_default();
        let mut adapters =
            devices.into_iter().map(|raw| Self::describe(&instance.raw, raw)).collect::<Result<Vec<_>>>()?;
        if adapters.is_empty() {
            return Err(no_driver("no Vulkan driver offers a device"));
        }
        if let Some(wanted) = wanted {
            let names: Vec<_> = adapters.iter().map(|adapter| adapter.name.clone()).collect();
            // lavapipe names its device after the rasteriser inside it.
            let part = wanted.to_lowercase().replace("lavapipe", "llvmpipe");
            adapters.retain(|adapter| adapter.name.to_lowercase().contains(&part));
            if adapters.is_empty() {
                let message = format!("no Vulkan device is named like `{wanted}`; there are: {}", names.join(", "));
                return Err(Error::new(ErrorKind::NoDevice, message));
            }
        }
        adapters.sort_by_key(Self::rank);
        let mut refusals = Vec::new();
        for adapter in adapters {
            let lacks = adapter.lacks();
            if lacks.is_empty() {
                refusals.iter().for_each(|refusal| tracing::warn!("{refusal}, so {} renders instead", adapter.name));
                return Ok(adapter);
            }
            refusals.push(format!("{} lacks {}", adapter.name, lacks.join(", ")));
        }
        Err(no_driver(refusals.join("; ")))
    }

    fn describe(instance: &ash::Instance, raw: vk::PhysicalDevice) -> Result<Self> {
        // SAFETY: queries on a live physical device; each chained structure is of a version it has.
        unsafe {
            let properties = instance.get_physical_device_properties(raw);
            let mut features = Features { core: instance.get_physical_device_features(raw), ..Default::default() };
            let mut v11 = vk::PhysicalDeviceVulkan11Properties::default();
            let mut v13 = vk::PhysicalDeviceVulkan13Properties::default();
            if properties.api_version >= vk::API_VERSION_1_2 {
                let mut limits = vk::PhysicalDeviceProperties2::default().push_next(&mut v11);
                let mut chain =
                    vk::PhysicalDeviceFeatures2::default().push_next(&mut features.v11).push_next(&mut features.v12);
                if properties.api_version >= vk::API_VERSION_1_3 {
                    chain = chain.push_next(&mut features.v13);
                    limits = limits.push_next(&mut v13);
                }
                instance.get_physical_device_features2(raw, &mut chain);
                instance.get_physical_device_properties2(raw, &mut limits);
            }
            features.v11.p_next = std::ptr::null_mut();
            features.v12.p_next = std::ptr::null_mut();
            features.v13.p_next = std::ptr::null_mut();
            Ok(Self {
                name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into_owned(),
                properties,
                memory: instance.get_physical_device_memory_properties(raw),
                max_allocation_size: v11.max_memory_allocation_size,
                max_buffer_size: v13.max_buffer_size.min(v11.max_memory_allocation_size),
                queue_families: instance.get_physical_device_queue_family_properties(raw),
                extensions: instance.enumerate_device_extension_properties(raw)?,
                raw,
                features,
            })
        }
    }

    fn rank(&self) -> u32 {
        match self.properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => 0,
            vk::PhysicalDeviceType::INTEGRATED_GPU => 1,
            vk::PhysicalDeviceType::CPU if self.name.contains("SwiftShader") => 3,
            vk::PhysicalDeviceType::CPU => 4,
            _ => 2,
        }
    }

    fn lacks(&self) -> Vec<&'static str> {
        let Features { core, v11, v12, v13 } = &self.features;
        let needs = [
            ("Vulkan 1.3", self.properties.api_version >= vk::API_VERSION_1_3),
            ("a graphics and compute queue", self.family(Queue::Graphics).is_some()),
            ("dynamicRendering", v13.dynamic_rendering == vk::TRUE),
            ("synchronization2", v13.synchronization2 == vk::TRUE),
            ("maintenance4", v13.maintenance4 == vk::TRUE),
            ("timelineSemaphore", v12.timeline_semaphore == vk::TRUE),
            ("hostQueryReset", v12.host_query_reset == vk::TRUE),
            ("multiview", v11.multiview == vk::TRUE),
            ("independentBlend", core.independent_blend == vk::TRUE),
            ("depthClamp", core.depth_clamp == vk::TRUE),
        ];
        needs.into_iter().filter(|(_, has)| !has).map(|(name, _)| name).collect()
    }
}

impl Features {
    /// All that is offered, so that a team's shaders and raw calls just work, less what costs
    /// time merely by being on.
    pub fn worth_enabling(mut self) -> Self {
        self.core.robust_buffer_access = vk::FALSE;
        self.v11.protected_memory = vk::FALSE;
        self.v12.buffer_device_address_capture_replay = vk::FALSE;
        self.v12.buffer_device_address_multi_device = vk::FALSE;
        self.v13.robust_image_access = vk::FALSE;
        self
    }
}
