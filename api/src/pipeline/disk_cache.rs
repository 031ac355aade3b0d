//! The driver's pipeline cache, kept in a file between runs.

use std::hash::Hasher;
use std::path::PathBuf;
use std::sync::Arc;
use std::{fs, process};

use ash::vk;

use crate::device::Core;
use crate::frame::Garbage;
use crate::{Error, Result};

pub(super) struct DiskCache {
    core: Arc<Core>,
    file: Option<PathBuf>,
    pub raw: vk::PipelineCache,
}

impl DiskCache {
    pub fn open(core: &Arc<Core>, file: Option<PathBuf>) -> Result<Self> {
        let stored = file.as_ref().and_then(|file| fs::read(file).ok()).unwrap_or_default();
        let data = match stored.split_first_chunk() {
            Some((sum, data)) if *sum == checksum(core, data) => data,
            _ => &[],
        };
        // SAFETY: the data is empty, or exactly what this driver gave for this device.
        let raw = unsafe {
            core.raw.create_pipeline_cache(&vk::PipelineCacheCreateInfo::default().initial_data(data), None)
        }?;
        core.set_name(raw, "pipeline cache");
        Ok(Self { core: core.clone(), file, raw })
    }

    pub fn save(&self) -> Result {
        let Some(file) = &self.file else { return Ok(()) };
        // SAFETY: the cache is alive, and synchronizes itself.
        let data = unsafe { self.core.raw.get_pipeline_cache_data(self.raw) }?;
        // Renamed into place, so that a crash or a second process never leaves half a file.
        let partial = file.with_extension(format!("{}-{:p}.partial", process::id(), self));
        let written = (file.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::write(&partial, [&checksum(&self.core, &data), data.as_slice()].concat()))
            .and_then(|()| fs::rename(&partial, file));
        written.map_err(|error| {
            let _ = fs::remove_file(&partial);
            Error::from(error).context(format_args!("saving the pipeline cache to {}", file.display()))
        })
    }
}

impl Drop for DiskCache {
    fn drop(&mut self) {
        if let Err(error) = self.save() {
            tracing::warn!("{error}");
        }
        self.core.bury(Garbage::PipelineCache(self.raw));
    }
}

/// Drivers are known to crash on data that is damaged or another driver's, so neither reaches them.
fn checksum(core: &Core, data: &[u8]) -> [u8; 8] {
    let properties = &core.adapter.properties;
    let mut hasher = std::hash::DefaultHasher::new();
    hasher.write(&properties.pipeline_cache_uuid);
    hasher.write(bytemuck::cast_slice(&[properties.vendor_id, properties.device_id, properties.driver_version]));
    hasher.write(data);
    hasher.finish().to_le_bytes()
}
