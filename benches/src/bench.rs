//! The device that a benchmark runs on, and the clock around its frames.

use std::io::IsTerminal;
use std::time::Instant;

use cpu_time::{ProcessTime, ThreadTime};
use stagger_framework::{Error, Result};
use stagger_testkit::{CountingAllocator, Driver, TestDevice, TestDeviceBuilder};

use crate::{Figures, Workload};

/// What to run on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Adapter {
    /// Google's software driver.
    #[default]
    #[value(name = "swiftshader")]
    SwiftShader,
    /// Mesa's software driver.
    Lavapipe,
    /// The best real GPU.
    Gpu,
}

/// How to run a [`Workload`]. By default it measures CPU cost alone, on SwiftShader, over 100 frames.
#[derive(Clone, Copy)]
#[must_use]
pub struct Bench {
    heap: &'static CountingAllocator,
    adapter: Adapter,
    execute: bool,
    warm_up: u32,
    frames: u32,
}

impl Bench {
    /// `heap` must be the program's global allocator.
    pub fn new(heap: &'static CountingAllocator) -> Self {
        Self { heap, adapter: Adapter::default(), execute: false, warm_up: 20, frames: 100 }
    }

    /// Runs on this adapter.
    pub fn adapter(self, adapter: Adapter) -> Self {
        Self { adapter, ..self }
    }

    /// Lets the device execute the commands, and times each pass. Otherwise they are recorded and dropped.
    pub fn execute(self, execute: bool) -> Self {
        Self { execute, ..self }
    }

    /// Measures this many frames, at least one.
    pub fn frames(self, frames: u32) -> Self {
        Self { frames: frames.max(1), ..self }
    }

    /// Runs this many frames before measuring.
    pub fn warm_up(self, warm_up: u32) -> Self {
        Self { warm_up, ..self }
    }

    /// The description of the device, which can also give another process the same one.
    pub fn device_builder(&self) -> TestDeviceBuilder {
        let builder = match self.adapter {
            Adapter::SwiftShader => TestDevice::builder(Driver::SwiftShader),
            Adapter::Lavapipe => TestDevice::builder(Driver::Lavapipe),
            Adapter::Gpu => TestDevice::real_gpu(),
        };
        if self.execute { builder.unvalidated() } else { builder.unvalidated().drop_execution() }
    }

    /// Opens the device. It must outlive all that is made from it.
    pub fn device(&self) -> Result<TestDevice> {
        self.device_builder().try_build().map_err(Error::other)
    }

    /// Warms up and measures, with progress on standard error if that is a terminal.
    pub fn measure(&self, work: &mut impl Workload) -> Result<Figures> {
        let (mut samples, mut allocations) = (Vec::new(), 0);
        let (total, mut shown) = (self.warm_up.saturating_add(self.frames), Instant::now());
        let shows_progress = std::io::stderr().is_terminal();
        for frame in 0..total {
            // The process clock runs through the simulation too, to catch what other threads do meanwhile.
            let (process, game_thread) = (ProcessTime::now(), ThreadTime::now());
            work.simulate(frame);
            let (simulation, allocated, started) = (game_thread.elapsed(), self.heap.allocations(), Instant::now());
            work.render()?;
            let (wall, cpu) = (started.elapsed(), process.elapsed().saturating_sub(simulation));
            if frame >= self.warm_up {
                allocations += self.heap.allocations() - allocated;
                let mut sample = Figures::default();
                sample.set("cpu_ms", cpu.as_secs_f64() * 1e3).set("wall_ms", wall.as_secs_f64() * 1e3);
                work.sample(&mut sample);
                samples.push(sample);
            }
            if shows_progress && shown.elapsed().as_millis() > 200 {
                shown = Instant::now();
                eprint!("frame {frame} of {total}\r");
            }
        }
        if shows_progress {
            eprint!("{:40}\r", "");
        }
        let mut figures = summarise(&samples);
        drop(samples);
        figures.set("allocations_per_frame", allocations as f64 / f64::from(self.frames));
        figures.set("host_bytes", self.heap.live_bytes() as f64);
        if self.execute {
            for pass in work.time_passes()?.iter() {
                let name = format!("gpu_ms: {}", pass.name);
                let so_far = figures.get(&name).unwrap_or(0.0);
                figures.set(&name, so_far + (pass.span.end - pass.span.start).as_secs_f64() * 1e3);
            }
        }
        Ok(figures)
    }
}

fn summarise(samples: &[Figures]) -> Figures {
    let mut figures = Figures::default();
    for (name, _) in samples.iter().take(1).flat_map(Figures::iter) {
        let mut values: Vec<_> = samples.iter().filter_map(|sample| sample.get(name).ok()).collect();
        values.sort_by(f64::total_cmp);
        figures.set(name, (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0);
        if let Some(clock @ ("cpu" | "wall")) = name.strip_suffix("_ms") {
            figures.set(&format!("{clock}_p95_ms"), values[(values.len() * 95).div_ceil(100) - 1]);
        }
    }
    figures
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_has_the_median_and_the_95th_percentile() {
        let samples: Vec<_> = (1..=100)
            .rev()
            .map(|value| Figures::default().set("cpu_ms", value.into()).set("draws", 3.0).clone())
            .collect();
        assert_eq!(summarise(&samples).to_json(), r#"{"cpu_ms": 50.5, "cpu_p95_ms": 95, "draws": 3}"#);
    }
}
