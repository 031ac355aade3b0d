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
        let data = unseal(&core.adapter.properties, &stored);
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
            .and_then(|()| fs::write(&partial, seal(&self.core.adapter.properties, &data)))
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

fn seal(properties: &vk::PhysicalDeviceProperties, data: &[u8]) -> Vec<u8> {
    [&checksum(properties, data), data].concat()
}

/// Empty unless `stored` is exactly what was sealed for this device and driver.
fn unseal<'a>(properties: &vk::PhysicalDeviceProperties, stored: &'a [u8]) -> &'a [u8] {
    match stored.split_first_chunk() {
        Some((sum, data)) if *sum == checksum(properties, data) => data,
        _ => &[],
    }
}

/// Drivers are known to crash on data that is damaged or another driver's, so neither reaches them.
fn checksum(properties: &vk::PhysicalDeviceProperties, data: &[u8]) -> [u8; 8] {
    let mut hasher = std::hash::DefaultHasher::new();
    hasher.write(&properties.pipeline_cache_uuid);
    hasher.write(bytemuck::cast_slice(&[properties.vendor_id, properties.device_id, properties.driver_version]));
    hasher.write(data);
    hasher.finish().to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_untouched_data_of_the_same_driver_is_passed_on() {
        let ours = vk::PhysicalDeviceProperties::default();
        let stored = seal(&ours, b"pipelines");
        assert_eq!(unseal(&ours, &stored), b"pipelines");
        for other in [ours.driver_version(1), ours.device_id(1), ours.vendor_id(1), ours.pipeline_cache_uuid([1; 16])] {
            assert_eq!(unseal(&other, &stored), b"");
        }
        for at in 0..stored.len() {
            let mut damaged = stored.clone();
            damaged[at] ^= 1;
            assert!(unseal(&ours, &damaged).is_empty() && unseal(&ours, &stored[..at]).is_empty());
        }
    }
}
