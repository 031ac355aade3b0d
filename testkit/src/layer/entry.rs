//! What the library exports, and which commands it intercepts.

use std::{
    ffi::{CStr, c_char},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
};

use super::{
    device::{self, Device},
    instance::{self, Instance},
    memory, objects, pose, queries, queues,
    registry::Registry,
    swapchain,
    sys::*,
    waits,
};
use crate::protocol::control::Control;

pub static CONTROLS: Registry<Control> = Registry::new();

#[unsafe(export_name = "vkNegotiateLoaderLayerInterfaceVersion")]
unsafe extern "system" fn negotiate(offer: *mut Negotiation) -> Status {
    if (*offer).version < 2 {
        return INITIALIZATION_FAILED;
    }
    (*offer).version = 2;
    (*offer).instance_proc_addr = instance_proc_addr;
    (*offer).device_proc_addr = device_proc_addr;
    (*offer).physical_proc_addr = std::ptr::null();
    SUCCESS
}

#[unsafe(no_mangle)]
unsafe extern "C" fn stagger_open_control(id: *mut u64) -> *const Control {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    *id = NEXT.fetch_add(1, SeqCst);
    let control = Arc::new(Control::default());
    let pointer = Arc::as_ptr(&control);
    CONTROLS.insert(*id as usize, control);
    pointer
}

#[unsafe(no_mangle)]
unsafe extern "C" fn stagger_close_control(id: u64) {
    CONTROLS.remove(id as usize);
}

/// A command's name without `vk` and `KHR`, so that a promoted command has one name.
unsafe fn short_name<'a>(name: *const c_char) -> &'a str {
    let name = CStr::from_ptr(name).to_str().unwrap_or_default();
    name.trim_start_matches("vk").trim_end_matches("KHR")
}

unsafe extern "system" fn instance_proc_addr(handle: Dispatchable, name: *const c_char) -> Function {
    let short = short_name(name);
    let always = hooks!(short, {
        "GetInstanceProcAddr" => instance_proc_addr,
        "GetDeviceProcAddr" => device_proc_addr,
        "CreateInstance" => instance::create,
        "DestroyInstance" => instance::destroy,
        "CreateDevice" => device::create,
    });
    if let Some(hook) = always {
        return hook;
    }
    if handle == 0 {
        return std::ptr::null();
    }
    let instance = Instance::of(handle);
    let beneath = (instance.proc_addr)(handle, name);
    // The loader asks the instance for the device commands of the debug extension.
    let hook = pose::hook(short, &instance.settings).or_else(|| queues::debug_hook(short, &instance.settings));
    hook.filter(|_| !beneath.is_null()).unwrap_or(beneath)
}

/// No `vkCmd*` is intercepted, so recording costs what it costs without the layer.
unsafe extern "system" fn device_proc_addr(handle: Dispatchable, name: *const c_char) -> Function {
    let short = short_name(name);
    let device = Device::of(handle);
    let settings = &device.instance.settings;
    let beneath = (device.proc_addr)(handle, name);
    let own = hooks!(short, {
        "GetDeviceProcAddr" => device_proc_addr,
        "DestroyDevice" => device::destroy,
    });
    let hook = own.or_else(|| queues::hook(short, settings)).or_else(|| queries::hook(short)).or_else(|| {
        // A process that only has its execution dropped pays for no bookkeeping.
        let watched = settings.control.is_some() || settings.families().is_some();
        watched.then_some(())?;
        waits::hook(short)
            .or_else(|| memory::hook(short, settings))
            .or_else(|| swapchain::hook(short))
            .or_else(|| objects::hook(short))
    });
    hook.filter(|_| !beneath.is_null()).unwrap_or(beneath)
}
