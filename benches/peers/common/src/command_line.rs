use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;
use std::process::ExitCode;
use std::str::FromStr;

use pico_args::Arguments;

use crate::Result;
use crate::scene::Scene;

const SHARED_USAGE: &str = "\
Options of every peer:
  --frames N   how many frames to time (default 60)
  --json       print one JSON object
  --verify     time nothing; check the result of a frame. Execution must be on";

/// What to run.
pub enum Case {
    /// Cubes, from changed transforms to the submit.
    Frame(Scene),
    /// A chain of compute passes.
    Graph {
        /// How many.
        passes: usize,
    },
}

/// The part of the command line that all peers share.
pub struct Options {
    /// What to run.
    pub case: Case,
    /// Check the work instead of timing it.
    pub verify: bool,
    pub(crate) frames: u32,
    pub(crate) json: bool,
}

/// A peer's `main`. `settings` takes the peer's own flags, and `cases` lists its subcommands.
///
/// The exit status is 1 for a failure and 2 for wrong usage.
pub fn run<S>(
    usage: &str,
    cases: &[&str],
    settings: impl FnOnce(&mut Arguments) -> Result<S>,
    body: impl FnOnce(&Options, S) -> Result,
) -> ExitCode {
    let mut arguments = Arguments::from_env();
    if arguments.contains(["-h", "--help"]) {
        println!("{usage}\n\n{SHARED_USAGE}");
        return ExitCode::SUCCESS;
    }
    let parse = || -> Result<_> {
        let parsed = (options(&mut arguments, cases)?, settings(&mut arguments)?);
        match arguments.finish().first() {
            Some(extra) => Err(format!("unexpected argument {extra:?}").into()),
            None => Ok(parsed),
        }
    };
    match parse().map(|(options, settings)| body(&options, settings)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        Err(error) => {
            eprintln!("error: {error}\n\n{usage}\n\n{SHARED_USAGE}");
            ExitCode::from(2)
        }
    }
}

fn options(arguments: &mut Arguments, cases: &[&str]) -> Result<Options> {
    let name = arguments.subcommand()?;
    let case = match name.as_deref().filter(|name| cases.contains(name)) {
        Some("frame") => Case::Frame(Scene::new(
            number(arguments, "--objects", 100_000, 1..=10_000_000)?,
            number(arguments, "--moving", 1.0, 0.0..=1.0)?,
            number(arguments, "--views", 1, 1..=16)?,
        )),
        Some("graph") => Case::Graph { passes: number(arguments, "--passes", 100, 1..=5000)? },
        _ => return Err(format!("expected the case {}", cases.join(" or ")).into()),
    };
    Ok(Options {
        case,
        verify: arguments.contains("--verify"),
        frames: number(arguments, "--frames", 60, 1..=1_000_000)?,
        json: arguments.contains("--json"),
    })
}

fn number<T>(arguments: &mut Arguments, flag: &'static str, default: T, range: RangeInclusive<T>) -> Result<T>
where
    T: FromStr<Err: Display> + PartialOrd + Debug,
{
    match arguments.opt_value_from_str(flag) {
        Ok(None) => Ok(default),
        Ok(Some(value)) if range.contains(&value) => Ok(value),
        _ => Err(format!("{flag} takes a number in {range:?}").into()),
    }
}
