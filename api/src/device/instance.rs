//! The Vulkan instance, with its layers and its debug messenger.

use std::ffi::{CStr, CString};

use ash::{ext, khr, vk};

use super::{DeviceBuilder, ValidationLog};
use crate::{Error, ErrorKind, Result};

const VALIDATION_LAYER: &str = "VK_LAYER_KHRONOS_validation";

/// Enabled wherever present, so that a device needs no window until it is given one.
const OPTIONAL_EXTENSIONS: [&CStr; 10] = [
    ext::debug_utils::NAME,
    khr::portability_enumeration::NAME,
    khr::surface::NAME,
    khr::win32_surface::NAME,
    khr::xlib_surface::NAME,
    khr::xcb_surface::NAME,
    khr::wayland_surface::NAME,
    khr::android_surface::NAME,
    ext::metal_surface::NAME,
    ext::headless_surface::NAME,
];

pub(crate) struct Instance {
    pub raw: ash::Instance,
    pub log: ValidationLog,
    extensions: Vec<&'static CStr>,
    messenger: Option<vk::DebugUtilsMessengerEXT>,
    pub entry: ash::Entry,
}

impl Instance {
    pub fn new(entry: ash::Entry, options: &DeviceBuilder) -> Result<Self> {
        let layers = layer_names(&entry, options)?;
        // SAFETY: a query with no preconditions.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }?;
        let mut extensions = OPTIONAL_EXTENSIONS.to_vec();
        extensions.retain(|name| offered.iter().any(|offer| offer.extension_name_as_c_str() == Ok(name)));

        let name = c_string(&options.application_name);
        let application = vk::ApplicationInfo::default()
            .application_name(&name)
            .engine_name(c"Stagger")
            .api_version(vk::API_VERSION_1_3);
        let layer_pointers: Vec<_> = layers.iter().map(|name| name.as_ptr()).collect();
        let extension_pointers: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let mut info = vk::InstanceCreateInfo::default()
            .application_info(&application)
            .enabled_layer_names(&layer_pointers)
            .enabled_extension_names(&extension_pointers);
        if extensions.contains(&khr::portability_enumeration::NAME) {
            info.flags |= vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }

        // Without the second setting a race on a shader's storage write passes silently.
        let validation_layer = c_string(VALIDATION_LAYER);
        let on = vk::TRUE;
        let settings = [c"validate_sync", c"syncval_shader_accesses_heuristic"].map(|setting| vk::LayerSettingEXT {
            p_layer_name: validation_layer.as_ptr(),
            p_setting_name: setting.as_ptr(),
            ty: vk::LayerSettingTypeEXT::BOOL32,
            value_count: 1,
            p_values: (&raw const on).cast(),
            ..Default::default()
        });
        let mut settings = vk::LayerSettingsCreateInfoEXT::default().settings(&settings);
        let log = ValidationLog::default();
        let mut early_messenger = log.messenger_info();
        if options.validation {
            info = info.push_next(&mut settings).push_next(&mut early_messenger);
        }

        // SAFETY: all that `info` points to is alive, and the instance keeps `log`.
        let raw = unsafe { entry.create_instance(&info, None) }.map_err(|result| match result {
            vk::Result::ERROR_INCOMPATIBLE_DRIVER => no_driver("the Vulkan loader found no driver"),
            other => Error::from(other).context("creating the Vulkan instance"),
        })?;
        let mut instance = Self { raw, log, extensions, messenger: None, entry };
        if options.validation {
            let info = instance.log.messenger_info();
            // SAFETY: the loader provides debug utils wherever a layer can be loaded.
            instance.messenger = Some(unsafe { instance.debug_utils().create_debug_utils_messenger(&info, None) }?);
        }
        Ok(instance)
    }

    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.contains(&name)
    }

    fn debug_utils(&self) -> ext::debug_utils::Instance {
        ext::debug_utils::Instance::new(&self.entry, &self.raw)
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        // SAFETY: the device that owned this instance is gone, and its surfaces before it.
        unsafe {
            if let Some(messenger) = self.messenger {
                self.debug_utils().destroy_debug_utils_messenger(messenger, None);
            }
            self.raw.destroy_instance(None);
        }
    }
}

fn layer_names(entry: &ash::Entry, options: &DeviceBuilder) -> Result<Vec<CString>> {
    let validation = options.validation.then_some(VALIDATION_LAYER);
    let wanted: Vec<_> =
        validation.into_iter().chain(options.layers.iter().map(String::as_str)).map(c_string).collect();
    if wanted.is_empty() {
        return Ok(wanted);
    }
    // SAFETY: a query with no preconditions.
    let offered = unsafe { entry.enumerate_instance_layer_properties() }?;
    match wanted.iter().find(|name| !offered.iter().any(|offer| offer.layer_name_as_c_str() == Ok(name))) {
        None => Ok(wanted),
        Some(missing) => Err(Error::new(
            ErrorKind::NoDevice,
            format_args!(
                "the Vulkan layer {} was not found. Validation comes with the Vulkan SDK, and on Debian with \
                 `chromium-common`; `LoaderEnvironment` or VK_LAYER_PATH shows the loader where a layer is",
                missing.to_string_lossy()
            ),
        )),
    }
}

pub(super) fn no_driver(cause: impl std::fmt::Display) -> Error {
    let chosen = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"]
        .into_iter()
        .find_map(|variable| Some(format!(" ({variable} is set to {:?})", std::env::var_os(variable)?)))
        .unwrap_or_default();
    Error::new(
        ErrorKind::NoDevice,
        format_args!(
            "{cause}{chosen}. Stagger needs a Vulkan 1.3 driver: install your GPU's, or a software one \
             (on Debian: `apt-get install libvulkan1 mesa-vulkan-drivers`; elsewhere, the Vulkan SDK)"
        ),
    )
}

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}
