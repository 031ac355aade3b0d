//! An instance and its settings.

use std::{ffi::CStr, sync::Arc};

use super::{
    entry::CONTROLS,
    next::{self, InstanceCommands},
    registry::{Registry, key},
    sys::*,
};
use crate::protocol::{
    control::Control,
    features::Feature,
    settings::{NAME_PREFIX, Settings, VARIABLE},
};

static INSTANCES: Registry<Instance> = Registry::new();

pub struct Instance {
    pub handle: Dispatchable,
    pub proc_addr: GetProcAddr,
    pub next: InstanceCommands,
    pub settings: Settings,
    pub lacks: Vec<Feature>,
    pub control: Arc<Control>,
}

impl Instance {
    /// From an instance or one of its physical devices.
    pub unsafe fn of(handle: Dispatchable) -> Arc<Self> {
        INSTANCES.get(key(handle)).expect("an instance made through this layer")
    }
}

/// Takes this layer's link off the loader's list, leaving the rest for the layers beneath.
pub unsafe fn take_link(first: *const Header, kind: i32) -> Option<*const LayerLink> {
    let info = chain(first)
        .filter(|&link| (*link).kind == kind)
        .map(|link| link.cast::<LayerCreateInfo>())
        .find(|&info| (*info).function == 0)?;
    let link = (*info).link;
    (*info).link = (*link).next;
    Some(link)
}

unsafe fn settings(info: *const InstanceCreateInfo) -> Result<Settings, String> {
    let name = (*info).application.as_ref().map(|application| application.body);
    let name = name.filter(|name| !name.is_null()).map(|name| CStr::from_ptr(name));
    match name.and_then(|name| name.to_str().ok()?.strip_prefix(NAME_PREFIX)) {
        Some(text) => text.parse(),
        None => std::env::var(VARIABLE).unwrap_or_default().parse(),
    }
}

pub unsafe extern "system" fn create(info: *const InstanceCreateInfo, host: Opaque, out: *mut Dispatchable) -> Status {
    type Create = unsafe extern "system" fn(*const InstanceCreateInfo, Opaque, *mut Dispatchable) -> Status;

    let settings = match settings(info) {
        Ok(settings) => settings,
        Err(cause) => {
            // A status cannot carry the cause, and a foreign process has no other channel.
            eprintln!("{VARIABLE}: {cause}");
            return INITIALIZATION_FAILED;
        }
    };
    let Some(link) = take_link(info.cast(), LOADER_INSTANCE_CREATE_INFO) else {
        return INITIALIZATION_FAILED;
    };
    let proc_addr = (*link).instance_proc_addr;
    let create = std::mem::transmute::<Function, Create>(next::load(proc_addr, 0, "CreateInstance"));
    let status = create(info, host, out);
    if status == SUCCESS {
        let control = settings.control.and_then(|id| CONTROLS.get(id as usize));
        let instance = Instance {
            handle: *out,
            proc_addr,
            next: InstanceCommands::load(proc_addr, *out),
            lacks: settings.lacks.iter().filter_map(|name| Feature::named(name)).collect(),
            control: control.unwrap_or_default(),
            settings,
        };
        INSTANCES.insert(key(*out), Arc::new(instance));
    }
    status
}

pub unsafe extern "system" fn destroy(handle: Dispatchable, host: Opaque) {
    if let Some(instance) = INSTANCES.remove(key(handle)) {
        instance.next.destroy(handle, host);
    }
}
