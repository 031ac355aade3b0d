//! Takes a declared frame through planning, recording and submission.

mod by_hand;
mod externals;
mod pass;
mod plans;
mod record;
mod times;
mod transients;
mod workers;

use std::time::Instant;

use rayon::ThreadPool;
use stagger_api::{Device, Error, GpuTimer, Pipeline, ResourceState, Result, Submission, Submitter};

pub use by_hand::ByHand;
pub(crate) use pass::Drawing;
pub use pass::{Draw, Pass};
pub use times::{PassTime, PassTimes};

use self::plans::{CachedPlan, Placed, Plans};
use self::times::Timers;
use self::transients::Transients;
use self::workers::Workers;
use super::check::{CheckedFrame, Checker};
use super::declaration::{Declaration, Object, part};
use super::plan::{Continuity, DeviceModel, Schedule, SwapchainSync};
use super::{Graph, GraphOptions, GraphStats};

pub(super) struct Executor {
    pub plans: Plans,
    /// That of the last frame to be planned, whose plan is the first of `plans`.
    pub schedule: Schedule,
    pub stats: GraphStats,
    pub timers: Timers,
    transients: Transients,
    continuity: Continuity,
    states: Vec<ResourceState>,
    checker: Option<Checker>,
    workers: Workers,
    submission: Submission,
    /// Frames submitted.
    pub frames: u64,
    /// The stamp of the last one's declaration.
    pub submitted_stamp: Option<u64>,
}

/// All that recording reads.
struct Context<'a> {
    declared: &'a Declaration,
    schedule: &'a Schedule,
    transients: &'a [Option<Object>],
    pipelines: &'a [Pipeline],
    timer: Option<&'a GpuTimer>,
    drawing: Option<Drawing<'a>>,
}

impl Executor {
    pub fn new(device: &Device) -> Self {
        Self {
            plans: Plans::new(device),
            schedule: Schedule::default(),
            stats: GraphStats::default(),
            timers: Timers::default(),
            transients: Transients::default(),
            continuity: Continuity::default(),
            states: Vec::new(),
            checker: None,
            workers: Workers::default(),
            submission: Submission::default(),
            frames: 0,
            submitted_stamp: None,
        }
    }

    /// Nothing that later frames depend on changes until the whole frame has been submitted.
    pub fn execute(
        &mut self,
        graph: &Graph,
        options: &GraphOptions,
        pool: Option<&ThreadPool>,
        drawing: Option<Drawing<'_>>,
    ) -> Result {
        let (started, frame) = (Instant::now(), self.frames + 1);
        let (device, declared, gpu_frame) = (graph.device(), &graph.declared, graph.gpu_frame()?);
        if self.plans.select(device, declared, options.optimizations, frame)? {
            self.transients.trim(&mut self.plans.cached);
        }
        self.transients.place(device, declared, &mut self.plans.cached)?;
        let cached = &self.plans.cached[0];
        let placed = cached.placed.as_ref().ok_or_else(|| Error::other("the plan has no memory"))?;

        let mut submitter = gpu_frame.submitter()?;
        let (signalled, mut continuity) = (submitter.last_signalled(), self.continuity);
        externals::gather(declared, &self.plans.model, signalled, &mut self.states);
        let entry_states = options.check_plans.then(|| self.states.clone());
        cached.plan.link(placed.id, signalled, &mut continuity, &mut self.states, &mut self.schedule);
        // Taken, so that it forgets a frame that is checked and then fails.
        let mut checker = self.checker.take().filter(|_| options.check_plans);
        if let Some(entry_states) = entry_states {
            check(
                checker.get_or_insert_default(),
                declared,
                (cached, placed),
                &self.plans.model,
                &self.schedule,
                &entry_states,
            )?;
        }
        let planned = Instant::now();

        let timer =
            options.time_passes.then(|| self.timers.begin(gpu_frame, frame, declared, &self.schedule)).transpose()?;
        let context = Context {
            declared,
            schedule: &self.schedule,
            transients: &placed.objects,
            pipelines: graph.pipelines.pipelines(),
            timer,
            drawing,
        };
        let recording_threads = self.workers.record(gpu_frame, &context, pool, options.parallel_recording_threshold)?;
        let recorded = Instant::now();

        let memory = &cached.plan.memory;
        let mut stats = GraphStats {
            passes: self.schedule.passes.len() as u32,
            culled_passes: cached.plan.culled.len() as u32,
            recording_threads,
            plan_compiles: self.plans.compiles,
            transient_bytes: memory.heaps.iter().map(|heap| heap.size).sum(),
            transient_bytes_unaliased: memory.unaliased_bytes,
            transient_bytes_floor: memory.floor_bytes,
            plan_time: planned - started,
            record_time: recorded - planned,
            ..Default::default()
        };
        self.submit(graph, &mut submitter, &mut stats)?;
        externals::commit(declared, &self.states);
        if options.time_passes {
            self.timers.submitted(frame);
        }
        stats.submit_time = recorded.elapsed();
        self.submitted_stamp = Some(declared.stamp);
        (self.continuity, self.checker, self.stats, self.frames) = (continuity, checker, stats, frame);
        Ok(())
    }

    /// Tries every window, and returns the first failure.
    pub fn present(&mut self, graph: &mut Graph) -> Result {
        let (_span, started) = (tracing::info_span!("present").entered(), Instant::now());
        let mut outcome = Ok(());
        for (_, image) in graph.presented.drain(..) {
            outcome = outcome.and(image.present());
        }
        self.stats.submit_time += started.elapsed();
        outcome
    }

    fn submit(&mut self, graph: &Graph, submitter: &mut Submitter<'_>, stats: &mut GraphStats) -> Result {
        let _span = tracing::info_span!("submit").entered();
        // Every submit waits for these, which is all that `waits_for_uploads` asks.
        graph.device().flush_uploads()?;
        let window =
            |resource: u32| graph.presented.iter().filter(move |(index, _)| *index == resource).map(|(_, image)| image);
        let mut lists = self.workers.drain().peekable();
        for (index, planned) in self.schedule.submissions.iter().enumerate() {
            while let Some((_, list)) = lists.next_if(|(owner, _)| *owner == index) {
                stats.commands += list.counts();
                self.submission.run(list);
            }
            for (queue, wait) in stagger_api::Queue::ALL.into_iter().zip(planned.waits) {
                if let Some(wait) = wait {
                    self.submission.wait(queue, wait.value, wait.stages);
                    stats.queue_waits += 1;
                }
            }
            for sync in part(&self.schedule.swapchain_syncs, &planned.swapchain_syncs) {
                match *sync {
                    SwapchainSync::WaitAcquired { resource, stages } => {
                        window(resource).for_each(|image| _ = self.submission.wait_acquired(image, stages))
                    }
                    SwapchainSync::SignalPresentable { resource } => {
                        window(resource).for_each(|image| _ = self.submission.signal_presentable(image))
                    }
                }
            }
            submitter.submit_flushed(planned.queue, &mut self.submission)?;
            stats.submissions[planned.queue.index()] += 1;
        }
        Ok(())
    }
}

fn check(
    checker: &mut Checker,
    declared: &Declaration,
    (cached, placed): (&CachedPlan, &Placed),
    device: &DeviceModel,
    schedule: &Schedule,
    entry_states: &[ResourceState],
) -> Result {
    let resource_ids: Vec<_> =
        declared.resources.iter().map(|resource| resource.object.as_ref().map_or(0, Object::id)).collect();
    let frame = CheckedFrame {
        structure: &declared.structure,
        needs: &cached.needs,
        device,
        memory: &cached.plan.memory,
        schedule,
        heap_ids: &placed.heap_ids,
        resource_ids: &resource_ids,
        entry_states,
    };
    checker.check(&frame).map_err(|violation| {
        let passes = violation.passes.iter().map(|pass| format!("pass `{}`", declared.pass_name(*pass)));
        let resources =
            violation.resources.iter().map(|resource| format!("resource `{}`", declared.resource_name(*resource)));
        let names: Vec<_> = passes.chain(resources).collect();
        Error::other(format_args!(
            "the plan checker found a fault in Stagger's planner: {} ({})",
            violation.problem,
            names.join(", ")
        ))
    })
}
