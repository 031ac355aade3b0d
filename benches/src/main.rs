//! Stagger's benchmarks.

mod cases;
#[allow(dead_code, reason = "the peers' checks use the rest")]
mod scene;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand, value_parser};
use stagger_bench::{Adapter, Bench, Figures};
use stagger_framework::{Error, Result};
use stagger_testkit::CountingAllocator;

#[global_allocator]
static HEAP: CountingAllocator = CountingAllocator::new();

/// Measures what Stagger costs the CPU. Commands are recorded but not executed, unless --execute is given.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    case: Case,
    /// What to run on
    #[arg(long, global = true, value_enum, default_value_t)]
    driver: Adapter,
    /// Execute the commands too, and time each pass
    #[arg(long, global = true)]
    execute: bool,
    /// Frames to measure [default: 100, or 10 with --execute]
    #[arg(long, global = true, value_parser = value_parser!(u32).range(1..=1_000_000))]
    frames: Option<u32>,
    /// Print one JSON object instead of a table
    #[arg(long, global = true)]
    json: bool,
    /// Also write the figures to this file, as a baseline
    #[arg(long, global = true, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Compare the figures with a saved baseline
    #[arg(long, global = true, value_name = "FILE")]
    baseline: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Case {
    /// Cubes through the mesh feature, from changed transforms to the submit
    Frame(cases::frame::Options),
    /// Sorted transparent sprites
    Sprites {
        /// How many
        #[arg(long, default_value_t = 100_000, value_parser = value_parser!(u32).range(..=10_000_000))]
        objects: u32,
    },
    /// A chain of compute passes: declare, plan, record and submit
    Graph {
        /// How many
        #[arg(long, default_value_t = 100, value_parser = value_parser!(u32).range(1..=100_000))]
        passes: u32,
    },
    /// Pipelined against serial, at equal simulation and render cost
    Pipeline,
    /// Print the environment that gives another program the same device
    Env,
}

fn in_file(file: &Path) -> impl Fn(Error) -> Error {
    move |error| error.context(file.display())
}

fn run(arguments: &Arguments) -> Result {
    let (warm_up, frames) = if arguments.execute { (3, 10) } else { (20, 100) };
    let frames = arguments.frames.unwrap_or(frames);
    let bench = Bench::new(&HEAP).adapter(arguments.driver).execute(arguments.execute).warm_up(warm_up).frames(frames);
    let read = |file: &Path| {
        fs::read_to_string(file).map_err(Error::from).and_then(|text| Figures::from_json(&text)).map_err(in_file(file))
    };
    let baseline = arguments.baseline.as_deref().map(read).transpose()?;

    let figures = match &arguments.case {
        Case::Frame(options) => cases::frame::run(&bench, options)?,
        Case::Sprites { objects } => cases::sprites::run(&bench, *objects as usize)?,
        Case::Graph { passes } => cases::graph::run(&bench, *passes as usize)?,
        Case::Pipeline => cases::pipeline::run(&bench, frames)?,
        Case::Env => {
            bench
                .device_builder()
                .environment()?
                .iter()
                .for_each(|(name, value)| println!("{name}={}", value.display()));
            return Ok(());
        }
    };
    match (arguments.json, baseline) {
        (true, None) => println!("{}", figures.to_json()),
        (true, Some(baseline)) => {
            eprint!("{}", figures.compared_with(&baseline));
            println!("{}", figures.to_json());
        }
        (false, None) => print!("{figures}"),
        (false, Some(baseline)) => print!("{}", figures.compared_with(&baseline)),
    }
    arguments
        .save
        .as_deref()
        .map_or(Ok(()), |file| fs::write(file, figures.to_json() + "\n").map_err(Error::from).map_err(in_file(file)))
}

fn main() -> ExitCode {
    match run(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
