//! Options for a new device.

use std::ffi::{CStr, CString};
use std::path::PathBuf;

use super::adapter::Adapter;
use super::instance::{Instance, no_driver};
use super::{Core, Device};
use crate::{Error, ErrorKind, Result};

/// Options for a [`Device`]; see [`Device::builder`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DeviceBuilder {
    pub(super) application_name: String,
    pub(super) validation: bool,
    pub(super) labels: bool,
    pub(super) layers: Vec<String>,
    pub(super) extensions: Vec<CString>,
    adapter: Option<String>,
    pipeline_cache: Option<PathBuf>,
}

impl DeviceBuilder {
    /// The name that drivers and tools see.
    pub fn application_name(mut self, name: &str) -> Self {
        name.clone_into(&mut self.application_name);
        self
    }

    /// Runs under Khronos validation with synchronization checks; see [`Device::validation_log`].
    pub fn validation(mut self, on: bool) -> Self {
        self.validation = on;
        self
    }

    /// Labels passes in command buffers even when no tool, such as RenderDoc, announces itself.
    pub fn labels(mut self, on: bool) -> Self {
        self.labels = on;
        self
    }

    /// Adds an instance layer, beneath validation and the layers added before it.
    pub fn layer(mut self, name: &str) -> Self {
        self.layers.push(name.to_owned());
        self
    }

    /// Enables a device extension, for use through the raw handles.
    pub fn extension(mut self, name: &CStr) -> Self {
        self.extensions.push(name.to_owned());
        self
    }

    /// Takes only an adapter whose name contains `part`, in any case. Without this, the
    /// `STAGGER_ADAPTER` environment variable does the same.
    pub fn adapter(mut self, part: &str) -> Self {
        self.adapter = Some(part.to_owned());
        self
    }

    /// Keeps compiled pipelines in this file between runs. A stale or damaged file is rebuilt.
    pub fn pipeline_cache(mut self, file: impl Into<PathBuf>) -> Self {
        self.pipeline_cache = Some(file.into());
        self
    }

    /// Opens the best adapter: discrete, integrated, virtual, SwiftShader, then any other.
    pub fn build(&self) -> Result<Device> {
        // SAFETY: loading the system's Vulkan loader runs only its initialisers.
        let loader = unsafe { ash::Entry::load() }
            .map_err(|error| no_driver(format_args!("the Vulkan loader could not be opened: {error}")));
        let (instance, adapter) = match loader.and_then(|entry| self.open(entry)) {
            Err(error) if error.kind() == ErrorKind::NoDevice => {
                let opened = self.open_swiftshader().ok_or_else(|| error.clone())?;
                tracing::warn!("rendering on the CPU with SwiftShader, because {error}");
                opened
            }
            other => other?,
        };
        if let Some(missing) = self.extensions.iter().find(|name| !adapter.has_extension(name)) {
            let message = format!("{} lacks {}", adapter.name, missing.to_string_lossy());
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        tracing::info!("rendering on {}", adapter.name);
        Device::new(Core::new(instance, adapter, self)?, self.pipeline_cache.clone())
    }

    fn open(&self, entry: ash::Entry) -> Result<(Instance, Adapter)> {
        let instance = Instance::new(entry, self)?;
        let wanted = self.adapter.clone().or_else(|| std::env::var("STAGGER_ADAPTER").ok());
        let adapter = Adapter::choose(&instance, wanted.as_deref())?;
        Ok((instance, adapter))
    }

    /// SwiftShader also works with no loader in front of it, though then without layers.
    fn open_swiftshader(&self) -> Option<(Instance, Adapter)> {
        let library = crate::environment::swiftshader_library()?;
        // SAFETY: the library is a Vulkan implementation from a system or SDK folder.
        let entry = unsafe { ash::Entry::load_from(library) }.ok()?;
        self.open(entry).ok()
    }
}
