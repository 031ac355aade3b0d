//! A rafx device with no window.

use peer_common::Result;
use rafx::api::*;
use rafx::framework::ResourceManager;
use rafx::render_features::{RenderRegistry, RenderRegistryBuilder};
use raw_window_handle::{
    HasRawDisplayHandle, HasRawWindowHandle, RawDisplayHandle, RawWindowHandle, XcbDisplayHandle, XcbWindowHandle,
};

use crate::cubes::{Cubes, Opaque};

/// The fields are in the order in which they must be dropped.
pub struct Gpu {
    pub resources: ResourceManager,
    pub registry: RenderRegistry,
    pub queue: RafxQueue,
    pub device: RafxDeviceContext,
    _api: RafxApi,
}

impl Gpu {
    pub fn new() -> Result<Self> {
        let definition = RafxApiDef {
            vk_options: Some(RafxApiDefVulkan { validation_mode: RafxValidationMode::Disabled, ..Default::default() }),
        };
        // SAFETY: the handles only choose instance extensions; no surface is made from them.
        let api = unsafe { RafxApi::new_vulkan(&NoWindow, &NoWindow, &definition)? };
        let device = api.device_context();
        let registry = RenderRegistryBuilder::default()
            .register_feature::<Cubes>()
            .register_render_phase::<Opaque>("Opaque")
            .build();
        Ok(Self {
            resources: ResourceManager::new(&device, &registry),
            registry,
            queue: device.create_queue(RafxQueueType::Graphics)?,
            device,
            _api: api,
        })
    }

    /// A buffer that stays mapped.
    pub fn host_buffer(&self, bytes: usize, usage: RafxMemoryUsage) -> Result<HostBuffer> {
        let buffer = self.device.create_buffer(&RafxBufferDef {
            size: bytes as u64,
            alignment: 16,
            memory_usage: usage,
            resource_type: RafxResourceType::BUFFER,
            always_mapped: true,
            ..Default::default()
        })?;
        let mut buffer = HostBuffer(buffer);
        buffer.bytes().fill(0);
        Ok(buffer)
    }
}

pub struct HostBuffer(pub RafxBuffer);

impl HostBuffer {
    pub fn bytes(&mut self) -> &mut [u8] {
        let start = self.0.mapped_memory().expect("the buffer is always mapped");
        // SAFETY: the mapping has this size and lives as long as the buffer, which is borrowed
        // mutably. Callers wait for the queue before they read what it wrote.
        unsafe { std::slice::from_raw_parts_mut(start, self.0.buffer_def().size as usize) }
    }
}

struct NoWindow;

// SAFETY: an empty handle is valid, and stands for no window.
unsafe impl HasRawWindowHandle for NoWindow {
    fn raw_window_handle(&self) -> RawWindowHandle {
        RawWindowHandle::Xcb(XcbWindowHandle::empty())
    }
}

// SAFETY: an empty handle is valid, and stands for no display.
unsafe impl HasRawDisplayHandle for NoWindow {
    fn raw_display_handle(&self) -> RawDisplayHandle {
        RawDisplayHandle::Xcb(XcbDisplayHandle::empty())
    }
}
