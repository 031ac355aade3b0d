//! The renderer and its thread.

mod builder;
mod by_hand;
mod cameras;
mod features;
mod handover;
#[cfg(test)]
mod handover_tests;
mod jobs;
mod modding;
mod packet;
mod render_side;
mod stats;
mod sync;
mod thread;

use std::any::{TypeId, type_name};
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;
use rayon::ThreadPool;
use stagger_api::{Device, Error, Result};

pub use builder::RendererBuilder;
pub use stats::FrameStats;

use self::features::in_job;
use self::jobs::Jobs;
use self::packet::{FramePacket, Settings};
use self::render_side::RenderSide;
use self::thread::RenderThread;
use crate::feature::ErasedExtract;
use crate::guard::guard;
use crate::mods::Mods;
use crate::phase::Registry;
use crate::{Feature, GraphOptions, GraphReport, PassTimes, Resources, Target, View};

/// Renders worlds of type `W`, on a render thread that runs one frame behind the simulation.
///
/// ```no_run
/// use stagger_framework::{Device, Format, ImageDesc, Renderer, View};
///
/// let device = Device::builder().build()?;
/// let screen = device.create_image("screen", &ImageDesc::new((640, 360), Format::R8G8B8A8_SRGB))?;
/// let mut renderer = Renderer::builder(&device)
///     .target(&screen)
///     .graph(|graph, frame| {
///         for view in frame.cameras() {
///             let mut target = graph.target(view);
///             graph.raster("clear").clear_color(&mut target, view.background()).finish();
///         }
///         Ok(())
///     })
///     .build()?;
/// renderer.render(&(), &[View::perspective(1.0, 0.1).background([0.1, 0.2, 0.4, 1.0])])?;
/// renderer.finish()?;
/// # Ok::<(), stagger_framework::Error>(())
/// ```
pub struct Renderer<W: ?Sized> {
    // First, so that it has stopped before the rest is dropped.
    thread: Option<RenderThread>,
    /// The game locks it only while the render thread is idle.
    side: Arc<Mutex<RenderSide>>,
    /// The packet for the next extract.
    packet: Option<FramePacket>,
    extracts: Vec<Extract<W>>,
    extract_jobs: Jobs,
    settings: Settings,
    resources: Resources,
    mods: Option<Mods>,
    results: Results,
    next_frame: u64,
    registry: Arc<Registry>,
    pool: Arc<ThreadPool>,
    device: Device,
}

struct Extract<W: ?Sized> {
    job: ErasedExtract<W>,
    feature: u16,
    error: Option<Error>,
}

/// What finished frames have sent back.
#[derive(Default)]
struct Results {
    errors: std::collections::VecDeque<Error>,
    stats: FrameStats,
    pass_times: PassTimes,
}

impl Results {
    fn collect(&mut self, packet: &mut FramePacket) {
        self.errors.extend(packet.error.take());
        self.stats = packet.stats.take().unwrap_or(self.stats);
        if packet.pass_times.frame() > self.pass_times.frame() {
            self.pass_times.copy_from(&packet.pass_times);
        }
    }

    /// The oldest error, with any others after it in its message.
    fn take_error(&mut self) -> Result {
        let first =
            self.errors.drain(..).reduce(|first, next| Error::new(first.kind(), format_args!("{first}; then {next}")));
        first.map_or(Ok(()), Err)
    }
}

impl<W: Sync + ?Sized> Renderer<W> {
    /// Starts putting a renderer together.
    pub fn builder(device: &Device) -> RendererBuilder<W> {
        RendererBuilder::new(device)
    }

    fn start(
        side: RenderSide,
        extracts: Vec<ErasedExtract<W>>,
        mut packets: Vec<FramePacket>,
        settings: Settings,
        mods: Option<Mods>,
    ) -> Result<Self> {
        let (registry, pool, device) =
            (side.frame.registry.clone(), side.frame.pool.clone(), side.frame.device.clone());
        let side = Arc::new(Mutex::new(side));
        let (thread, packet) = if packets.len() == 1 {
            (None, packets.pop())
        } else {
            let mut thread = RenderThread::start(side.clone(), packets)?;
            let packet = thread.with_end(|end| end.take())?;
            (Some(thread), Some(packet))
        };
        let extracts = (0..).zip(extracts).map(|(feature, job)| Extract { job, feature, error: None }).collect();
        Ok(Self {
            thread,
            side,
            packet,
            extracts,
            extract_jobs: Jobs::default(),
            settings,
            resources: Resources::default(),
            mods,
            results: Results::default(),
            next_frame: 0,
            registry,
            pool,
            device,
        })
    }

    /// Extracts a frame from `world` and hands it to the render thread. It returns once the frame
    /// before has been submitted.
    ///
    /// An error is from this frame's extract jobs, or from rendering the frame before; it says
    /// which. Only that frame is lost, unless the error is a lost device.
    pub fn render(&mut self, world: &W, views: &[View]) -> Result {
        let mut packet = self.packet.take().ok_or_else(|| Error::other("the render thread has stopped"))?;
        let extracted = self.extract(world, views, &mut packet);
        match &mut self.thread {
            None => self.side.lock().render(&mut packet),
            Some(thread) => {
                let _span = tracing::info_span!("wait for the render thread").entered();
                thread.with_end(|end| end.send(packet))?;
                thread.help(1);
                packet = thread.with_end(|end| end.take())?;
            }
        }
        self.results.collect(self.packet.insert(packet));
        self.results.errors.extend(extracted.err());
        self.results.take_error()
    }

    /// Waits until the next frame could start at once: the render thread is idle, and the GPU has a
    /// free frame slot. Sampling input after this gives the least latency.
    pub fn wait_for_frame_slot(&mut self) -> Result {
        self.flush()?;
        self.side.lock().runner.wait_for_frame_slot()
    }

    /// Waits until every frame has been submitted, and returns any error that is still to come.
    pub fn flush(&mut self) -> Result {
        self.wait_for_render_thread()?;
        self.results.take_error()
    }

    /// As [`Renderer::flush`], and also waits for the GPU.
    pub fn finish(&mut self) -> Result {
        self.flush()?;
        self.device.wait_idle()?;
        self.results.pass_times.copy_from(self.side.lock().runner.pass_times()?);
        Ok(())
    }

    /// Adds or replaces a render resource, from the next frame.
    pub fn set_resource<T: Send + Sync + 'static>(&mut self, value: T) {
        self.resources.insert(value);
    }

    /// Replaces the target of views that name none, from the next frame.
    pub fn set_target(&mut self, target: impl Into<Target>) {
        self.settings.target = Some(target.into());
    }

    /// Switches feature `F` on or off, from the next frame. One that is off still extracts and
    /// updates, so it loses no changes, but it adds no nodes and no passes.
    pub fn set_feature_enabled<F: Feature>(&mut self, enabled: bool) -> Result {
        let mask = Some(self.registry.feature_mask(TypeId::of::<F>()))
            .filter(|mask| *mask != 0)
            .ok_or_else(no_feature::<F>)?;
        self.settings.enabled_features =
            if enabled { self.settings.enabled_features | mask } else { self.settings.enabled_features & !mask };
        Ok(())
    }

    /// Waits for the render thread, then lends `work` the first feature of type `F`.
    pub fn with_feature<F: Feature, T>(&mut self, work: impl FnOnce(&mut F) -> T) -> Result<T> {
        self.wait_for_render_thread()?;
        self.side.lock().features.find().map(work).ok_or_else(no_feature::<F>)
    }

    /// The graph's options for the frames to come.
    pub fn graph_options_mut(&mut self) -> &mut GraphOptions {
        &mut self.settings.graph
    }

    /// The figures of the latest frame that is known to have been submitted.
    pub fn stats(&self) -> &FrameStats {
        &self.results.stats
    }

    /// The GPU times of a recent frame, with [`GraphOptions::time_passes`] on.
    pub fn pass_times(&self) -> &PassTimes {
        &self.results.pass_times
    }

    /// Describes the last frame's graph, after waiting for the render thread and the GPU. It has GPU
    /// times if [`GraphOptions::time_passes`] was on.
    pub fn report(&mut self) -> Result<GraphReport> {
        self.flush()?;
        self.side.lock().runner.report()
    }

    /// The device that it renders on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The threads that its jobs run on.
    pub fn pool(&self) -> &Arc<ThreadPool> {
        &self.pool
    }

    fn extract(&mut self, world: &W, views: &[View], packet: &mut FramePacket) -> Result {
        let (number, started, registry) = (self.next_frame, Instant::now(), &self.registry);
        let _span = tracing::info_span!("extract", frame = number).entered();
        self.next_frame += 1;
        self.extract_jobs.for_each_pair(&self.pool, &mut self.extracts, &mut packet.packets, |extract, packet| {
            let _span = tracing::info_span!("extract job", feature = registry.feature_name(extract.feature)).entered();
            extract.error = guard(|| (extract.job)(world, &mut **packet)).err();
        });
        let failed = self
            .extracts
            .iter_mut()
            .find_map(|extract| Some(in_job(registry, extract.feature, "extract", extract.error.take()?)));
        packet.views.extend_from_slice(views);
        packet.settings.clone_from(&self.settings);
        packet.mods = self.mods.as_ref().map(Mods::selection);
        self.resources.move_to(&mut packet.resources);
        (packet.number, packet.update_only, packet.extract_time) = (number, failed.is_some(), started.elapsed());
        failed.map_or(Ok(()), |error| Err(error.context(format_args!("frame {number}"))))
    }

    fn wait_for_render_thread(&mut self) -> Result {
        let Some(thread) = &mut self.thread else { return Ok(()) };
        thread.help(0);
        thread.with_end(|end| end.wait_idle().map(|()| end.with_free(|packet| self.results.collect(packet))))
    }
}

fn no_feature<F>() -> Error {
    Error::misuse(format_args!("the renderer has no feature `{}`", type_name::<F>()))
}
