//! Everything that happens to a frame after extract.

use std::time::{Duration, Instant};

use stagger_api::Result;

use super::FrameStats;
use super::cameras::Cameras;
use super::features::Features;
use super::modding::ModMasks;
use super::packet::FramePacket;
use crate::graph::Drawing;
use crate::guard::guard;
use crate::{Frame, Graph, GraphRunner};

/// With nothing to present, nothing else would hold the game loop back.
const HIDDEN_FRAME_TIME: Duration = Duration::from_millis(16);

pub(super) type GraphFunction = Box<dyn FnMut(&mut Graph, &Frame) -> Result + Send>;

pub(super) struct RenderSide {
    pub features: Features,
    pub graph_function: GraphFunction,
    pub frame: Frame,
    pub runner: GraphRunner,
    pub cameras: Cameras,
    pub mod_masks: ModMasks,
}

/// The time since the last lap.
fn lap(clock: &mut Instant) -> Duration {
    let before = std::mem::replace(clock, Instant::now());
    *clock - before
}

impl RenderSide {
    /// Leaves the outcome in the packet.
    pub fn render(&mut self, packet: &mut FramePacket) {
        let _span = tracing::info_span!("render", frame = packet.number).entered();
        let mut stats = FrameStats { extract_time: packet.extract_time, ..Default::default() };
        let before = self.runner.frames();
        let rendered = guard(|| self.stages(packet, &mut stats));
        self.runner.abandon();
        let submitted = self.runner.frames() > before;
        let finished = self.features.finish(&self.frame.registry, submitted);
        if submitted {
            self.cameras.remember(&self.frame);
            packet.stats = Some(FrameStats { frames: self.runner.frames(), graph: self.runner.stats(), ..stats });
        }
        let timed = if packet.settings.graph.time_passes {
            self.runner.pass_times().map(|times| packet.pass_times.copy_from(times))
        } else {
            Ok(())
        };
        packet.error =
            rendered.and(finished).and(timed).err().map(|error| error.context(format_args!("frame {}", packet.number)));
        // So that a target that the game drops is not held until this packet's next turn.
        packet.views.clear();
        packet.settings.target = None;
        if std::mem::take(&mut self.cameras.all_windows_hidden) {
            std::thread::sleep(HIDDEN_FRAME_TIME);
        }
    }

    fn stages(&mut self, packet: &mut FramePacket, stats: &mut FrameStats) -> Result {
        let Self { features, graph_function, frame, runner, cameras, mod_masks } = self;
        let mut clock = Instant::now();
        frame.number = packet.number;
        frame.views.clear();
        frame.lists.iter_mut().for_each(Vec::clear);
        packet.resources.move_to(&mut frame.resources);
        *runner.options_mut() = packet.settings.graph;

        let opened = if packet.update_only {
            Ok(())
        } else {
            let _span = tracing::info_span!("wait for a frame slot").entered();
            runner.begin(packet.mods.take()).and_then(|()| cameras.resolve(packet, &mut runner.graph, frame))
        };
        let (mod_features, mod_phases) = mod_masks.apply(&runner.graph, frame);
        let enabled = packet.settings.enabled_features & mod_features;
        // Before the features update, since they ask what a camera runs, and again for the views that they add.
        frame.views.iter_mut().for_each(|view| view.keep_phases(mod_phases));
        stats.wait_time = lap(&mut clock);
        let ring = (opened.is_ok() && !packet.update_only).then(|| runner.graph.ring());
        opened.and(features.update(&mut packet.packets, frame, ring))?;
        if packet.update_only {
            return Ok(());
        }
        for view in &mut frame.views {
            view.keep_features(enabled);
            view.keep_phases(mod_phases);
            view.upload(runner.graph.ring(), frame.number)?;
        }
        stats.views = frame.views.len() as u32;
        stats.update_time = lap(&mut clock);

        features.prepare(&mut packet.packets, frame, runner.graph.gpu_frame()?, enabled, stats)?;
        stats.prepare_time = lap(&mut clock);
        stats.nodes = features.sort(frame);
        stats.sort_time = lap(&mut clock);

        let (span, graph) = (tracing::info_span!("declare").entered(), &mut runner.graph);
        features.passes(&packet.packets, graph, frame, enabled)?;
        let declared = guard(|| graph_function(graph, frame).and_then(|()| graph.declare_all_queued(frame)));
        graph.check().and(declared.map_err(|error| error.context("the graph function")))?;
        features.late_passes(&packet.packets, graph, frame, enabled)?;
        drop(span);
        stats.declare_time = lap(&mut clock);

        runner.finish(Some(Drawing { frame, write: &features.writer(&packet.packets, &frame.registry) }))
    }
}
