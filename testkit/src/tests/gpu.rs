//! A validated device made with ash alone. Dropping it destroys what its helpers created.

use std::{
    ffi::{CStr, CString, c_void},
    ops::Deref,
    sync::Mutex,
};

use ash::{ext, khr, prelude::VkResult, vk};

use crate::{Counters, Driver, Faults, TestDevice, TestDeviceBuilder, loader, protocol::settings::LAYER_NAME};

pub const GRAPHICS: u32 = 0;
pub const COMPUTE: u32 = 1;
pub const TRANSFER: u32 = 2;
pub const BYTES: u64 = 256;

type Cleanup = Box<dyn FnOnce(&ash::Device) + Send>;

pub struct Gpu {
    pub entry: ash::Entry,
    pub instance: ash::Instance,
    pub physical: vk::PhysicalDevice,
    pub faults: Faults,
    device: ash::Device,
    messenger: vk::DebugUtilsMessengerEXT,
    errors: Box<Mutex<Vec<String>>>,
    cleanups: Mutex<Vec<Cleanup>>,
}

#[derive(Clone, Copy)]
pub struct Buffer {
    pub raw: vk::Buffer,
    pub memory: vk::DeviceMemory,
    mapped: usize,
}

impl Buffer {
    pub fn read(self) -> u32 {
        unsafe { (self.mapped as *const u32).read_volatile() }
    }

    pub fn write(self, value: u32) {
        unsafe { (self.mapped as *mut u32).write_volatile(value) }
    }
}

unsafe extern "system" fn collect(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    errors: *mut c_void,
) -> vk::Bool32 {
    let (data, errors) = unsafe { (&*data, &*errors.cast::<Mutex<Vec<String>>>()) };
    let text = unsafe { format!("{:?}: {:?}", data.message_id_name_as_c_str(), data.message_as_c_str()) };
    errors.lock().unwrap().push(text);
    vk::FALSE
}

impl Gpu {
    pub fn new(driver: Driver, options: impl FnOnce(TestDeviceBuilder) -> TestDeviceBuilder) -> Self {
        let (name, faults) = options(TestDevice::builder(driver)).prepare().unwrap();
        let (name, layer) = (CString::new(name).unwrap(), CString::new(LAYER_NAME).unwrap());
        let application = vk::ApplicationInfo::default().application_name(&name).api_version(vk::API_VERSION_1_3);
        let layers = [loader::VALIDATION.as_ptr(), layer.as_ptr()];
        let extensions = [ext::debug_utils::NAME, khr::surface::NAME, ext::headless_surface::NAME].map(CStr::as_ptr);
        let info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_layer_names(&layers)
            .enabled_extension_names(&extensions);
        let errors = Box::<Mutex<Vec<String>>>::default();
        let listener = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(collect))
            .user_data((&raw const *errors).cast_mut().cast());
        unsafe {
            let entry = ash::Entry::load().unwrap();
            let instance = entry.create_instance(&info, None).unwrap();
            let debug = ext::debug_utils::Instance::new(&entry, &instance);
            let messenger = debug.create_debug_utils_messenger(&listener, None).unwrap();
            let is_wanted = |&physical: &vk::PhysicalDevice| {
                let properties = instance.get_physical_device_properties(physical);
                let name = properties.device_name_as_c_str().unwrap().to_string_lossy();
                name.to_lowercase().contains(driver.adapter())
            };
            let all = instance.enumerate_physical_devices().unwrap();
            let physical = all.into_iter().find(is_wanted).expect("the driver");
            let device = create_device(&instance, physical);
            Self { entry, instance, physical, faults, device, messenger, errors, cleanups: Mutex::default() }
        }
    }

    pub fn counters(&self) -> Counters {
        Counters::read(&self.faults.0)
    }

    pub fn take_errors(&self) -> String {
        std::mem::take(&mut *self.errors.lock().unwrap()).join("\n")
    }

    pub fn later(&self, cleanup: impl FnOnce(&ash::Device) + Send + 'static) {
        self.cleanups.lock().unwrap().push(Box::new(cleanup));
    }

    pub fn queue(&self, family: u32) -> vk::Queue {
        unsafe { self.get_device_queue(family, 0) }
    }

    pub fn allocate(&self, size: u64, memory_type: u32) -> VkResult<vk::DeviceMemory> {
        let info = vk::MemoryAllocateInfo::default().allocation_size(size).memory_type_index(memory_type);
        let memory = unsafe { self.allocate_memory(&info, None)? };
        self.later(move |device| unsafe { device.free_memory(memory, None) });
        Ok(memory)
    }

    /// Mapped, zeroed and shared by all families.
    pub fn buffer(&self, memory_type: u32) -> Buffer {
        let families = unsafe { self.instance.get_physical_device_queue_family_properties(self.physical) };
        let families: Vec<_> = (0..families.len() as u32).collect();
        let sharing = [vk::SharingMode::EXCLUSIVE, vk::SharingMode::CONCURRENT];
        let info = vk::BufferCreateInfo::default()
            .size(BYTES)
            .usage(vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST)
            .sharing_mode(sharing[usize::from(families.len() > 1)])
            .queue_family_indices(&families);
        unsafe {
            let raw = self.create_buffer(&info, None).unwrap();
            let memory = self.allocate(self.get_buffer_memory_requirements(raw).size, memory_type).unwrap();
            self.later(move |device| device.destroy_buffer(raw, None));
            self.bind_buffer_memory(raw, memory, 0).unwrap();
            let mapped = self.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()).unwrap() as usize;
            let buffer = Buffer { raw, memory, mapped };
            buffer.write(0);
            buffer
        }
    }

    pub fn semaphore(&self, kind: vk::SemaphoreType) -> vk::Semaphore {
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(kind);
        let info = vk::SemaphoreCreateInfo::default().push_next(&mut kind);
        let semaphore = unsafe { self.create_semaphore(&info, None).unwrap() };
        self.later(move |device| unsafe { device.destroy_semaphore(semaphore, None) });
        semaphore
    }

    pub fn timeline(&self) -> vk::Semaphore {
        self.semaphore(vk::SemaphoreType::TIMELINE)
    }

    pub fn fence(&self) -> vk::Fence {
        let fence = unsafe { self.create_fence(&Default::default(), None).unwrap() };
        self.later(move |device| unsafe { device.destroy_fence(fence, None) });
        fence
    }

    pub fn record(&self, family: u32, record: impl FnOnce(vk::CommandBuffer)) -> vk::CommandBuffer {
        unsafe {
            let info = vk::CommandPoolCreateInfo::default().queue_family_index(family);
            let pool = self.create_command_pool(&info, None).unwrap();
            self.later(move |device| device.destroy_command_pool(pool, None));
            let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
            let commands = self.allocate_command_buffers(&info).unwrap()[0];
            self.begin_command_buffer(commands, &Default::default()).unwrap();
            record(commands);
            self.end_command_buffer(commands).unwrap();
            commands
        }
    }

    pub fn fill(&self, family: u32, buffer: Buffer, value: u32) -> vk::CommandBuffer {
        self.record(family, |commands| unsafe { self.cmd_fill_buffer(commands, buffer.raw, 0, BYTES, value) })
    }

    pub fn copy(&self, family: u32, from: Buffer, to: Buffer) -> vk::CommandBuffer {
        let whole = [vk::BufferCopy::default().size(BYTES)];
        self.record(family, |commands| unsafe { self.cmd_copy_buffer(commands, from.raw, to.raw, &whole) })
    }

    pub fn submit(
        &self,
        family: u32,
        waits: &[(vk::Semaphore, u64)],
        commands: &[vk::CommandBuffer],
        signals: &[(vk::Semaphore, u64)],
    ) -> VkResult<()> {
        let describe = |&(semaphore, value): &(vk::Semaphore, u64)| {
            vk::SemaphoreSubmitInfo::default()
                .semaphore(semaphore)
                .value(value)
                .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)
        };
        let [waits, signals]: [Vec<_>; 2] = [waits, signals].map(|list| list.iter().map(describe).collect());
        let commands: Vec<_> =
            commands.iter().map(|&one| vk::CommandBufferSubmitInfo::default().command_buffer(one)).collect();
        let info = vk::SubmitInfo2::default()
            .wait_semaphore_infos(&waits)
            .command_buffer_infos(&commands)
            .signal_semaphore_infos(&signals);
        unsafe { self.queue_submit2(self.queue(family), &[info], vk::Fence::null()) }
    }

    pub fn wait(&self, timeline: vk::Semaphore, value: u64, timeout: u64) -> VkResult<()> {
        let (timelines, values) = ([timeline], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&timelines).values(&values);
        unsafe { self.wait_semaphores(&info, timeout) }
    }

    pub fn idle(&self) {
        unsafe { self.device_wait_idle().unwrap() }
    }

    pub fn destroy_everything(&self) {
        let _ = unsafe { self.device_wait_idle() };
        let cleanups = std::mem::take(&mut *self.cleanups.lock().unwrap());
        cleanups.into_iter().rev().for_each(|cleanup| cleanup(&self.device));
    }
}

fn create_device(instance: &ash::Instance, physical: vk::PhysicalDevice) -> ash::Device {
    let families = unsafe { instance.get_physical_device_queue_family_properties(physical) };
    let queue = |family| vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0]);
    let queues: Vec<_> = (0..families.len() as u32).map(queue).collect();
    let mut timelines = vk::PhysicalDeviceVulkan12Features::default().timeline_semaphore(true);
    let mut sync2 = vk::PhysicalDeviceSynchronization2Features::default().synchronization2(true);
    let extensions = [khr::swapchain::NAME, khr::synchronization2::NAME].map(CStr::as_ptr);
    let info = vk::DeviceCreateInfo::default()
        .queue_create_infos(&queues)
        .enabled_extension_names(&extensions)
        .push_next(&mut timelines)
        .push_next(&mut sync2);
    unsafe { instance.create_device(physical, &info, None).unwrap() }
}

impl Deref for Gpu {
    type Target = ash::Device;

    fn deref(&self) -> &ash::Device {
        &self.device
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.take_errors());
            std::mem::forget(std::mem::take(&mut self.errors));
            return;
        }
        self.destroy_everything();
        unsafe {
            self.device.destroy_device(None);
            let debug = ext::debug_utils::Instance::new(&self.entry, &self.instance);
            debug.destroy_debug_utils_messenger(self.messenger, None);
            self.instance.destroy_instance(None);
        }
        assert_eq!(self.take_errors(), "");
    }
}
