//! Runs a graph, frame after frame.

use std::sync::Arc;

use rayon::ThreadPool;
use stagger_api::{Device, FramePacer, Image, Result};

use super::execute::{Drawing, Executor};
use super::{Graph, GraphOptions, GraphStats, PassTimes};
use crate::guard::guard;
use crate::mods::{Host, Mods, Selection};

/// The render graph by itself, with no features, views or render thread.
///
/// ```no_run
/// use stagger_framework::{Device, Format, GraphRunner, ImageDesc};
///
/// let mut runner = GraphRunner::new(&Device::builder().build()?, 2)?;
/// let pixels = runner.run(|graph| {
///     let mut image = graph.image("red", ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM));
///     graph.raster("clear").clear_color(&mut image, [1.0, 0.0, 0.0, 1.0]).finish();
///     graph.read_image(&image)
/// })?;
/// assert_eq!(pixels.wait::<u8>()?, [255, 0, 0, 255]);
/// # Ok::<(), stagger_framework::Error>(())
/// ```
pub struct GraphRunner {
    pub(crate) graph: Graph,
    pub(super) executor: Executor,
    pacer: FramePacer,
    options: GraphOptions,
    pool: Option<Arc<ThreadPool>>,
}

impl GraphRunner {
    /// A runner that keeps at most 1, 2 or 3 frames in flight.
    pub fn new(device: &Device, frames_in_flight: u32) -> Result<Self> {
        let pacer = FramePacer::new(device, frames_in_flight)?;
        Ok(Self {
            graph: Graph::new(device),
            executor: Executor::new(device),
            pacer,
            options: GraphOptions::default(),
            pool: None,
        })
    }

    /// Records large frames on the threads of `pool`.
    pub fn set_pool(&mut self, pool: Arc<ThreadPool>) {
        self.pool = Some(pool);
    }

    /// Runs the passes of `mods` in the slots that its frames host. Their features and phases need a renderer.
    pub fn set_mods(&mut self, mods: &Mods) {
        self.graph.mods = Some(Box::new(Host::new(self.graph.device(), mods)));
    }

    /// The options for the frames to come.
    pub fn options_mut(&mut self) -> &mut GraphOptions {
        &mut self.options
    }

    /// Declares a frame, then plans, records and submits it. It does not wait for the GPU, except
    /// to keep the frames in flight bounded. A frame that fails submits nothing.
    pub fn run<T>(&mut self, declare: impl FnOnce(&mut Graph) -> Result<T>) -> Result<T> {
        let declared = self.begin(None).and_then(|()| guard(|| declare(&mut self.graph)));
        match declared {
            Ok(value) => self.finish(None).map(|()| value),
            Err(error) => {
                self.abandon();
                Err(error)
            }
        }
    }

    /// Waits until the next frame would not have to wait for the GPU.
    pub fn wait_for_frame_slot(&self) -> Result {
        self.pacer.wait()
    }

    /// The figures of the last frame that was submitted.
    pub fn stats(&self) -> GraphStats {
        self.executor.stats
    }

    /// The GPU times of the latest frame that has finished, with [`GraphOptions::time_passes`] on.
    pub fn pass_times(&mut self) -> Result<&PassTimes> {
        self.executor.timers.latest()
    }

    pub(crate) fn begin(&mut self, mods: Option<Arc<Selection>>) -> Result {
        self.graph.mods.as_mut().map_or(Ok(()), |host| host.begin(mods))?;
        self.graph.max_passes = self.options.max_passes as usize;
        self.graph.begin(self.pacer.begin()?)
    }

    /// Drops the open frame, if there is one.
    pub(crate) fn abandon(&mut self) {
        if self.graph.gpu_frame.is_some() {
            self.graph.end(false);
        }
    }

    /// How many frames have been submitted.
    pub(crate) fn frames(&self) -> u64 {
        self.executor.frames
    }

    pub(crate) fn finish(&mut self, drawing: Option<Drawing<'_>>) -> Result {
        let submitted = self
            .graph
            .seal()
            .and_then(|()| self.executor.execute(&self.graph, &self.options, self.pool.as_deref(), drawing));
        let presented = if submitted.is_ok() { self.executor.present(&mut self.graph) } else { Ok(()) };
        self.graph.end(submitted.is_ok());
        submitted.and(presented)
    }
}

/// The texels of an image's first mip level, after all work submitted so far. It waits for the
/// GPU; inside a frame, use [`Graph::read_image`].
pub fn read_image<T: bytemuck::Pod>(device: &Device, image: &Image) -> Result<Vec<T>> {
    let readback = GraphRunner::new(device, 1)?.run(|graph| {
        let image = graph.import_image(image);
        graph.read_image(&image)
    })?;
    readback.wait()
}
