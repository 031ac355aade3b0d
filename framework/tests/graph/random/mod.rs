//! Random graphs, executed on three shuffled queues and compared with a model on the CPU.
//!
//! `STAGGER_GRAPHS` sets the number of seeds for each device, and `STAGGER_SEED` the first.

mod model;
mod passes;
mod shaders;

use std::sync::Arc;

use fastrand::Rng;
use stagger_framework::rayon::ThreadPoolBuilder;
use stagger_framework::{Device, GraphRunner, GraphStats, Optimizations};
use stagger_testkit::{Driver, TestDevice};

use self::model::{Expected, World};

const FRAMES: u32 = 4;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

fn mixed(rng: &mut Rng) -> Optimizations {
    let mut on = Optimizations::ALL;
    (on.culling, on.reordering, on.merging) = (rng.bool(), rng.bool(), rng.bool());
    (on.load_store_inference, on.narrow_barriers) = (rng.bool(), rng.bool());
    (on.aliasing, on.async_compute) = (rng.bool(), rng.u8(..4) > 0);
    on
}

/// Submits all of a seed's frames before it reads any result.
fn execute(device: &Device, runner: &mut GraphRunner, seed: u64, stats: &mut Vec<GraphStats>) {
    let mut rng = Rng::with_seed(seed);
    let (mut world, structures) = (World::new(device, &mut rng), [rng.u64(..), rng.u64(..)]);
    let (mut expected, options) = (Vec::<Expected>::new(), *runner.options_mut());
    for frame in 0..FRAMES {
        let structure = Rng::with_seed(structures[usize::from(rng.u8(..4) == 0)]);
        let declared = runner.run(|graph| world.declare(graph, structure, rng.u32(..), frame + 1 == FRAMES));
        expected.extend(declared.unwrap_or_else(|error| panic!("seed {seed}, frame {frame}, {options:?}: {error}")));
        stats.push(runner.stats());
    }
    for Expected { readback, words, what } in expected {
        assert_eq!(readback.wait::<u32>().unwrap(), words, "seed {seed}: {what}, {options:?}");
    }
}

/// Whether two transients of the last frame had bytes in common. Padding hides that from its totals.
fn shares_memory(runner: &mut GraphRunner) -> bool {
    let report: serde_json::Value = serde_json::from_str(&runner.report().unwrap().to_json()).unwrap();
    let memories = report["resources"].as_array().unwrap().iter().map(|resource| &resource["memory"]);
    let place = |memory: &serde_json::Value| ["heap", "offset", "bytes"].map(|field| memory[field].as_u64().unwrap());
    let mut places: Vec<_> = memories.filter(|memory| !memory.is_null()).map(place).collect();
    places.sort_unstable();
    places.windows(2).any(|pair| pair[0][0] == pair[1][0] && pair[0][1] + pair[0][2] > pair[1][1])
}

fn random_graphs_match_the_model(driver: Driver, discrete: bool, first_seed: u64) {
    let first_seed = setting("STAGGER_SEED", first_seed);
    let builder = TestDevice::builder(driver).shuffle(first_seed);
    let device = if discrete { builder.discrete() } else { builder }.build();
    let (pool, mut stats) = (Arc::new(ThreadPoolBuilder::new().num_threads(3).build().unwrap()), Vec::new());
    let seeds = setting("STAGGER_GRAPHS", 50);
    let mut aliased = 0;
    for seed in first_seed..first_seed + seeds {
        let mut rng = Rng::with_seed(!seed);
        let mut runner = super::kit::runner(&device, rng.u32(2..=3));
        runner.set_pool(pool.clone());
        for optimizations in [Optimizations::ALL, Optimizations::NONE, mixed(&mut rng)] {
            runner.options_mut().optimizations = optimizations;
            runner.options_mut().parallel_recording_threshold = if rng.u8(..3) == 0 { 1 } else { u32::MAX };
            execute(&device, &mut runner, seed, &mut stats);
            aliased += u32::from(optimizations.aliasing && shares_memory(&mut runner));
        }
        assert_eq!(device.take_errors(), [""; 0], "seed {seed}");
    }
    let counters = device.counters();
    assert_eq!(counters.device_idle_waits() + counters.queue_idle_waits(), 0);
    if seeds >= 50 {
        let is_common = |case: fn(&GraphStats) -> bool| stats.iter().filter(|frame| case(frame)).count() >= 50;
        assert!(is_common(|frame| frame.submissions[1] > 0 && frame.queue_waits > 1));
        assert!(aliased >= 15, "only {aliased} runs shared memory");
        assert!(is_common(|frame| frame.culled_passes > 0) && is_common(|frame| frame.recording_threads > 1));
        assert!(counters.submits_to(2) >= 50);
    }
}

#[test]
fn random_graphs_match_the_model_on_swiftshader() {
    random_graphs_match_the_model(Driver::SwiftShader, false, 0);
}

#[test]
fn random_graphs_match_the_model_on_discrete_swiftshader() {
    random_graphs_match_the_model(Driver::SwiftShader, true, 1_000_000);
}

#[test]
fn random_graphs_match_the_model_on_lavapipe() {
    random_graphs_match_the_model(Driver::Lavapipe, false, 2_000_000);
}

#[test]
fn random_graphs_match_the_model_on_discrete_lavapipe() {
    random_graphs_match_the_model(Driver::Lavapipe, true, 3_000_000);
}
