//! Command buffers and the pools that recycle them.

use std::ffi::CStr;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use ash::vk;

use super::{Barriers, CommandCounts, Commands, Permission};
use crate::error::ensure;
use crate::frame::{Garbage, PerFrame};
use crate::{Device, GpuFrame, GpuTimer, Queue, Result};

/// All that one thread needs to record: command pools, descriptor sets and a ring. Keep it across frames.
pub struct Recorder {
    pools: PerFrame<[Pool; 3]>,
    pub(super) commands: Commands,
    pub(super) barriers: Barriers,
    label: Vec<u8>,
}

#[derive(Default)]
struct Pool {
    raw: vk::CommandPool,
    buffers: Vec<vk::CommandBuffer>,
    used: usize,
}

/// A command buffer being recorded. Besides [`Commands`], it has what a render graph does for its
/// passes: barriers and rendering scopes.
pub struct Recording<'a> {
    pub(super) recorder: &'a mut Recorder,
    frame: &'a GpuFrame,
    open_labels: u32,
}

/// A finished command buffer, to submit once, in the frame that recorded it.
#[derive(Debug)]
pub struct CommandList {
    pub(crate) raw: vk::CommandBuffer,
    pub(crate) queue: Queue,
    pub(crate) frame: (usize, u64),
    counts: CommandCounts,
}

impl CommandList {
    /// How much it holds.
    pub fn counts(&self) -> CommandCounts {
        self.counts
    }
}

impl Recorder {
    /// A recorder; it allocates on first use.
    pub fn new(device: &Device) -> Self {
        Self {
            pools: PerFrame::default(),
            commands: Commands::new(device),
            barriers: Barriers::default(),
            label: Vec::new(),
        }
    }

    /// Starts a command buffer for `queue`.
    pub fn record<'a>(&'a mut self, frame: &'a GpuFrame, queue: Queue) -> Result<Recording<'a>> {
        let commands = &mut self.commands;
        let core = commands.device.core();
        if commands.descriptor_sets.enter(&commands.device, frame)? {
            commands.descriptor_sets.current().begin_frame();
            commands.pipelines.refresh();
        }
        commands.ring.begin(frame)?;
        if self.pools.enter(&commands.device, frame)? {
            for pool in self.pools.current().iter_mut().filter(|pool| pool.used > 0) {
                // SAFETY: the frame that last used this slot has finished.
                unsafe { core.raw.reset_command_pool(pool.raw, vk::CommandPoolResetFlags::empty()) }?;
                pool.used = 0;
            }
        }
        let pool = &mut self.pools.current()[queue.index()];
        // SAFETY: the pool belongs to this recorder alone, and the buffer is new or was reset with it.
        unsafe {
            if pool.raw == vk::CommandPool::null() {
                let info = vk::CommandPoolCreateInfo::default().flags(vk::CommandPoolCreateFlags::TRANSIENT);
                pool.raw =
                    core.raw.create_command_pool(&info.queue_family_index(core.families[queue.index()]), None)?;
                core.set_name(pool.raw, &format!("{queue:?} commands"));
            }
            if pool.used == pool.buffers.len() {
                let raw = core.raw.allocate_command_buffers(
                    &vk::CommandBufferAllocateInfo::default().command_pool(pool.raw).command_buffer_count(1),
                )?[0];
                core.set_name(raw, &format!("{queue:?} commands {}", pool.used));
                pool.buffers.push(raw);
            }
            commands.raw = pool.buffers[pool.used];
            pool.used += 1;
            core.raw.begin_command_buffer(
                commands.raw,
                &vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT),
            )?;
        }
        commands.frame = (Arc::as_ptr(core).addr(), frame.serial());
        commands.queue = queue;
        commands.counts = CommandCounts::default();
        (commands.pipeline, commands.rendering, commands.error) = (None, None, None);
        commands.raw();
        let mut recording = Recording { recorder: self, frame, open_labels: 0 };
        recording.begin_pass();
        Ok(recording)
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        let core = self.commands.device.core();
        self.pools.all().flatten().for_each(|pool| core.bury(Garbage::CommandPool(pool.raw)));
        self.commands.descriptor_sets.all().for_each(|sets| sets.bury(core));
    }
}

impl Recording<'_> {
    /// Forgets the bindings, push constants and restrictions of the pass before.
    #[inline]
    #[doc(hidden)]
    pub fn begin_pass(&mut self) {
        self.bindings.clear();
        self.permissions.enforced = false;
        self.permissions.refused = None;
    }

    /// Until the next pass, allows only these accesses, and reads of static resources.
    #[doc(hidden)]
    pub fn restrict(&mut self, permissions: impl IntoIterator<Item = Permission>) {
        self.permissions.enforced = true;
        self.permissions.granted.clear();
        self.permissions.granted.extend(permissions);
        self.pipeline = None;
        self.geometry = Default::default();
    }

    /// Refuses bindings in set 0, until it is unlocked or the next pass begins.
    #[doc(hidden)]
    #[inline]
    pub fn lock_set_zero(&mut self, locked: bool) {
        self.bindings.set_zero_is_locked = locked;
    }

    /// The id of the bound buffer or image that a draw or dispatch of this pass was refused for.
    #[doc(hidden)]
    pub fn refused_resource(&self) -> Option<u64> {
        self.permissions.refused
    }

    /// Opens a labelled region for tools such as RenderDoc, if one is attached.
    #[inline]
    pub fn begin_label<'n>(&mut self, name: impl FnOnce() -> &'n str) {
        let Recorder { commands, label, .. } = &mut *self.recorder;
        if let Some(labels) = &commands.device.core().labels {
            label.clear();
            label.extend(name().bytes().chain([0]));
            let label =
                vk::DebugUtilsLabelEXT::default().label_name(CStr::from_bytes_until_nul(label).unwrap_or_default());
            // SAFETY: recording.
            unsafe { labels.cmd_begin_debug_utils_label(commands.raw, &label) };
            self.open_labels += 1;
        }
    }

    /// Closes the innermost labelled region.
    #[inline]
    pub fn end_label(&mut self) {
        if let Some(labels) = self.device.core().labels.as_ref().filter(|_| self.open_labels > 0) {
            // SAFETY: recording, with a region open.
            unsafe { labels.cmd_end_debug_utils_label(self.raw) };
            self.open_labels -= 1;
        }
    }

    /// Starts a span of `timer`, once a frame. It goes unmeasured on a queue with no timestamps,
    /// or inside multiview rendering.
    pub fn start_span(&mut self, timer: &GpuTimer, span: u32) -> Result {
        self.timestamp(timer, span, 0)
    }

    /// Ends a span of `timer`, once a frame.
    pub fn end_span(&mut self, timer: &GpuTimer, span: u32) -> Result {
        self.timestamp(timer, span, 1)
    }

    fn timestamp(&mut self, timer: &GpuTimer, span: u32, side: u32) -> Result {
        ensure!(
            timer.device == self.device && timer.serial == self.frame.serial() && span < timer.capacity,
            "the timer has no span {span} in this frame"
        );
        let core = self.device.core();
        let has_clock =
            core.adapter.queue_families[core.families[self.queue.index()] as usize].timestamp_valid_bits > 0;
        if has_clock && self.targets().is_none_or(|targets| targets.view_mask == 0) {
            // SAFETY: recording, and the query exists and was reset for this frame.
            unsafe {
                core.raw.cmd_write_timestamp2(
                    self.raw,
                    vk::PipelineStageFlags2::ALL_COMMANDS,
                    timer.pool,
                    span * 2 + side,
                )
            };
        }
        Ok(())
    }

    /// Ends the command buffer, with any rendering scope and labels that are open.
    pub fn finish(mut self) -> Result<CommandList> {
        self.check()?;
        self.end_rendering();
        while self.open_labels > 0 {
            self.end_label();
        }
        // SAFETY: recording, outside any scope.
        unsafe { self.vk().end_command_buffer(self.raw) }?;
        Ok(CommandList { raw: self.raw, queue: self.queue, frame: self.recorder.commands.frame, counts: self.counts })
    }
}

impl Deref for Recording<'_> {
    type Target = Commands;

    #[inline]
    fn deref(&self) -> &Commands {
        &self.recorder.commands
    }
}

impl DerefMut for Recording<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Commands {
        &mut self.recorder.commands
    }
}
