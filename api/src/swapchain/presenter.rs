//! Acquires and presents, and builds a new chain when the old one no longer fits.

use std::sync::Arc;

use ash::{khr, vk};

use super::Settings;
use super::chain::{Chain, ChainDesc, Semaphore, choose_format, choose_size};
use super::surface::Surface;
use crate::{Device, Queue, Result};

/// A hidden window may never give an image, and the render thread must still be able to stop.
const ACQUIRE_TIMEOUT_NANOS: u64 = 1_000_000_000;
/// A window being dragged can be out of date again at once; past this the frame goes without it.
const ACQUIRE_ATTEMPTS: u32 = 3;

pub(super) struct Presenter {
    pub chain: Option<Chain>,
    /// The image that has been acquired and not presented. A frame that is abandoned leaves it
    /// here for the next, since Vulkan 1.3 has no way to give it back.
    pub held: Option<Held>,
    /// Acquire semaphores, with the frame that last waited on each.
    spare: Vec<(Semaphore, u64)>,
    built_for: Option<Settings>,
    pub format: vk::Format,
    present_family: u32,
    calls: khr::swapchain::Device,
    surface: Arc<Surface>,
    device: Device,
}

pub(super) struct Held {
    pub index: u32,
    pub acquired: Semaphore,
}

impl Presenter {
    pub fn new(device: &Device, surface: Surface) -> Result<Self> {
        Ok(Self {
            chain: None,
            held: None,
            spare: Vec::new(),
            built_for: None,
            present_family: surface.present_family()?,
            format: choose_format(&surface)?,
            calls: khr::swapchain::Device::new(device.raw_instance(), device.raw()),
            surface: Arc::new(surface),
            device: device.clone(),
        })
    }

    /// Leaves an image in `held` if there is one to draw to.
    pub fn acquire(&mut self, settings: Settings) -> Result<bool> {
        for _ in 0..ACQUIRE_ATTEMPTS {
            if settings.size.is_empty() || (self.built_for != Some(settings) && !self.rebuild(settings)?) {
                return Ok(false);
            }
            let (None, Some(chain)) = (&self.held, &self.chain) else { return Ok(self.held.is_some()) };
            let core = self.device.core();
            let free = self.spare.iter().position(|(_, serial)| core.has_finished(*serial).unwrap_or(false));
            let acquired = match free {
                Some(index) => self.spare.swap_remove(index).0,
                None => Semaphore::new(core, "acquired")?,
            };
            // SAFETY: the chain is not retired, no image is held, and nothing waits on the semaphore.
            match unsafe {
                self.calls.acquire_next_image(chain.handle.raw, ACQUIRE_TIMEOUT_NANOS, acquired.raw, vk::Fence::null())
            } {
                Ok((index, _)) => {
                    self.held = Some(Held { index, acquired });
                    return Ok(true);
                }
                Err(result) => {
                    self.spare.push((acquired, 0));
                    match result {
                        vk::Result::ERROR_OUT_OF_DATE_KHR => self.built_for = None,
                        vk::Result::TIMEOUT | vk::Result::NOT_READY => return Ok(false),
                        other => return Err(core.note_failure(other)),
                    }
                }
            }
        }
        Ok(false)
    }

    /// The frame `serial` must have waited for the held image and signalled it presentable.
    pub fn present(&mut self, serial: u64) -> Result {
        let (Some(Held { index, acquired }), Some(chain)) = (self.held.take(), &self.chain) else { return Ok(()) };
        self.spare.push((acquired, serial));
        let core = self.device.core();
        core.check_alive()?;
        let (waits, chains, indices) = ([chain.presentable[index as usize].raw], [chain.handle.raw], [index]);
        let info = vk::PresentInfoKHR::default().wait_semaphores(&waits).swapchains(&chains).image_indices(&indices);
        // SAFETY: the image is acquired, its semaphore's signal is submitted, and the queue is locked.
        let outdated = match unsafe { self.calls.queue_present(*core.lock_family(self.present_family), &info) } {
            Ok(false) => false,
            // A rotated display stays suboptimal for ever, so only a new size is worth a new chain.
            Ok(true) => {
                let size = chain.images[0].size();
                choose_size(&self.surface.capabilities()?, size) != size
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            Err(other) => {
                self.built_for = None;
                return Err(core.note_failure(other));
            }
        };
        if outdated {
            self.built_for = None;
        }
        Ok(())
    }

    /// For a frame that waited for the held image and then failed: only a new chain frees the image.
    pub fn write_off(&mut self) {
        self.held = None;
        self.built_for = None;
    }

    fn rebuild(&mut self, settings: Settings) -> Result<bool> {
        let capabilities = self.surface.capabilities()?;
        let size = choose_size(&capabilities, settings.size);
        if size.is_empty() {
            return Ok(false);
        }
        self.built_for = None;
        self.quiesce()?;
        let desc = ChainDesc { size, format: self.format, mode: settings.mode, present_family: self.present_family };
        self.chain = Some(Chain::new(&self.surface, &self.calls, &capabilities, &desc, self.chain.take())?);
        self.built_for = Some(settings);
        Ok(true)
    }

    /// Presents signal nothing, so only an idle queue shows that their semaphores can be destroyed.
    fn quiesce(&mut self) -> Result {
        let core = self.device.core();
        core.check_alive()?;
        if let Some(held) = self.held.take() {
            let waits = [vk::SemaphoreSubmitInfo::default()
                .semaphore(held.acquired.raw)
                .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)];
            let queue = core.lock_family(core.families[Queue::Graphics.index()]);
            // SAFETY: the acquire will signal the semaphore, nothing else waits on it, and the queue is locked.
            unsafe {
                core.raw
                    .queue_submit2(
                        *queue,
                        &[vk::SubmitInfo2::default().wait_semaphore_infos(&waits)],
                        vk::Fence::null(),
                    )
                    .and_then(|()| core.raw.queue_wait_idle(*queue))
            }
            .map_err(|result| core.note_failure(result))?;
        }
        if self.chain.is_some() {
            // SAFETY: the queue is locked.
            unsafe { core.raw.queue_wait_idle(*core.lock_family(self.present_family)) }
                .map_err(|result| core.note_failure(result))?;
        }
        Ok(())
    }
}

impl Drop for Presenter {
    fn drop(&mut self) {
        if let Err(error) = self.quiesce() {
            tracing::debug!("closing a swapchain: {error}");
        }
    }
}
