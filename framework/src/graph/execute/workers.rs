//! Shares a schedule among recording threads. Its barriers are already resolved, so each thread
//! fills primary command buffers of its own.

use std::ops::Range;

use rayon::ThreadPool;
use rayon::prelude::*;
use stagger_api::{CommandList, GpuFrame, Recorder, Result};

use super::{Context, Pass};
use crate::Resources;
use crate::graph::declaration::part;
use crate::graph::plan::Step;

struct Worker {
    recorder: Recorder,
    scratch: Resources,
    steps: Range<u32>,
    /// With the index of their submission.
    lists: Vec<(usize, CommandList)>,
    outcome: Result,
}

#[derive(Default)]
pub(super) struct Workers(Vec<Worker>);

impl Workers {
    /// Records every step, and says on how many threads.
    pub fn record(
        &mut self,
        frame: &GpuFrame,
        context: &Context<'_>,
        pool: Option<&ThreadPool>,
        threshold: u32,
    ) -> Result<u32> {
        let steps = &context.schedule.steps;
        let threads = pool.map_or(1, ThreadPool::current_num_threads);
        let costs = steps.iter().filter(|_| threads > 1).map(|step| context.cost(step));
        let (total, largest) = costs.fold((0, 0), |(total, largest), cost| (total + cost, cost.max(largest)));
        // A step is never split, so threads gain only what the others cost.
        let count = if total > threshold.into() && total - largest > u64::from(threshold / 4) {
            threads.min(steps.len()).min((total * 2 / u64::from(threshold.max(1))) as usize)
        } else {
            1
        };
        while self.0.len() < count {
            self.0.push(Worker {
                recorder: Recorder::new(frame.device()),
                scratch: Resources::default(),
                steps: 0..0,
                lists: Vec::new(),
                outcome: Ok(()),
            });
        }
        self.0.iter_mut().for_each(|worker| worker.lists.clear());

        let (mut next, mut shared_out) = (0, 0);
        for (number, worker) in (1..).zip(&mut self.0[..count]) {
            let start = next;
            if number == count {
                next = steps.len();
            }
            // A step goes to the worker that its middle falls in.
            while let Some(cost) = steps.get(next).map(|step| context.cost(step))
                && shared_out + cost / 2 < total * number as u64 / count as u64
            {
                (next, shared_out) = (next + 1, shared_out + cost);
            }
            worker.steps = start as u32..next as u32;
        }

        let workers = &mut self.0[..count];
        let busy = workers.iter().filter(|worker| !worker.steps.is_empty()).count();
        let record = |worker: &mut Worker| worker.outcome = worker.record(frame, context);
        match pool.filter(|_| busy > 1) {
            Some(pool) => pool.install(|| workers.par_iter_mut().for_each(record)),
            None => workers.iter_mut().for_each(record),
        }
        workers.iter().try_for_each(|worker| worker.outcome.clone()).map(|()| busy as u32)
    }

    /// The recorded lists in schedule order, each with the index of its submission.
    pub fn drain(&mut self) -> impl Iterator<Item = (usize, CommandList)> {
        self.0.iter_mut().flat_map(|worker| worker.lists.drain(..))
    }
}

impl Worker {
    fn record(&mut self, frame: &GpuFrame, context: &Context<'_>) -> Result {
        let _span = tracing::info_span!("record").entered();
        for (index, submission) in context.schedule.submissions.iter().enumerate() {
            let steps = submission.steps.start.max(self.steps.start)..submission.steps.end.min(self.steps.end);
            if !steps.is_empty() {
                let recording = self.recorder.record(frame, submission.queue)?;
                let mut pass = Pass { recording, context, scratch: &mut self.scratch, index: 0 };
                part(&context.schedule.steps, &steps).iter().try_for_each(|step| pass.record_step(step))?;
                self.lists.push((index, pass.recording.finish()?));
            }
        }
        Ok(())
    }
}

impl Context<'_> {
    /// Taken from counts and not from clocks, so that a steady frame is always shared out alike.
    fn cost(&self, step: &Step) -> u64 {
        let cost_of = |pass: &u32| {
            let body = &self.declared.passes[*pass as usize];
            let lists = part(&self.declared.lists, &body.lists).iter();
            let nodes = lists.filter_map(|list| Some(self.drawing?.frame.list(list.view, list.phase).len()));
            u64::from(body.cost) + nodes.sum::<usize>() as u64
        };
        part(&self.schedule.passes, &step.passes).iter().map(cost_of).sum()
    }
}
