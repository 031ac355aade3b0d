//! Describes a test device, for this process or another.

use std::{error, ffi::OsString, fmt, io, sync::Arc};

use ash::vk;
use stagger_api::{Device, DeviceBuilder};

use crate::{
    Driver, Faults, TestDevice,
    library::Probe,
    loader,
    protocol::settings::{LAYER_NAME, NAME_PREFIX, Settings, VARIABLE},
};

/// Options for a [`TestDevice`]. They are independent, except where one says otherwise.
#[derive(Clone, Debug)]
#[must_use]
pub struct TestDeviceBuilder {
    /// `None` is the best real GPU.
    driver: Option<Driver>,
    validated: bool,
    settings: Settings,
}

impl TestDeviceBuilder {
    pub(crate) fn new(driver: Option<Driver>) -> Self {
        Self { driver, validated: true, settings: Settings::default() }
    }

    /// One family that does everything, even where another option implies more.
    pub fn one_queue(self) -> Self {
        self.with(|settings| settings.queues = Some(1))
    }

    /// A graphics family and a compute-only one.
    pub fn two_queues(self) -> Self {
        self.with(|settings| settings.queues = Some(2))
    }

    /// A graphics, a compute-only and a transfer-only family.
    pub fn three_queues(self) -> Self {
        self.with(|settings| settings.queues = Some(3))
    }

    /// Only the compute family can present. Gives at least two queues.
    pub fn separate_present(self) -> Self {
        self.with(|settings| settings.separate_present = true)
    }

    /// Holds submissions back until the host needs them, and releases them in an order drawn from
    /// `seed` among those that the semaphores allow. Gives three queues unless told otherwise.
    pub fn shuffle(self, seed: u64) -> Self {
        self.with(|settings| settings.shuffle = Some(seed))
    }

    /// Hands out a swapchain's images in turn, as a display does; a software driver gives the same
    /// one every time. For headless swapchains: a real window would show another image.
    pub fn rotate_images(self) -> Self {
        self.with(|settings| settings.rotate_images = true)
    }

    /// Poses as a discrete GPU: memory that cannot be mapped or is not coherent, 256-byte
    /// alignments, no D24 depth, coarse transfers and narrow timestamps. Gives three queues
    /// unless told otherwise.
    pub fn discrete(self) -> Self {
        self.with(|settings| settings.discrete = true)
    }

    /// As [`discrete`](Self::discrete), and every image requires an allocation to itself.
    pub fn dedicated_images(self) -> Self {
        self.discrete().with(|settings| settings.dedicated_images = true)
    }

    /// Hides a core feature, named as in the specification or in ash. Repeatable.
    pub fn lacking(self, feature: &str) -> Self {
        self.with(|settings| settings.lacks.push(feature.to_owned()))
    }

    /// Reports Vulkan 1.2 as the device's version.
    pub fn vulkan_1_2(self) -> Self {
        self.with(|settings| settings.vulkan_1_2 = true)
    }

    /// Submits no command buffers, but keeps semaphores and fences. Queries read as zero.
    pub fn drop_execution(self) -> Self {
        self.with(|settings| settings.drop_execution = true)
    }

    /// Leaves validation out, for benchmarks.
    pub fn unvalidated(mut self) -> Self {
        self.validated = false;
        self
    }

    /// Creates the device.
    ///
    /// # Panics
    ///
    /// If it cannot, so a missing driver or layer fails the test.
    #[track_caller]
    pub fn build(&self) -> TestDevice {
        match self.try_build() {
            Ok(device) => device,
            Err(error) => panic!("no test device on {}: {error}", self.place()),
        }
    }

    /// Creates the device, or says why not.
    pub fn try_build(&self) -> Result<TestDevice, BuildError> {
        self.try_build_with(|builder, _| builder)
    }

    /// Lets `adjust` set options of the device, or arm faults that strike during its creation.
    /// It must leave the application name, which carries the layer's settings.
    pub fn try_build_with(
        &self,
        adjust: impl FnOnce(DeviceBuilder, &Faults) -> DeviceBuilder,
    ) -> Result<TestDevice, BuildError> {
        let (name, faults) = self.prepare()?;
        let mut builder = Device::builder().application_name(&name).validation(self.validated).layer(LAYER_NAME);
        if let Some(driver) = self.driver {
            builder = builder.adapter(driver.adapter());
        }
        let device = adjust(builder, &faults).build().map_err(BuildError::Device)?;
        // SAFETY: the physical device is this instance's.
        let properties = unsafe { device.raw_instance().get_physical_device_properties(device.raw_physical()) };
        if self.driver.is_none() && properties.device_type == vk::PhysicalDeviceType::CPU {
            let cause = "this machine has no GPU, only software drivers";
            return Err(io::Error::new(io::ErrorKind::NotFound, cause).into());
        }
        Ok(TestDevice::adopt(device, faults, self.validated, self.place()))
    }

    /// The variables that put another program, any Vulkan program, on a device like this one.
    /// Pass them to [`Command::envs`](std::process::Command::envs). Validation messages are
    /// that program's to collect.
    pub fn environment(&self) -> io::Result<Vec<(&'static str, OsString)>> {
        let settings = self.checked_settings()?;
        loader::prepare(self.driver.is_some())?;
        let inherited = [
            "NODEVICE_SELECT",
            "VK_ADD_DRIVER_FILES",
            "VK_ADD_LAYER_PATH",
            "VK_LAYER_PATH",
            "VK_LAYER_VALIDATE_SYNC",
            "VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC",
        ];
        let current = |name| Some((name, std::env::var_os(name)?));
        let mut variables: Vec<_> = inherited.into_iter().filter_map(current).collect();
        let layers = [&*loader::VALIDATION.to_string_lossy(), LAYER_NAME].map(String::from);
        let layers = std::env::join_paths(&layers[usize::from(!self.validated)..]);
        variables.push(("VK_INSTANCE_LAYERS", layers.map_err(io::Error::other)?));
        variables.push((VARIABLE, settings.to_string().into()));
        if let Some(driver) = self.driver {
            variables.push(("VK_LOADER_DRIVERS_SELECT", driver.manifest_pattern().into()));
        }
        Ok(variables)
    }

    /// Readies the loader, and returns the application name that selects these settings.
    pub(crate) fn prepare(&self) -> io::Result<(String, Faults)> {
        let mut settings = self.checked_settings()?;
        loader::prepare(self.driver.is_some())?;
        if self.validated {
            loader::keep_libraries_loaded();
        }
        let probe = Probe::open()?;
        settings.control = Some(probe.id);
        Ok((format!("{NAME_PREFIX}{settings}"), Faults(Arc::new(probe))))
    }

    fn checked_settings(&self) -> io::Result<Settings> {
        let invalid = |cause: String| io::Error::new(io::ErrorKind::InvalidInput, cause);
        let mut settings: Settings = self.settings.to_string().parse().map_err(invalid)?;
        match (self.driver, settings.families()) {
            (None, Some(_)) => {
                Err(invalid("only a software driver can show other queues or pose as a discrete GPU".into()))
            }
            (Some(_), None) if self.validated => {
                // Work that waits in the layer, and not in the driver, can be thrown away at a loss.
                settings.queues = Some(1);
                Ok(settings)
            }
            _ => Ok(settings),
        }
    }

    fn place(&self) -> String {
        let driver = self.driver.map_or("the best GPU".into(), |driver| driver.to_string());
        match self.settings.to_string() {
            settings if settings.is_empty() => driver,
            settings => format!("{driver} ({settings})"),
        }
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(&mut self.settings);
        self
    }
}

/// Why there is no [`TestDevice`].
#[derive(Debug)]
#[non_exhaustive]
pub enum BuildError {
    /// The options are wrong, or the layer could not be installed.
    Setup(io::Error),
    /// The device could not be created.
    Device(stagger_api::Error),
}

impl From<io::Error> for BuildError {
    fn from(error: io::Error) -> Self {
        Self::Setup(error)
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setup(error) => error.fmt(f),
            Self::Device(error) => error.fmt(f),
        }
    }
}

impl error::Error for BuildError {}
