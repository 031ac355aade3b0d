//! The commands of whatever lies beneath this layer.

use std::ffi::{CString, c_void};

use super::sys::*;

/// Looks a command up by its core name, then by the name that it had as an extension.
pub unsafe fn load(get: GetProcAddr, owner: Dispatchable, name: &str) -> Function {
    ["", "KHR"]
        .into_iter()
        .filter_map(|suffix| CString::new(format!("vk{name}{suffix}")).ok())
        .map(|name| get(owner, name.as_ptr()))
        .find(|function| !function.is_null())
        .unwrap_or(std::ptr::null())
}

macro_rules! commands {
    ($table:ident { $($method:ident = $name:ident($($arg:ident: $type:ty),*) $(-> $out:ty)?;)* }) => {
        pub struct $table {
            $($method: Option<unsafe extern "system" fn($($type),*) $(-> $out)?>,)*
        }

        #[allow(clippy::too_many_arguments, clippy::missing_transmute_annotations)]
        impl $table {
            pub unsafe fn load(get: GetProcAddr, owner: Dispatchable) -> Self {
                Self { $($method: std::mem::transmute(load(get, owner, stringify!($name))),)* }
            }

            $(pub unsafe fn $method(&self, $($arg: $type),*) $(-> $out)? {
                // A hook is handed out only where the command exists beneath.
                self.$method.expect(stringify!($name))($($arg),*)
            })*
        }
    };
}

commands!(InstanceCommands {
    destroy = DestroyInstance(i: Dispatchable, host: Opaque);
    properties = GetPhysicalDeviceProperties(p: Dispatchable, out: *mut Properties);
    properties2 = GetPhysicalDeviceProperties2(p: Dispatchable, out: *mut Chained<Properties>);
    features = GetPhysicalDeviceFeatures(p: Dispatchable, out: *mut u32);
    features2 = GetPhysicalDeviceFeatures2(p: Dispatchable, out: *mut Header);
    families = GetPhysicalDeviceQueueFamilyProperties(p: Dispatchable, n: *mut u32, out: *mut QueueFamily);
    format = GetPhysicalDeviceFormatProperties(p: Dispatchable, format: i32, out: *mut [u32; 3]);
    format2 = GetPhysicalDeviceFormatProperties2(p: Dispatchable, format: i32, out: *mut Chained<[u32; 3]>);
    image_format = GetPhysicalDeviceImageFormatProperties(
        p: Dispatchable, format: i32, kind: i32, tiling: i32, usage: u32, flags: u32, out: *mut c_void) -> Status;
    image_format2 = GetPhysicalDeviceImageFormatProperties2(
        p: Dispatchable, info: *const Chained<i32>, out: *mut c_void) -> Status;
    surface_support = GetPhysicalDeviceSurfaceSupport(
        p: Dispatchable, family: u32, surface: Handle, out: *mut u32) -> Status;
    surface = GetPhysicalDeviceSurfaceCapabilities(
        p: Dispatchable, surface: Handle, out: *mut SurfaceCapabilities) -> Status;
    surface2 = GetPhysicalDeviceSurfaceCapabilities2(
        p: Dispatchable, info: Opaque, out: *mut Chained<SurfaceCapabilities>) -> Status;
});

commands!(DeviceCommands {
    destroy = DestroyDevice(d: Dispatchable, host: Opaque);
    name_object = SetDebugUtilsObjectNameEXT(d: Dispatchable, info: *const Chained<i32>) -> Status;
    queue = GetDeviceQueue(d: Dispatchable, family: u32, index: u32, out: *mut Dispatchable);
    submit = QueueSubmit(q: Dispatchable, n: u32, infos: *const SubmitInfo, fence: Handle) -> Status;
    submit2 = QueueSubmit2(q: Dispatchable, n: u32, infos: *const SubmitInfo2, fence: Handle) -> Status;
    queue_idle = QueueWaitIdle(q: Dispatchable) -> Status;
    device_idle = DeviceWaitIdle(d: Dispatchable) -> Status;
    wait_fences = WaitForFences(d: Dispatchable, n: u32, fences: *const Handle, all: u32, timeout: u64) -> Status;
    fence_status = GetFenceStatus(d: Dispatchable, fence: Handle) -> Status;
    event_status = GetEventStatus(d: Dispatchable, event: Handle) -> Status;
    wait_semaphores = WaitSemaphores(d: Dispatchable, info: *const SemaphoreWaitInfo, timeout: u64) -> Status;
    semaphore_value = GetSemaphoreCounterValue(d: Dispatchable, semaphore: Handle, out: *mut u64) -> Status;
    signal = SignalSemaphore(d: Dispatchable, info: *const SemaphoreSignalInfo) -> Status;
    query_results = GetQueryPoolResults(
        d: Dispatchable, pool: Handle, first: u32, n: u32, size: usize, out: *mut u8, stride: u64, flags: u32) -> Status;

    allocate = AllocateMemory(d: Dispatchable, info: *const MemoryAllocateInfo, host: Opaque, out: *mut Handle) -> Status;
    map = MapMemory(d: Dispatchable, memory: Handle, offset: u64, size: u64, flags: u32, out: *mut *mut u8) -> Status;
    buffer_needs = GetBufferMemoryRequirements(d: Dispatchable, buffer: Handle, out: *mut MemoryRequirements);
    image_needs = GetImageMemoryRequirements(d: Dispatchable, image: Handle, out: *mut MemoryRequirements);
    buffer_needs2 = GetBufferMemoryRequirements2(d: Dispatchable, info: Opaque, out: *mut Chained<MemoryRequirements>);
    image_needs2 = GetImageMemoryRequirements2(d: Dispatchable, info: Opaque, out: *mut Chained<MemoryRequirements>);
    planned_buffer_needs = GetDeviceBufferMemoryRequirements(
        d: Dispatchable, info: Opaque, out: *mut Chained<MemoryRequirements>);
    planned_image_needs = GetDeviceImageMemoryRequirements(
        d: Dispatchable, info: Opaque, out: *mut Chained<MemoryRequirements>);

    graphics_pipelines = CreateGraphicsPipelines(
        d: Dispatchable, cache: Handle, n: u32, infos: Opaque, host: Opaque, out: *mut Handle) -> Status;
    compute_pipelines = CreateComputePipelines(
        d: Dispatchable, cache: Handle, n: u32, infos: Opaque, host: Opaque, out: *mut Handle) -> Status;
    allocate_commands = AllocateCommandBuffers(
        d: Dispatchable, info: *const CommandBufferAllocateInfo, out: *mut Dispatchable) -> Status;
    free_commands = FreeCommandBuffers(d: Dispatchable, pool: Handle, n: u32, buffers: *const Dispatchable);
    allocate_sets = AllocateDescriptorSets(
        d: Dispatchable, info: *const DescriptorSetAllocateInfo, out: *mut Handle) -> Status;
    free_sets = FreeDescriptorSets(d: Dispatchable, pool: Handle, n: u32, sets: *const Handle) -> Status;
    reset_sets = ResetDescriptorPool(d: Dispatchable, pool: Handle, flags: u32) -> Status;

    acquire = AcquireNextImage(
        d: Dispatchable, swapchain: Handle, timeout: u64, semaphore: Handle, fence: Handle, out: *mut u32) -> Status;
    acquire2 = AcquireNextImage2(d: Dispatchable, info: *const Chained<Handle>, out: *mut u32) -> Status;
    present = QueuePresent(q: Dispatchable, info: *const PresentInfo) -> Status;
});
