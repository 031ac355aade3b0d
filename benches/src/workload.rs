//! What the harness runs.

use std::time::Duration;

use stagger_framework::{FrameStats, GraphStats, PassTimes, Renderer, Result, View};

use crate::Figures;

/// One frame of a benchmark, in its two halves.
#[allow(unused_variables, reason = "the names document the methods")]
pub trait Workload {
    /// The game's own work, on the calling thread. It is not counted.
    fn simulate(&mut self, frame: u32) {}

    /// Everything from there to the submit.
    fn render(&mut self) -> Result;

    /// Adds figures of the frame just rendered. The harness reports their medians.
    fn sample(&mut self, figures: &mut Figures) {}

    /// Renders one more frame with its passes timed on the GPU, if it has any.
    fn time_passes(&mut self) -> Result<PassTimes> {
        Ok(PassTimes::default())
    }
}

/// A renderer with a world, as a [`Workload`].
pub struct Game<W, S> {
    renderer: Renderer<W>,
    world: W,
    views: Vec<View>,
    step: S,
}

impl<W: Sync, S: FnMut(&mut W, &mut Vec<View>, u32)> Game<W, S> {
    /// `step` moves the world on to a frame, and fills the empty list with that frame's views.
    pub fn new(renderer: Renderer<W>, world: W, step: S) -> Self {
        Self { renderer, world, views: Vec::new(), step }
    }
}

impl<W: Sync, S: FnMut(&mut W, &mut Vec<View>, u32)> Workload for Game<W, S> {
    fn simulate(&mut self, frame: u32) {
        self.views.clear();
        (self.step)(&mut self.world, &mut self.views, frame);
    }

    /// Waits for the render thread, so that a frame's cost falls in that frame's sample.
    fn render(&mut self) -> Result {
        self.renderer.render(&self.world, &self.views)?;
        self.renderer.flush()
    }

    fn sample(&mut self, figures: &mut Figures) {
        figures.add_frame(self.renderer.stats());
    }

    fn time_passes(&mut self) -> Result<PassTimes> {
        self.renderer.graph_options_mut().time_passes = true;
        self.renderer.render(&self.world, &self.views)?;
        self.renderer.graph_options_mut().time_passes = false;
        self.renderer.finish()?;
        Ok(self.renderer.pass_times().clone())
    }
}

impl Figures {
    fn add_frame(&mut self, stats: &FrameStats) {
        self.add_times([
            ("extract_ms", stats.extract_time),
            ("gpu_wait_ms", stats.wait_time),
            ("update_ms", stats.update_time),
            ("cull_ms", stats.cull_time),
            ("prepare_ms", stats.prepare_time.saturating_sub(stats.cull_time)),
            ("sort_ms", stats.sort_time),
            ("declare_ms", stats.declare_time),
        ]);
        self.add_graph(&stats.graph);
        self.set("visible", stats.visible as f64).set("nodes", stats.nodes as f64);
    }

    /// Adds a graph's times and counts.
    pub fn add_graph(&mut self, stats: &GraphStats) {
        self.add_times([
            ("plan_ms", stats.plan_time),
            ("record_ms", stats.record_time),
            ("submit_ms", stats.submit_time),
        ]);
        self.set("passes", stats.passes.into()).set("draws", stats.commands.draws.into());
        self.set("barrier_calls", stats.commands.barrier_calls.into()).set("barriers", stats.commands.barriers.into());
        self.set("transient_bytes", stats.transient_bytes as f64);
    }

    fn add_times<const N: usize>(&mut self, times: [(&str, Duration); N]) {
        for (name, time) in times {
            self.set(name, time.as_secs_f64() * 1e3);
        }
    }
}
