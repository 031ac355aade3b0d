//! Runs the features' jobs on the render side, and names the feature whose job fails.

use std::any::Any;
use std::time::{Duration, Instant};

use stagger_api::{Device, Error, GpuFrame, Result, Ring};

use super::FrameStats;
use super::jobs::Jobs;
use crate::feature::{AnyPacket, ErasedFeature, Output};
use crate::guard::guard;
use crate::phase::{Registry, Sorter};
use crate::visibility::cull;
use crate::{Draw, Frame, Frustum, Graph, Prepare, SubmitNode, Update, Visible};

/// Below these counts, sharing the work costs more than it saves.
const SHARED_CULL_TESTS: usize = 4 << 20;
const SHARED_SORT_NODES: usize = 100_000;

struct Slot {
    feature: Box<dyn ErasedFeature>,
    index: u16,
    frusta: Vec<(Frustum, u32)>,
    visible: Vec<Visible>,
    output: Output,
    cull_time: Duration,
}

pub(super) struct Features {
    slots: Vec<Slot>,
    /// One for each of the frame's lists, so that each keeps scratch memory of its list's size.
    sorters: Vec<Sorter>,
    prepare_jobs: Jobs,
    sort_jobs: Jobs,
}

#[cold]
pub(super) fn in_job(registry: &Registry, feature: u16, job: &str, error: Error) -> Error {
    error.context(format_args!("{job} job of feature `{}`", registry.feature_name(feature)))
}

impl Features {
    pub fn new(device: &Device, features: Vec<Box<dyn ErasedFeature>>) -> Self {
        let slot = |(index, feature)| Slot {
            feature,
            index,
            frusta: Vec::new(),
            visible: Vec::new(),
            output: Output::new(device),
            cull_time: Duration::ZERO,
        };
        Self {
            slots: (0..).zip(features).map(slot).collect(),
            sorters: Vec::new(),
            prepare_jobs: Jobs::default(),
            sort_jobs: Jobs::default(),
        }
    }

    pub fn find<F: 'static>(&mut self) -> Option<&mut F> {
        self.slots.iter_mut().find_map(|slot| (&mut *slot.feature as &mut dyn Any).downcast_mut())
    }

    /// Every feature updates, whichever fails, so that none loses its packet's changes.
    pub fn update(&mut self, packets: &mut [Box<AnyPacket>], frame: &mut Frame, mut ring: Option<&mut Ring>) -> Result {
        let mut outcome = Ok(());
        for (slot, packet) in self.slots.iter_mut().zip(packets) {
            let _span = tracing::info_span!("update", feature = frame.registry.feature_name(slot.index)).entered();
            let updated =
                guard(|| slot.feature.update(&mut **packet, &mut Update { frame, ring: ring.as_deref_mut() }));
            outcome = outcome.and(updated.map_err(|error| in_job(&frame.registry, slot.index, "update", error)));
        }
        outcome
    }

    pub fn prepare(
        &mut self,
        packets: &mut [Box<AnyPacket>],
        frame: &Frame,
        gpu_frame: &GpuFrame,
        enabled: u64,
        stats: &mut FrameStats,
    ) -> Result {
        self.prepare_jobs.for_each_pair(&frame.pool, &mut self.slots, packets, |slot, packet| {
            slot.output.lists.iter_mut().for_each(Vec::clear);
            slot.visible.iter_mut().for_each(Visible::clear);
            (slot.output.error, slot.cull_time) = (None, Duration::ZERO);
            if enabled & (1 << slot.index) != 0
                && let Err(error) = guard(|| slot.prepare(&**packet, frame, gpu_frame))
            {
                slot.output.error = Some(error);
            }
        });
        for slot in &mut self.slots {
            stats.cull_time += slot.cull_time;
            stats.visible += slot.visible.iter().map(Visible::count).sum::<usize>() as u64;
            if let Some(error) = slot.output.error.take() {
                return Err(in_job(&frame.registry, slot.index, "prepare", error));
            }
        }
        Ok(())
    }

    /// Joins the features' nodes in the order that the features were added, which a stable sort keeps for ties.
    pub fn sort(&mut self, frame: &mut Frame) -> u64 {
        let _span = tracing::info_span!("sort").entered();
        let count = frame.views.len() * frame.registry.phase_count();
        frame.lists.resize_with(frame.lists.len().max(count), Vec::new);
        self.sorters.resize_with(frame.lists.len(), Sorter::default);
        let lists = &mut frame.lists[..count];
        for (index, list) in lists.iter_mut().enumerate() {
            let parts = || self.slots.iter().filter_map(|slot| slot.output.lists.get(index));
            // By capacity, so that this list grows only when a feature's own does.
            list.reserve(parts().map(Vec::capacity).sum());
            self.sorters[index].reserve(list.capacity());
            parts().for_each(|part| list.extend_from_slice(part));
        }
        let (total, longest) =
            lists.iter().fold((0, 0), |(total, longest), list| (total + list.len(), list.len().max(longest)));
        if total - longest >= SHARED_SORT_NODES {
            self.sort_jobs
                .for_each_pair(&frame.pool, lists, &mut self.sorters[..count], |list, sorter| sorter.sort(list));
        } else {
            lists.iter_mut().zip(&mut self.sorters).for_each(|(list, sorter)| sorter.sort(list));
        }
        total as u64
    }

    pub fn passes(&mut self, packets: &[Box<AnyPacket>], graph: &mut Graph, frame: &Frame, enabled: u64) -> Result {
        for (slot, packet) in self.slots.iter_mut().zip(packets).filter(|(slot, _)| enabled & (1 << slot.index) != 0) {
            graph.feature = Some(slot.index);
            let declared = guard(|| slot.feature.passes(&**packet, graph, frame));
            graph.check().and(declared).map_err(|error| in_job(&frame.registry, slot.index, "passes", error))?;
        }
        graph.feature = None;
        Ok(())
    }

    pub fn late_passes(
        &mut self,
        packets: &[Box<AnyPacket>],
        graph: &mut Graph,
        frame: &Frame,
        enabled: u64,
    ) -> Result {
        for (slot, packet) in self.slots.iter_mut().zip(packets).filter(|(slot, _)| enabled & (1 << slot.index) != 0) {
            let declared = guard(|| {
                slot.feature.late_passes(&**packet, graph, frame).and_then(|()| graph.declare_all_queued(frame))
            });
            graph.check().and(declared).map_err(|error| in_job(&frame.registry, slot.index, "late passes", error))?;
        }
        Ok(())
    }

    /// The write job for whichever feature a run belongs to.
    pub fn writer<'a>(
        &'a self,
        packets: &'a [Box<AnyPacket>],
        registry: &'a Registry,
    ) -> impl Fn(&[SubmitNode], &mut Draw<'_, '_>) -> Result + Sync + 'a {
        move |run, draw| {
            let index = run[0].feature;
            let (slot, packet) = (&self.slots[usize::from(index)], &*packets[usize::from(index)]);
            guard(|| slot.feature.write(packet, run, draw))
                .and_then(|()| draw.check())
                .map_err(|error| in_job(registry, index, "write", error))
        }
    }

    pub fn finish(&mut self, registry: &Registry, submitted: bool) -> Result {
        let mut outcome = Ok(());
        for slot in &mut self.slots {
            let finished = guard(|| {
                slot.feature.finish(submitted);
                Ok(())
            });
            outcome = outcome.and(finished.map_err(|error| in_job(registry, slot.index, "finish", error)));
        }
        outcome
    }
}

impl Slot {
    fn prepare(&mut self, packet: &AnyPacket, frame: &Frame, gpu_frame: &GpuFrame) -> Result {
        let name = frame.registry.feature_name(self.index);
        let views = frame.views.len();
        self.visible.resize_with(self.visible.len().max(views), Visible::default);
        if let Some(bounds) = self.feature.bounds() {
            let (_span, started) = (tracing::info_span!("cull", feature = name).entered(), Instant::now());
            self.frusta.clear();
            self.frusta.extend(frame.views.iter().map(|view| {
                (*view.frustum(), if view.feature_mask() & (1 << self.index) == 0 { 0 } else { view.layers() })
            }));
            let mut run = || cull(bounds, &self.frusta, &mut self.visible[..views]);
            if bounds.len() * views >= SHARED_CULL_TESTS {
                frame.pool.install(run)
            } else {
                run()
            }
            self.cull_time = started.elapsed();
        }
        let _span = tracing::info_span!("prepare", feature = name).entered();
        let output = &mut self.output;
        output.lists.resize_with(output.lists.len().max(views * frame.registry.phase_count()), Vec::new);
        output.ring.begin(gpu_frame)?;
        self.feature.prepare(packet, &mut Prepare { frame, feature: self.index, visible: &self.visible, output })
    }
}
