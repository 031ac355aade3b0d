//! Surfaces, from a window or with none.

use std::any::Any;
use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;

use ash::{ext, khr, vk};
use raw_window_handle::{
    HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle, XcbDisplayHandle, XcbWindowHandle,
};

use crate::device::Core;
use crate::frame::Garbage;
use crate::{Error, ErrorKind, Result};

pub(super) struct Surface {
    pub core: Arc<Core>,
    pub raw: vk::SurfaceKHR,
    pub calls: khr::surface::Instance,
    window: Arc<dyn Any + Send + Sync>,
    headless: bool,
}

impl Surface {
    pub fn of_window<W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static>(
        core: &Arc<Core>,
        window: Arc<W>,
    ) -> Result<Self> {
        let mut handles = (
            window.display_handle().map_err(Error::other)?.as_raw(),
            window.window_handle().map_err(Error::other)?.as_raw(),
        );
        if core.instance.has_extension(khr::xcb_surface::NAME) {
            handles = as_xcb(handles).unwrap_or(handles);
        }
        for name in ash_window::enumerate_required_extensions(handles.0)? {
            // SAFETY: the names are static C strings.
            require(core, unsafe { std::ffi::CStr::from_ptr(*name) })?;
        }
        // SAFETY: the extensions are enabled, and the surface keeps the window alive.
        let raw = unsafe {
            ash_window::create_surface(&core.instance.entry, &core.instance.raw, handles.0, handles.1, None)
        }?;
        Ok(Self::new(core, raw, Some(window)))
    }

    pub fn headless(core: &Arc<Core>) -> Result<Self> {
        require(core, ext::headless_surface::NAME)?;
        let calls = ext::headless_surface::Instance::new(&core.instance.entry, &core.instance.raw);
        // SAFETY: the extension is enabled.
        let raw = unsafe { calls.create_headless_surface(&Default::default(), None) }?;
        Ok(Self::new(core, raw, None))
    }

    fn new(core: &Arc<Core>, raw: vk::SurfaceKHR, window: Option<Arc<dyn Any + Send + Sync>>) -> Self {
        Self {
            core: core.clone(),
            raw,
            calls: khr::surface::Instance::new(&core.instance.entry, &core.instance.raw),
            headless: window.is_none(),
            window: window.unwrap_or_else(|| Arc::new(())),
        }
    }

    /// The graphics family if it can present here, else any that can.
    pub fn present_family(&self) -> Result<u32> {
        let adapter = &self.core.adapter;
        if adapter.has_extension(khr::swapchain::NAME) {
            for family in std::iter::once(self.core.families[0]).chain(0..adapter.queue_families.len() as u32) {
                // SAFETY: the family exists, and the surface is alive.
                if unsafe { self.calls.get_physical_device_surface_support(adapter.raw, family, self.raw) }? {
                    return Ok(family);
                }
            }
        }
        Err(Error::new(ErrorKind::Unsupported, format_args!("{} cannot present to this window", adapter.name)))
    }

    pub fn capabilities(&self) -> Result<vk::SurfaceCapabilitiesKHR> {
        // SAFETY: the surface is alive, and the device supports it.
        let mut found =
            unsafe { self.calls.get_physical_device_surface_capabilities(self.core.adapter.raw, self.raw) }?;
        // A headless surface takes its size from its swapchain, though SwiftShader claims 1280x720.
        if self.headless && found.min_image_extent != found.max_image_extent {
            found.current_extent = vk::Extent2D { width: u32::MAX, height: u32::MAX };
        }
        Ok(found)
    }
}

impl Drop for Surface {
    fn drop(&mut self) {
        self.core.bury(Garbage::Surface(self.raw, std::mem::replace(&mut self.window, Arc::new(()))));
    }
}

fn require(core: &Core, extension: &std::ffi::CStr) -> Result {
    if core.instance.has_extension(extension) {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Unsupported,
        format_args!("no Vulkan driver has {}, which this window needs", extension.to_string_lossy()),
    ))
}

/// Every X11 driver takes an XCB window, while SwiftShader takes no Xlib one.
fn as_xcb(handles: (RawDisplayHandle, RawWindowHandle)) -> Option<(RawDisplayHandle, RawWindowHandle)> {
    let (RawDisplayHandle::Xlib(display), RawWindowHandle::Xlib(window)) = handles else { return None };
    // SAFETY: this is the function's documented signature, and the display is alive. The connection
    // belongs to the display, so it outlives the library.
    let connection = unsafe {
        let library = libloading::Library::new("libX11-xcb.so.1").ok()?;
        library.get::<unsafe extern "C" fn(*mut c_void) -> *mut c_void>(b"XGetXCBConnection\0").ok()?(
            display.display?.as_ptr(),
        )
    };
    let display = XcbDisplayHandle::new(Some(NonNull::new(connection)?), display.screen);
    Some((display.into(), XcbWindowHandle::new((window.window as u32).try_into().ok()?).into()))
}
