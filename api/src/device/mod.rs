//! The device: the root from which everything else is made.

mod adapter;
mod builder;
mod core;
mod instance;
mod validation;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use ash::vk;

pub(crate) use self::core::Core;
pub use adapter::Adapter;
pub use builder::DeviceBuilder;
pub use validation::ValidationLog;

use crate::pipeline::Pipelines;
use crate::resource::{Samplers, Uploader};
use crate::{Queue, Result};

/// A Vulkan 1.3 device. Clones share it, and any thread may use it.
///
/// ```no_run
/// use stagger_api::{Device, Format, ImageDesc};
///
/// let device = Device::builder().application_name("my game").build()?;
/// let desc = ImageDesc::new((2, 1), Format::R8G8B8A8_SRGB).with_all_mips();
/// let texture = device.create_texture("checker", &desc, &[0, 0, 0, 255, 255, 255, 255, 255])?;
/// # Ok::<(), stagger_api::Error>(())
/// ```
#[derive(Clone)]
pub struct Device(pub(crate) Arc<Shared>);

/// Apart from [`Core`] because these hold objects that hold the core.
pub(crate) struct Shared {
    pub core: Arc<Core>,
    pub uploader: Uploader,
    pub pipelines: Pipelines,
    pub samplers: Samplers,
}

impl Device {
    /// Starts choosing and opening a device.
    pub fn builder() -> DeviceBuilder {
        DeviceBuilder::default()
    }

    fn new(core: Arc<Core>, pipeline_cache: Option<PathBuf>) -> Result<Self> {
        Ok(Self(Arc::new(Shared {
            uploader: Uploader::default(),
            pipelines: Pipelines::new(&core, pipeline_cache)?,
            samplers: Samplers::default(),
            core,
        })))
    }

    #[inline]
    pub(crate) fn core(&self) -> &Arc<Core> {
        &self.0.core
    }

    /// The physical device: its name, limits and queue families.
    pub fn adapter(&self) -> &Adapter {
        &self.core().adapter
    }

    /// What an image of `format` can be used for.
    pub fn format_features(&self, format: vk::Format) -> vk::FormatFeatureFlags {
        self.core().format_features(format)
    }

    /// The errors that validation has reported; empty unless [`DeviceBuilder::validation`] is on.
    pub fn validation_log(&self) -> ValidationLog {
        self.core().instance.log.clone()
    }

    /// Bytes of device memory taken from the driver.
    pub fn allocated_bytes(&self) -> u64 {
        self.core().allocator.lock().capacity()
    }

    /// Submits pending uploads, waits for all submitted work, and destroys what has been dropped.
    pub fn wait_idle(&self) -> Result {
        self.flush_uploads()?;
        self.core().wait_for(self.core().timelines.submitted())?;
        self.core().collect_garbage()
    }

    /// The raw device.
    pub fn raw(&self) -> &ash::Device {
        &self.core().raw
    }

    /// The raw instance.
    pub fn raw_instance(&self) -> &ash::Instance {
        &self.core().instance.raw
    }

    /// The raw entry points.
    pub fn raw_entry(&self) -> &ash::Entry {
        &self.core().instance.entry
    }

    /// The raw physical device.
    pub fn raw_physical(&self) -> vk::PhysicalDevice {
        self.adapter().raw
    }

    /// Calls `work` with the raw queue that serves a role, which no one else uses meanwhile.
    pub fn with_raw_queue<T>(&self, queue: Queue, work: impl FnOnce(vk::Queue) -> T) -> T {
        work(*self.core().lock_family(self.core().families[queue.index()]))
    }
}

impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Device").field(&self.adapter().name).finish()
    }
}
