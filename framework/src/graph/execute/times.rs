//! The GPU time of each pass.

use std::ops::Range;
use std::time::Duration;

use stagger_api::{GpuFrame, GpuTimer, Queue, Result};

use crate::graph::declaration::{Declaration, part};
use crate::graph::plan::Schedule;

/// When each pass of one frame ran on the GPU.
#[derive(Clone, Debug, Default)]
pub struct PassTimes {
    frame: u64,
    names: String,
    passes: Vec<Timed>,
}

#[derive(Clone, Debug)]
struct Timed {
    pass: u32,
    name: Range<usize>,
    queue: Queue,
    span: Option<Range<Duration>>,
}

/// One pass of [`PassTimes`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassTime<'a> {
    /// Its name.
    pub name: &'a str,
    /// Its place in the order of declaration.
    pub index: u32,
    /// The queue that it ran on.
    pub queue: Queue,
    /// Its start and end on the device's own clock.
    pub span: Range<Duration>,
}

impl PassTimes {
    /// Which of the graph's submitted frames this was, counted from one; zero if there is none yet.
    pub fn frame(&self) -> u64 {
        self.frame
    }

    /// The passes that could be measured, in the order that they were submitted.
    pub fn iter(&self) -> impl Iterator<Item = PassTime<'_>> {
        self.passes.iter().filter_map(|timed| {
            Some(PassTime {
                name: &self.names[timed.name.clone()],
                index: timed.pass,
                queue: timed.queue,
                span: timed.span.clone()?,
            })
        })
    }

    /// As `clone_from`, but sure to reuse this one's memory.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.frame = other.frame;
        self.names.clone_from(&other.names);
        self.passes.clone_from(&other.passes);
    }
}

/// One more than the frames that can be in flight, so that starting one never waits.
const TIMERS: u64 = 4;

#[derive(Default)]
pub(in crate::graph) struct Timers {
    /// A frame number of zero marks one with nothing to fetch.
    pending: Vec<(GpuTimer, PassTimes)>,
    latest: PassTimes,
}

impl Timers {
    pub(super) fn begin(
        &mut self,
        gpu_frame: &GpuFrame,
        frame: u64,
        declared: &Declaration,
        schedule: &Schedule,
    ) -> Result<&GpuTimer> {
        self.latest()?;
        self.pending.resize_with(TIMERS as usize, || (GpuTimer::new(gpu_frame.device()), PassTimes::default()));
        let (timer, times) = &mut self.pending[(frame % TIMERS) as usize];
        timer.begin(gpu_frame, declared.passes.len() as u32)?;
        times.names.clone_from(&declared.names);
        times.passes.clear();
        for submission in &schedule.submissions {
            for &pass in
                part(&schedule.steps, &submission.steps).iter().flat_map(|step| part(&schedule.passes, &step.passes))
            {
                let name = &declared.passes[pass as usize].name;
                times.passes.push(Timed {
                    pass,
                    name: name.start as usize..name.end as usize,
                    queue: submission.queue,
                    span: None,
                });
            }
        }
        Ok(timer)
    }

    pub(super) fn submitted(&mut self, frame: u64) {
        self.pending[(frame % TIMERS) as usize].1.frame = frame;
    }

    pub fn latest(&mut self) -> Result<&PassTimes> {
        for (timer, times) in &mut self.pending {
            if times.frame != 0 && timer.fetch()? {
                if times.frame > self.latest.frame {
                    times.passes.iter_mut().for_each(|timed| timed.span = timer.span(timed.pass, timed.queue));
                    self.latest.copy_from(times);
                }
                times.frame = 0;
            }
        }
        Ok(&self.latest)
    }
}
