//! Makes both drivers and both layers visible to this process's Vulkan loader.

use std::{
    env, io,
    sync::{Once, OnceLock},
};

use ash::vk;
use stagger_api::LoaderEnvironment;

use crate::library::Library;

pub const VALIDATION: &std::ffi::CStr = c"VK_LAYER_KHRONOS_validation";

pub fn environment() -> io::Result<LoaderEnvironment> {
    Ok(LoaderEnvironment::new().swiftshader().validation().layer_folder(&Library::get()?.folder))
}

/// Acts once. `software` says that the caller needs drivers beyond any that the user has chosen.
pub fn prepare(software: bool) -> io::Result<()> {
    static PREPARED: OnceLock<Result<(), String>> = OnceLock::new();
    let apply = || {
        if software {
            widen_driver_choice()?;
            // Mesa's device-select layer looks for a display, and complains for every instance.
            // SAFETY: as below.
            unsafe { env::set_var("NODEVICE_SELECT", "1") };
        }
        // SAFETY: Rust's own readers of the environment take its lock. The readers in C are the
        // loader and the drivers, and every device of this crate waits for this call first.
        unsafe { environment()?.apply() }
    };
    let prepared = PREPARED.get_or_init(|| apply().map_err(|error: io::Error| error.to_string()));
    prepared.clone().map_err(io::Error::other)
}

/// Turns "only these drivers" into "these drivers too".
fn widen_driver_choice() -> io::Result<()> {
    const ADDED: &str = "VK_ADD_DRIVER_FILES";
    for name in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"] {
        if let Some(chosen) = env::var_os(name) {
            let lists = [Some(chosen), env::var_os(ADDED)];
            let all = env::join_paths(lists.iter().flatten().flat_map(env::split_paths));
            let all = all.map_err(io::Error::other)?;
            // SAFETY: as in `prepare`, which is the only caller.
            unsafe {
                env::set_var(ADDED, all);
                env::remove_var(name);
            }
        }
    }
    Ok(())
}

/// Leaves one instance alive, or the loader would load and unload every driver for every test.
/// A failure here is left for the real instance to report.
pub fn keep_libraries_loaded() {
    static KEPT: Once = Once::new();
    // SAFETY: the create info is valid, and the loader is never unloaded.
    KEPT.call_once(|| unsafe {
        if let Ok(entry) = ash::Entry::load() {
            let layers = [VALIDATION.as_ptr()];
            let info = vk::InstanceCreateInfo::default().enabled_layer_names(&layers);
            let _ = entry.create_instance(&info, None);
            std::mem::forget(entry);
        }
    });
}
