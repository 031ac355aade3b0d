//! Showing frames in a window.

mod chain;
mod presenter;
mod surface;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk;
use parking_lot::Mutex;
use raw_window_handle::{HasDisplayHandle, HasWindowHandle};

use self::presenter::Presenter;
use self::surface::Surface;
use crate::error::ensure;
use crate::{Device, GpuFrame, Image, Result, Size};

/// When a finished frame reaches the display. A mode that the window lacks falls back to the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PresentMode {
    /// At each refresh, in order.
    #[default]
    Vsync,
    /// The newest at each refresh, without holding rendering back.
    Mailbox,
    /// At once, with tearing.
    Immediate,
}

#[derive(Clone, Copy, PartialEq)]
struct Settings {
    size: Size,
    mode: PresentMode,
}

/// The sRGB images of a window. Clones share them, so the game can resize while a render thread presents.
#[derive(Clone)]
pub struct Swapchain(Arc<Shared>);

struct Shared {
    /// Apart from the presenter, so that the game never waits on an acquire.
    settings: Mutex<Settings>,
    format: vk::Format,
    /// Whether a [`SwapchainImage`] is out.
    lent: AtomicBool,
    presenter: Mutex<Presenter>,
    // Last, so that the window is let go of as soon as the presenter has been dropped.
    device: CollectOnDrop,
}

struct CollectOnDrop(Device);

impl Drop for CollectOnDrop {
    fn drop(&mut self) {
        let _ = self.0.wait_idle().or_else(|_| self.0.core().collect_garbage());
    }
}

impl Swapchain {
    /// A swapchain for a window whose inside is `size` pixels. It keeps the window alive.
    pub fn new<W>(device: &Device, window: Arc<W>, size: impl Into<Size>) -> Result<Self>
    where
        W: HasWindowHandle + HasDisplayHandle + Send + Sync + 'static,
    {
        Self::on(device, Surface::of_window(device.core(), window)?, size.into())
    }

    /// A swapchain that shows nothing, for tests. The driver needs `VK_EXT_headless_surface`.
    pub fn headless(device: &Device, size: impl Into<Size>) -> Result<Self> {
        Self::on(device, Surface::headless(device.core())?, size.into())
    }

    fn on(device: &Device, surface: Surface, size: Size) -> Result<Self> {
        let presenter = Presenter::new(device, surface)?;
        Ok(Self(Arc::new(Shared {
            settings: Mutex::new(Settings { size, mode: PresentMode::default() }),
            format: presenter.format,
            lent: AtomicBool::new(false),
            presenter: Mutex::new(presenter),
            device: CollectOnDrop(device.clone()),
        })))
    }

    /// Tells it the window's new size. While that is empty, there is no image to draw to.
    pub fn resize(&self, size: impl Into<Size>) {
        self.0.settings.lock().size = size.into();
    }

    /// The size that it was last told. A frame's image has the size that the window really has.
    pub fn size(&self) -> Size {
        self.0.settings.lock().size
    }

    /// Presents this way from the next frame.
    pub fn set_present_mode(&self, mode: PresentMode) {
        self.0.settings.lock().mode = mode;
    }

    /// The format of its images.
    pub fn format(&self) -> vk::Format {
        self.0.format
    }

    /// The image to draw `frame` to; `None` while the window is minimised or hidden.
    pub fn acquire(&self, frame: &GpuFrame) -> Result<Option<SwapchainImage>> {
        ensure!(*frame.device() == self.0.device.0, "the swapchain belongs to another device");
        let settings = *self.0.settings.lock();
        let mut presenter = self.0.presenter.lock();
        ensure!(
            !self.0.lent.load(Ordering::Acquire),
            "the swapchain's last image has been neither presented nor dropped"
        );
        let available = presenter.acquire(settings).map_err(|error| error.context("acquiring a swapchain image"))?;
        let (true, Some(held), Some(chain)) = (available, &presenter.held, &presenter.chain) else { return Ok(None) };
        self.0.lent.store(true, Ordering::Release);
        Ok(Some(SwapchainImage {
            image: chain.images[held.index as usize].clone(),
            acquired: (held.acquired.raw, AtomicBool::new(false)),
            presentable: (chain.presentable[held.index as usize].raw, AtomicBool::new(false)),
            frame: (Arc::as_ptr(frame.device().core()).addr(), frame.serial()),
            swapchain: self.clone(),
        }))
    }
}

impl PartialEq for Swapchain {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Swapchain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Swapchain({}, {:?})", self.size(), self.format())
    }
}

/// An acquired image, with undefined contents. If it is dropped unused, the next frame gets it.
#[derive(Debug)]
pub struct SwapchainImage {
    image: Image,
    /// Each semaphore, and whether a submission has it.
    acquired: (vk::Semaphore, AtomicBool),
    presentable: (vk::Semaphore, AtomicBool),
    frame: (usize, u64),
    swapchain: Swapchain,
}

impl SwapchainImage {
    /// The image.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The swapchain that it came from.
    pub fn swapchain(&self) -> &Swapchain {
        &self.swapchain
    }

    /// Shows it. Submitted work must have waited for it, left it in `PRESENT_SRC_KHR` and signalled it.
    pub fn present(self) -> Result {
        let submitted = [&self.acquired, &self.presentable].iter().all(|(_, taken)| taken.load(Ordering::Acquire));
        ensure!(submitted, "a swapchain image is presented, but no submission waited for it and signalled it");
        self.swapchain.0.presenter.lock().present(self.frame.1).map_err(|error| error.context("presenting"))
    }

    pub(crate) fn take_acquired(&self) -> Option<vk::Semaphore> {
        (!self.acquired.1.swap(true, Ordering::AcqRel)).then_some(self.acquired.0)
    }

    pub(crate) fn take_presentable(&self) -> Option<vk::Semaphore> {
        (!self.presentable.1.swap(true, Ordering::AcqRel)).then_some(self.presentable.0)
    }

    pub(crate) fn frame(&self) -> (usize, u64) {
        self.frame
    }
}

impl Drop for SwapchainImage {
    fn drop(&mut self) {
        let mut presenter = self.swapchain.0.presenter.lock();
        if presenter.held.is_some() && (*self.acquired.1.get_mut() || *self.presentable.1.get_mut()) {
            presenter.write_off();
        }
        self.swapchain.0.lent.store(false, Ordering::Release);
    }
}
