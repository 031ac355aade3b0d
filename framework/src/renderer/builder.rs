//! Puts a renderer together.

use std::any::TypeId;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use stagger_api::{Device, Error, Result};

use super::Renderer;
use super::cameras::Cameras;
use super::features::Features;
use super::modding::{ModMasks, Modding};
use super::packet::{FramePacket, Settings};
use super::render_side::{GraphFunction, RenderSide};
use crate::feature::{ErasedExtract, ErasedFeature, erase};
use crate::mods::Mods;
use crate::phase::Registry;
use crate::{Feature, Frame, Graph, GraphOptions, GraphRunner, Phase, Resources, Target};

/// Options for a [`Renderer`] of worlds of type `W`; see [`Renderer::builder`].
#[must_use]
pub struct RendererBuilder<W: ?Sized> {
    device: Device,
    registry: Registry,
    features: Vec<Box<dyn ErasedFeature>>,
    extracts: Vec<ErasedExtract<W>>,
    graph_function: Option<GraphFunction>,
    mods: Option<Modding<W>>,
    resources: Resources,
    settings: Settings,
    pool: Option<Arc<ThreadPool>>,
    threads: usize,
    serial: bool,
    frames_in_flight: u32,
}

impl<W: Sync + ?Sized> RendererBuilder<W> {
    pub(super) fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            registry: Registry::default(),
            features: Vec::new(),
            extracts: Vec::new(),
            graph_function: None,
            mods: None,
            resources: Resources::default(),
            settings: Settings { target: None, graph: GraphOptions::default(), enabled_features: u64::MAX },
            pool: None,
            threads: 0,
            serial: false,
            frames_in_flight: 2,
        }
    }

    /// The device that it will render on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Registers a phase. Features can also register their own.
    pub fn phase<P: Phase>(mut self) -> Self {
        self.registry.phases.add::<P>();
        self
    }

    /// Adds a feature with its extract job, which copies what has changed in the world into an
    /// emptied packet. Extract jobs run while the game waits, concurrently where that gains time.
    pub fn feature<F: Feature>(
        mut self,
        feature: F,
        extract: impl FnMut(&W, &mut F::Packet) -> Result + Send + 'static,
    ) -> Self {
        feature.phases(&mut self.registry.phases);
        self.registry.features.push((TypeId::of::<F>(), feature.name().to_owned()));
        self.features.push(Box::new(feature));
        self.extracts.push(erase::<W, F>(extract));
        self
    }

    /// Sets the function that declares each frame's graph, on the render thread.
    pub fn graph(mut self, function: impl FnMut(&mut Graph, &Frame) -> Result + Send + 'static) -> Self {
        self.graph_function = Some(Box::new(function));
        self
    }

    /// Runs `mods` in the slots that the graph hosts, with their features and phases.
    pub fn mods(mut self, mods: &Mods) -> Self
    where
        W: 'static,
    {
        self.mods = Some(Modding::new(mods));
        self
    }

    /// Adds a render resource, which jobs and graph code find by its type.
    pub fn resource<T: Send + Sync + 'static>(mut self, value: T) -> Self {
        self.resources.insert(value);
        self
    }

    /// Sets the target of views that name none. It is cleared even in a frame with no views.
    pub fn target(mut self, target: impl Into<Target>) -> Self {
        self.settings.target = Some(target.into());
        self
    }

    /// Sets how the graph is planned, checked and recorded.
    pub fn graph_options(mut self, options: GraphOptions) -> Self {
        self.settings.graph = options;
        self
    }

    /// Renders each frame inside [`Renderer::render`], with no render thread. The pixels are the same.
    pub fn serial(mut self, serial: bool) -> Self {
        self.serial = serial;
        self
    }

    /// Runs jobs on this many threads; by default, or with zero, one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Runs jobs on the game's own pool, whatever [`RendererBuilder::threads`] says.
    pub fn pool(mut self, pool: Arc<ThreadPool>) -> Self {
        self.pool = Some(pool);
        self
    }

    /// Lets the render thread get 1, 2 or 3 frames ahead of the GPU. The default is 2.
    pub fn frames_in_flight(mut self, frames: u32) -> Self {
        self.frames_in_flight = frames;
        self
    }

    /// Starts the renderer.
    pub fn build(mut self) -> Result<Renderer<W>> {
        let mod_masks = match &self.mods {
            Some(modding) => modding.install(&mut self.registry, &mut self.features, &mut self.extracts)?,
            None => ModMasks::default(),
        };
        let mods = self.mods.map(|modding| modding.mods);
        let (phases, features) = (self.registry.phase_count(), self.features.len());
        if phases.max(features) > Registry::MOST {
            return Err(Error::misuse(format_args!(
                "a renderer has at most {} phases and as many features, not {phases} and {features}",
                Registry::MOST
            )));
        }
        let graph_function = self.graph_function.ok_or_else(|| {
            Error::misuse("the renderer has no graph; give it one with `RendererBuilder::graph`, or use `by_hand`")
        })?;
        let pool = match self.pool {
            Some(pool) => pool,
            None => {
                let pool = ThreadPoolBuilder::new()
                    .num_threads(self.threads)
                    .thread_name(|index| format!("stagger worker {index}"))
                    .build();
                Arc::new(pool.map_err(|error| Error::other(error).context("starting the worker threads"))?)
            }
        };
        let mut runner = GraphRunner::new(&self.device, self.frames_in_flight)?;
        runner.set_pool(pool.clone());
        mods.iter().for_each(|mods| runner.set_mods(mods));
        // One is extracted into while the other is rendered.
        let packets = (0..if self.serial { 1 } else { 2 })
            .map(|_| {
                FramePacket::new(self.features.iter().map(|feature| feature.new_packet()).collect(), &self.settings)
            })
            .collect();
        let side = RenderSide {
            features: Features::new(&self.device, self.features),
            graph_function,
            frame: Frame {
                number: 0,
                views: Vec::new(),
                lists: Vec::new(),
                mod_phases: 0,
                resources: self.resources,
                registry: Arc::new(self.registry),
                pool,
                device: self.device,
            },
            runner,
            cameras: Cameras::default(),
            mod_masks,
        };
        Renderer::start(side, self.extracts, packets, self.settings, mods)
    }
}
