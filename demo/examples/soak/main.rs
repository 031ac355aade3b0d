//! Runs the showcase under random changes, on three queues, and checks that nothing keeps growing.

#![forbid(unsafe_code)]

mod changes;
mod model;
mod soak;

use std::process::ExitCode;

use clap::Parser;
use stagger_testkit::{CountingAllocator, Driver, TestDevice};

#[global_allocator]
static HEAP: CountingAllocator = CountingAllocator::new();

/// Runs the showcase under random changes, and fails if memory or Vulkan objects keep growing.
#[derive(Parser)]
#[command(name = "soak")]
struct Options {
    /// Frames of random changes
    #[arg(long, default_value_t = 100_000, value_parser = clap::value_parser!(u64).range(2000..))]
    frames: u64,
    /// Chooses the changes, and the order of submissions between queues
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Run under synchronization validation
    #[arg(long)]
    validate: bool,
    /// Let SwiftShader execute the command buffers, which are otherwise recorded and dropped
    #[arg(long)]
    execute: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let device = TestDevice::builder(Driver::SwiftShader).three_queues().shuffle(options.seed);
    let device = if options.validate { device } else { device.unvalidated() };
    let device = if options.execute { device } else { device.drop_execution() };
    let plan =
        soak::Plan { rounds: 20, frames_a_round: options.frames.div_ceil(20), seed: options.seed, replay: false };
    match soak::run(&device.build(), &HEAP, plan, |level| println!("{level}")) {
        Ok(()) => {
            println!("level after warm-up");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
