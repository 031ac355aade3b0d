//! What every object of a device holds on to: the Vulkan device, its queues and its memory.

use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::{ext, khr, vk};
use gpu_allocator::vulkan::{Allocator, AllocatorCreateDesc};
use parking_lot::{Mutex, MutexGuard};

use super::instance::{Instance, c_string};
use super::{Adapter, DeviceBuilder};
use crate::frame::{Ledger, Timelines};
use crate::{Error, Queue, Result};

pub(crate) struct Core {
    pub raw: ash::Device,
    pub adapter: Adapter,
    /// The family that does each role's work.
    pub families: [u32; 3],
    /// `families` with no repeats.
    pub sharing_families: Vec<u32>,
    pub timelines: Timelines,
    pub ledger: Ledger,
    pub allocator: ManuallyDrop<Mutex<Allocator>>,
    /// Present when passes should be labelled.
    pub labels: Option<ext::debug_utils::Device>,
    names: Option<ext::debug_utils::Device>,
    /// One per family, since any of them may be the one that can present.
    queues: Vec<Mutex<vk::Queue>>,
    next_id: AtomicU64,
    pub instance: Instance,
}

impl Core {
    pub fn new(instance: Instance, adapter: Adapter, options: &DeviceBuilder) -> Result<Arc<Self>> {
        let raw = create_device(&instance, &adapter, options).map_err(|error| error.context("creating the device"))?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: crate::resource::block_sizes(),
        });
        let allocator = allocator.map_err(|error| {
            // SAFETY: nothing has been made from the device.
            unsafe { raw.destroy_device(None) };
            Error::other(error)
        })?;

        let graphics = adapter.family(Queue::Graphics).unwrap_or_default();
        let families = Queue::ALL.map(|queue| adapter.family(queue).unwrap_or(graphics));
        let queues = (0..adapter.queue_families.len() as u32)
            // SAFETY: `create_device` asked for one queue of every family.
            .map(|family| Mutex::new(unsafe { raw.get_device_queue(family, 0) }))
            .collect();
        let names =
            instance.has_extension(ext::debug_utils::NAME).then(|| ext::debug_utils::Device::new(&instance.raw, &raw));
        let labelled = options.labels || options.validation || tool_reads_labels(&instance, &adapter);
        let mut core = Self {
            families,
            sharing_families: Queue::ALL.into_iter().filter_map(|queue| adapter.family(queue)).collect(),
            timelines: Timelines::default(),
            ledger: Ledger::default(),
            allocator: ManuallyDrop::new(Mutex::new(allocator)),
            labels: names.clone().filter(|_| labelled),
            names,
            queues,
            next_id: AtomicU64::new(1),
            raw,
            adapter,
            instance,
        };
        core.timelines.create(&core.raw)?;
        for (name, semaphore) in core.timelines.named() {
            core.set_name(semaphore, name);
        }
        Ok(Arc::new(core))
    }

    pub fn limits(&self) -> &vk::PhysicalDeviceLimits {
        &self.adapter.properties.limits
    }

    /// Unlike a Vulkan handle, an id is never used again, so caches can be keyed by it.
    pub fn new_id(&self) -> u64 {
        self.next_id.fetch_add(1, Ordering::Relaxed)
    }

    pub fn lock_family(&self, family: u32) -> MutexGuard<'_, vk::Queue> {
        self.queues[family as usize].lock()
    }

    pub fn set_name(&self, object: impl vk::Handle, name: &str) {
        if let Some(names) = &self.names {
            let name = c_string(name);
            let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&name);
            // SAFETY: callers name an object that they have just made. A lost name does no harm.
            let _ = unsafe { names.set_debug_utils_object_name(&info) };
        }
    }

    pub fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        self.format_properties(format).optimal_tiling_features
    }

    pub fn format_properties(&self, format: vk::Format) -> vk::FormatProperties {
        // SAFETY: a query on a live physical device.
        unsafe { self.instance.raw.get_physical_device_format_properties(self.adapter.raw, format) }
    }
}

impl Drop for Core {
    fn drop(&mut self) {
        // SAFETY: nothing else holds the core, so no queue is in use. Failure means a lost device,
        // whose work counts as finished.
        let _ = unsafe { self.raw.device_wait_idle() };
        self.destroy_all_garbage();
        // SAFETY: every object made from the device has been destroyed above.
        unsafe {
            self.timelines.destroy(&self.raw);
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_device(None);
        }
    }
}

fn create_device(instance: &Instance, adapter: &Adapter, options: &DeviceBuilder) -> Result<ash::Device> {
    let queues: Vec<_> = (0..adapter.queue_families.len() as u32)
        .map(|family| vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0]))
        .collect();
    let mut extensions: Vec<_> = options.extensions.iter().map(|name| name.as_ptr()).collect();
    if adapter.has_extension(khr::swapchain::NAME) && instance.has_extension(khr::surface::NAME) {
        extensions.push(khr::swapchain::NAME.as_ptr());
    }
    let mut features = adapter.features.worth_enabling();
    let mut portability = vk::PhysicalDevicePortabilitySubsetFeaturesKHR::default();
    let mut info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_features(&features.core)
        .push_next(&mut features.v11)
        .push_next(&mut features.v12)
        .push_next(&mut features.v13);
    // MoltenVK: a device that offers this extension must have it enabled.
    if adapter.has_extension(khr::portability_subset::NAME) {
        extensions.push(khr::portability_subset::NAME.as_ptr());
        let mut chain = vk::PhysicalDeviceFeatures2::default().push_next(&mut portability);
        // SAFETY: the device has the extension that the structure belongs to.
        unsafe { instance.raw.get_physical_device_features2(adapter.raw, &mut chain) };
        info = info.push_next(&mut portability);
    }
    // SAFETY: only offered features and extensions are asked for.
    Ok(unsafe { instance.raw.create_device(adapter.raw, &info.enabled_extension_names(&extensions), None) }?)
}

/// Labels cost time in every pass, so they are left out unless something shows them.
fn tool_reads_labels(instance: &Instance, adapter: &Adapter) -> bool {
    // SAFETY: queries on a Vulkan 1.3 physical device, the second with room for every tool.
    unsafe {
        let count = instance.raw.get_physical_device_tool_properties_len(adapter.raw).unwrap_or(0);
        let mut tools = vec![vk::PhysicalDeviceToolProperties::default(); count];
        count > 0
            && instance.raw.get_physical_device_tool_properties(adapter.raw, &mut tools).is_ok()
            && tools.iter().any(|tool| tool.purposes.contains(vk::ToolPurposeFlags::DEBUG_MARKERS_EXT))
    }
}
