//! A device and everything that the layer remembers about it.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use super::{
    instance::{Instance, take_link},
    memory::Allocation,
    next::{self, DeviceCommands},
    objects::Lifecycles,
    pose,
    queries::QueryPool,
    queues::Queues,
    registry::{Registry, key},
    schedule::Schedule,
    swapchain::Swapchain,
    sys::*,
};
use crate::protocol::control::{Control, ObjectKind};

static DEVICES: Registry<Device> = Registry::new();

pub struct Device {
    pub handle: Dispatchable,
    pub instance: Arc<Instance>,
    pub proc_addr: GetProcAddr,
    pub next: DeviceCommands,
    pub lifecycles: Lifecycles,
    pub queues: Queues,
    /// Its lock also guards every use of the driver's queues.
    pub schedule: Mutex<Schedule>,
    pub lost: AtomicBool,
    pub memory: Mutex<BTreeMap<Handle, Allocation>>,
    pub swapchains: Mutex<BTreeMap<Handle, Swapchain>>,
    pub query_pools: Mutex<BTreeMap<Handle, QueryPool>>,
    /// How many command buffers or descriptor sets each pool holds.
    pub pooled: Mutex<BTreeMap<(usize, Handle), u64>>,
}

impl Device {
    /// From a device or one of its queues.
    pub unsafe fn of(handle: Dispatchable) -> Arc<Self> {
        DEVICES.get(key(handle)).expect("a device made through this layer")
    }

    pub fn control(&self) -> &Control {
        &self.instance.control
    }

    pub fn is_lost(&self) -> bool {
        self.lost.load(SeqCst)
    }

    /// Creates an object beneath, and counts it.
    pub unsafe fn create(&self, kind: ObjectKind, info: Opaque, host: Opaque, out: *mut Handle) -> Status {
        let status = self.lifecycles.create(kind)(self.handle, info, host, out);
        self.control().created(kind, u64::from(status == SUCCESS));
        status
    }

    /// Destroys an object beneath, and counts it.
    pub unsafe fn destroy(&self, kind: ObjectKind, object: Handle, host: Opaque) {
        self.lifecycles.destroy(kind)(self.handle, object, host);
        self.control().destroyed(kind, u64::from(object != 0));
    }
}

pub unsafe extern "system" fn create(
    physical: Dispatchable,
    info: *const DeviceCreateInfo,
    host: Opaque,
    out: *mut Dispatchable,
) -> Status {
    type Create = unsafe extern "system" fn(Dispatchable, *const DeviceCreateInfo, Opaque, *mut Dispatchable) -> Status;

    let instance = Instance::of(physical);
    let Some(link) = take_link(info.cast(), LOADER_DEVICE_CREATE_INFO) else {
        return INITIALIZATION_FAILED;
    };
    if pose::asks_for_lacking_feature(&instance, &*info) {
        return FEATURE_NOT_PRESENT;
    }
    let asked = array((*info).queues, (*info).queue_count);
    let emulated = instance.settings.families().is_some();
    let only_queue = asked.first().map(|&first| QueueCreateInfo { family: 0, count: 1, ..first });
    let mut beneath = *info;
    if emulated && let Some(queue) = &only_queue {
        beneath.queue_count = 1;
        beneath.queues = queue;
    }
    let create = next::load((*link).instance_proc_addr, instance.handle, "CreateDevice");
    let proc_addr = std::mem::transmute::<Function, GetProcAddr>((*link).device_proc_addr);
    let status = std::mem::transmute::<Function, Create>(create)(physical, &beneath, host, out);
    if status != SUCCESS {
        return status;
    }
    let handle = *out;
    let next = DeviceCommands::load(proc_addr, handle);
    let queues = Queues::new(handle, &next, asked, emulated);
    let device = Device {
        handle,
        proc_addr,
        next,
        lifecycles: Lifecycles::load(proc_addr, handle),
        schedule: Mutex::new(Schedule::new(queues.len(), instance.settings.shuffle)),
        queues,
        instance,
        lost: AtomicBool::new(false),
        memory: Mutex::default(),
        swapchains: Mutex::default(),
        query_pools: Mutex::default(),
        pooled: Mutex::default(),
    };
    device.control().devices.fetch_add(1, SeqCst);
    DEVICES.insert(key(handle), Arc::new(device));
    SUCCESS
}

pub unsafe extern "system" fn destroy(handle: Dispatchable, host: Opaque) {
    if let Some(device) = DEVICES.remove(key(handle)) {
        device.next.destroy(handle, host);
        device.control().devices.fetch_sub(1, SeqCst);
    }
}
