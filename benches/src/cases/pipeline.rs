//! What the render thread gains when simulating a frame takes as long as rendering one.

use std::hint::black_box;
use std::time::{Duration, Instant};

use stagger_bench::{Bench, Figures};
use stagger_framework::{Image, Renderer, Result, View};

use super::frame::{self, Options, World};

/// One worker, so that the two cores go to the game thread and the render thread.
const SCENE: Options = Options { objects: 500_000, moving: 0.01, views: 4, unique: false, matrices: false, threads: 1 };
/// Many short rounds, so that both sides of a ratio are measured under the same load.
const ROUNDS: usize = 15;

struct Loop<'a> {
    renderer: Renderer<World>,
    world: World,
    targets: &'a [Image],
    views: Vec<View>,
    frame: u32,
}

/// Seconds a frame, as means over a round.
struct Round {
    frame: f64,
    in_render: f64,
}

/// Arithmetic and not a wait on the clock, so that a simulation that loses its core takes longer.
fn simulate(steps: u64) {
    black_box(
        (0..steps)
            .fold(1u64, |state, step| black_box(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(step))),
    );
}

impl Loop<'_> {
    fn round(&mut self, frames: u32, steps: u64) -> Result<Round> {
        let (mut started, mut in_render) = (Instant::now(), Duration::ZERO);
        for frame in 0..=frames {
            // A game's pipeline stays full, so neither filling it nor draining it is timed.
            if frame == 1 {
                (started, in_render) = (Instant::now(), Duration::ZERO);
            }
            self.frame += 1;
            self.world.step(self.frame);
            simulate(steps);
            self.views.clear();
            self.views.extend(frame::cameras(&self.world.scene, self.targets, self.frame));
            let called = Instant::now();
            self.renderer.render(&self.world, &self.views)?;
            in_render += called.elapsed();
        }
        let elapsed = started.elapsed();
        self.renderer.flush()?;
        let mean = |time: Duration| time.as_secs_f64() / f64::from(frames);
        Ok(Round { frame: mean(elapsed), in_render: mean(in_render) })
    }
}

pub fn run(bench: &Bench, frames: u32) -> Result<Figures> {
    let (device, frames) = (bench.device()?, frames.div_ceil(2));
    let (serial, pipelined) = (frame::build(&device, &SCENE, true)?, frame::build(&device, &SCENE, false)?);
    let targets = frame::targets(&device, &serial.1.scene)?;
    let [mut serial, mut pipelined] = [serial, pipelined].map(|(renderer, world)| Loop {
        renderer,
        world,
        targets: &targets,
        views: Vec::new(),
        frame: 0,
    });
    serial.round(frames.min(20), 0)?;
    pipelined.round(frames.min(20), 0)?;

    // The simulation is fitted to the whole serial `render` call, extract included, before every round.
    let (mut steps, mut rounds) = (1_000_000, Vec::new());
    for round in 0..ROUNDS + 2 {
        let one_thread = serial.round(frames, steps)?;
        let simulation = one_thread.frame - one_thread.in_render;
        let next_steps = (steps as f64 * one_thread.in_render / simulation) as u64;
        if round >= 2 {
            rounds.push((one_thread, pipelined.round(frames, steps)?));
        }
        steps = next_steps.max(1);
    }
    let speedup = |(one_thread, two_threads): &(Round, Round)| one_thread.frame / two_threads.frame;
    rounds.sort_by(|a, b| speedup(a).total_cmp(&speedup(b)));
    let (median, mut figures) = (&rounds[ROUNDS / 2], Figures::default());
    figures
        .set("speedup", speedup(median))
        .set("serial_ms", median.0.frame * 1e3)
        .set("pipelined_ms", median.1.frame * 1e3);
    figures
        .set("simulation_ms", (median.0.frame - median.0.in_render) * 1e3)
        .set("render_ms", median.0.in_render * 1e3);
    figures.set("game_thread_blocked_ms", median.1.in_render * 1e3);
    Ok(figures)
}
