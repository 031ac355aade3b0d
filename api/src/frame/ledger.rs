//! Defers destruction until the GPU is done.
//!
//! All recording happens inside a numbered piece of [`Work`]. An object that is dropped can only
//! be in work that was opened before the drop, so it is destroyed once all such work has finished.
//! Nothing is counted per draw or per binding.

use std::any::Any;
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::thread::{self, ThreadId};

use ash::{khr, vk};
use gpu_allocator::vulkan::Allocation;
use parking_lot::{Condvar, Mutex};

use super::timelines::Timepoint;
use crate::Result;
use crate::device::Core;
use crate::error::ensure;

pub(crate) enum Garbage {
    Buffer(vk::Buffer),
    Image(vk::Image),
    View(vk::ImageView),
    Memory(Allocation),
    Sampler(vk::Sampler),
    Pipeline(vk::Pipeline),
    PipelineLayout(vk::PipelineLayout),
    SetLayout(vk::DescriptorSetLayout),
    PipelineCache(vk::PipelineCache),
    DescriptorPool(vk::DescriptorPool),
    CommandPool(vk::CommandPool),
    QueryPool(vk::QueryPool),
    Semaphore(vk::Semaphore),
    Swapchain(vk::SwapchainKHR),
    /// With the window, which must outlive it.
    Surface(vk::SurfaceKHR, Arc<dyn Any + Send + Sync>),
}

#[derive(Default)]
pub(crate) struct Ledger {
    books: Mutex<Books>,
    closed: Condvar,
}

struct Books {
    latest: u64,
    unfinished: VecDeque<(u64, Progress)>,
    garbage: VecDeque<(u64, Garbage)>,
}

impl Default for Books {
    fn default() -> Self {
        // A later device may get this one's address, and must not take its ring data or command lists.
        let latest = RandomState::new().hash_one(()) >> 1;
        Self { latest, unfinished: VecDeque::new(), garbage: VecDeque::new() }
    }
}

#[derive(Clone, Copy)]
enum Progress {
    Open(ThreadId),
    FinishedAt(Timepoint),
}

/// While this lives, nothing that was alive when it was opened is destroyed.
pub(crate) struct Work {
    pub core: Arc<Core>,
    pub serial: u64,
}

impl Work {
    pub fn open(core: &Arc<Core>) -> Self {
        let mut books = core.ledger.books.lock();
        books.latest += 1;
        let serial = books.latest;
        books.unfinished.push_back((serial, Progress::Open(thread::current().id())));
        Self { core: core.clone(), serial }
    }
}

impl Drop for Work {
    fn drop(&mut self) {
        let mut books = self.core.ledger.books.lock();
        if let Some((_, progress)) = books.unfinished.iter_mut().find(|(serial, _)| *serial == self.serial) {
            *progress = Progress::FinishedAt(self.core.timelines.submitted());
        }
        self.core.ledger.closed.notify_all();
    }
}

impl Books {
    fn progress(&self, serial: u64) -> Option<Progress> {
        self.unfinished.iter().find(|(other, _)| *other == serial).map(|(_, progress)| *progress)
    }
}

impl Core {
    pub fn bury(&self, garbage: Garbage) {
        let mut books = self.ledger.books.lock();
        let latest = books.latest;
        books.garbage.push_back((latest, garbage));
    }

    pub fn has_finished(&self, serial: u64) -> Result<bool> {
        let progress = self.ledger.books.lock().progress(serial);
        match progress {
            None => Ok(true),
            Some(Progress::Open(_)) => Ok(false),
            Some(Progress::FinishedAt(point)) => self.has_reached(point),
        }
    }

    pub fn wait_for_work(&self, serial: u64) -> Result {
        let mut books = self.ledger.books.lock();
        loop {
            match books.progress(serial) {
                None => return Ok(()),
                Some(Progress::Open(opener)) => {
                    ensure!(
                        opener != thread::current().id(),
                        "cannot wait for a frame that this thread is still recording"
                    );
                    self.ledger.closed.wait(&mut books);
                }
                Some(Progress::FinishedAt(point)) => {
                    drop(books);
                    return self.wait_for(point);
                }
            }
        }
    }

    pub fn collect_garbage(&self) -> Result {
        let mut books = self.ledger.books.lock();
        // No timeline can be read after a loss, yet a new device needs the old one's windows.
        let alive = self.check_alive();
        if alive.is_err() {
            for family in 0..self.adapter.queue_families.len() as u32 {
                // SAFETY: the queue is locked. The work of a device that is really lost counts as finished.
                let _ = unsafe { self.raw.queue_wait_idle(*self.lock_family(family)) };
            }
        }
        while let Some((_, Progress::FinishedAt(point))) = books.unfinished.front()
            && (alive.is_err() || self.has_reached(*point)?)
        {
            books.unfinished.pop_front();
        }
        let oldest_unfinished = books.unfinished.front().map_or(u64::MAX, |(serial, _)| *serial);
        // Under the lock, so that objects go in the order that they were buried.
        let mut windows = Vec::new();
        while let Some((_, garbage)) = books.garbage.pop_front_if(|(serial, _)| *serial < oldest_unfinished) {
            if let Garbage::Surface(_, window) = &garbage {
                windows.push(window.clone());
            }
            self.destroy(garbage);
        }
        // Dropping a window runs the game's code, which may drop a resource or wait for another thread.
        drop(books);
        drop(windows);
        alive
    }

    /// For an idle device that is being dropped.
    pub fn destroy_all_garbage(&mut self) {
        for (_, garbage) in std::mem::take(&mut self.ledger.books.get_mut().garbage) {
            self.destroy(garbage);
        }
    }

    fn destroy(&self, garbage: Garbage) {
        let (device, instance) = (&self.raw, &self.instance);
        // SAFETY: its owner buried it once, and all work that could use it has finished.
        unsafe {
            match garbage {
                Garbage::Buffer(raw) => device.destroy_buffer(raw, None),
                Garbage::Image(raw) => device.destroy_image(raw, None),
                Garbage::View(raw) => device.destroy_image_view(raw, None),
                Garbage::Sampler(raw) => device.destroy_sampler(raw, None),
                Garbage::Pipeline(raw) => device.destroy_pipeline(raw, None),
                Garbage::PipelineLayout(raw) => device.destroy_pipeline_layout(raw, None),
                Garbage::SetLayout(raw) => device.destroy_descriptor_set_layout(raw, None),
                Garbage::PipelineCache(raw) => device.destroy_pipeline_cache(raw, None),
                Garbage::DescriptorPool(raw) => device.destroy_descriptor_pool(raw, None),
                Garbage::CommandPool(raw) => device.destroy_command_pool(raw, None),
                Garbage::QueryPool(raw) => device.destroy_query_pool(raw, None),
                Garbage::Semaphore(raw) => device.destroy_semaphore(raw, None),
                Garbage::Swapchain(raw) => {
                    khr::swapchain::Device::new(&instance.raw, device).destroy_swapchain(raw, None)
                }
                Garbage::Surface(raw, window) => {
                    khr::surface::Instance::new(&instance.entry, &instance.raw).destroy_surface(raw, None);
                    drop(window);
                }
                Garbage::Memory(allocation) => {
                    if let Err(error) = self.allocator.lock().free(allocation) {
                        tracing::error!("freeing device memory: {error}");
                    }
                }
            }
        }
    }
}
