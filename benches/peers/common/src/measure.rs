use std::time::{Duration, Instant};

use cpu_time::{ProcessTime, ThreadTime};

use crate::{Case, Options, Result, allocations};

const WARM_UP_FRAMES: u32 = 10;
const COUNTED_FRAMES: u32 = 5;

/// One frame of a case, in its two halves.
pub trait Workload {
    /// The game writes new transforms to its own world, on the calling thread. Not timed.
    fn simulate(&mut self, _frame: u32) {}

    /// Everything from there to the submit. Timed.
    fn render(&mut self, frame: u32) -> Result;

    /// How many objects the last frame kept after culling on the CPU, summed over the views.
    fn visible(&self) -> usize {
        0
    }
}

/// Medians over the frames of a run.
pub struct Figures {
    cpu_ms: f64,
    wall_ms: f64,
    allocations: f64,
    visible: usize,
}

/// Warms up, times `options.frames` frames, and then counts allocations in a few more.
pub fn measure(work: &mut impl Workload, options: &Options) -> Result<Figures> {
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
    let (mut cpu, mut wall, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    let timed = WARM_UP_FRAMES..WARM_UP_FRAMES.saturating_add(options.frames);

    for frame in 0..timed.end {
        // The process clock runs through the simulation too, so that it catches what the peer's
        // other threads do meanwhile.
        let process = ProcessTime::now();
        let game_thread = ThreadTime::now();
        work.simulate(frame);
        let simulation = game_thread.elapsed();
        let start = Instant::now();
        work.render(frame)?;
        let (elapsed, spent) = (start.elapsed(), process.elapsed());
        if timed.contains(&frame) {
            wall.push(milliseconds(elapsed));
            cpu.push(milliseconds(spent.saturating_sub(simulation)));
        }
    }
    for frame in timed.end..timed.end + COUNTED_FRAMES {
        work.simulate(frame);
        let (result, count) = allocations::count(|| work.render(frame));
        result?;
        counts.push(count as f64);
    }
    Ok(Figures { cpu_ms: median(cpu), wall_ms: median(wall), allocations: median(counts), visible: work.visible() })
}

/// The middle one of at least one sample, or the mean of the middle two.
pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    (samples[(samples.len() - 1) / 2] + samples[samples.len() / 2]) / 2.0
}

impl Figures {
    /// Prints the fields of the case, one a line or as a JSON object.
    pub fn print(&self, options: &Options) {
        let of_case = match options.case {
            Case::Frame(_) => ("visible", self.visible as f64),
            Case::Graph { passes } => ("us_per_pass", self.cpu_ms * 1e3 / passes as f64),
        };
        let fields =
            [("cpu_ms", self.cpu_ms), ("wall_ms", self.wall_ms), of_case, ("allocations_per_frame", self.allocations)]
                .map(|(name, value)| (name, (value * 1e4).round() / 1e4));
        if options.json {
            let members = fields.map(|(name, value)| format!("\"{name}\": {value}"));
            println!("{{{}}}", members.join(", "));
        } else {
            for (name, value) in fields {
                println!("{name:<22} {value}");
            }
        }
    }
}
