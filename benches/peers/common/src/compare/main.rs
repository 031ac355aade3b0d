//! Builds Stagger's benchmark and the peers, runs them in turn and prints the ratios.

mod cases;
mod programs;
mod report;
mod rounds;

use std::num::NonZeroUsize;
use std::process::ExitCode;

use peer_common::{Arguments, Result};

use crate::cases::{CASES, Case, Own};
use crate::programs::Programs;

const USAGE: &str = "\
Usage: scripts/compare [--json] [--driver DRIVER] [--rounds N] [--case PREFIX]

  --json           print a list of {case, peer, ours, theirs, unit}
  --driver DRIVER  swiftshader (default) or lavapipe
  --rounds N       how often each program runs each case (default 3)
  --case PREFIX    only the cases whose name starts with PREFIX

STAGGER_PEERS_TARGET is the peers' build folder (default target/peers).";

struct Options {
    json: bool,
    driver: Option<String>,
    rounds: usize,
    cases: Vec<&'static Case>,
    own: Vec<Own>,
}

fn main() -> ExitCode {
    let mut arguments = Arguments::from_env();
    if arguments.contains(["-h", "--help"]) {
        println!("{}", usage());
        return ExitCode::SUCCESS;
    }
    match options(arguments).map(|options| compare(&options)) {
        Ok(Ok(())) => ExitCode::SUCCESS,
        Ok(Err(error)) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        Err(error) => {
            eprintln!("error: {error}\n\n{}", usage());
            ExitCode::from(2)
        }
    }
}

fn usage() -> String {
    let names = CASES.iter().map(|case| case.name).chain(Own::ALL.map(Own::name));
    let names: Vec<_> = names.collect();
    format!("{USAGE}\n\nCases (the last two have no peer, and no JSON):\n  {}", names.join("\n  "))
}

fn options(mut arguments: Arguments) -> Result<Options> {
    let json = arguments.contains("--json");
    let driver = arguments.opt_value_from_str("--driver")?;
    let rounds = arguments.opt_value_from_str("--rounds");
    let rounds = rounds.map_err(|_| "--rounds takes a whole number above 0")?;
    let prefix: String = arguments.opt_value_from_str("--case")?.unwrap_or_default();
    if let Some(extra) = arguments.finish().first() {
        return Err(format!("unexpected argument {extra:?}").into());
    }
    let options = Options {
        json,
        driver,
        rounds: rounds.map_or(3, NonZeroUsize::get),
        cases: CASES.iter().filter(|case| case.name.starts_with(&prefix)).collect(),
        own: Own::ALL.into_iter().filter(|own| !json && own.name().starts_with(&prefix)).collect(),
    };
    if options.cases.is_empty() && options.own.is_empty() {
        return Err(format!("no case to run starts with {prefix:?}").into());
    }
    Ok(options)
}

fn compare(options: &Options) -> Result {
    let peers = options.cases.iter().flat_map(|case| case.peers);
    let programs = Programs::build(peers.copied(), options.driver.as_deref())?;
    let outcomes = options.cases.iter().map(|case| rounds::run(&programs, case, options.rounds));
    let outcomes = outcomes.collect::<Result<Vec<_>>>()?;
    if options.json {
        println!("{:#}", report::json(&outcomes));
        return Ok(());
    }
    let mut own = Vec::new();
    for &case in &options.own {
        own.push((case, rounds::run_own(&programs, case, options.rounds)?));
    }
    let driver = options.driver.as_deref().unwrap_or("swiftshader");
    let rounds = options.rounds;
    println!("CPU time over all threads, execution dropped, on {driver}; median of {rounds} runs.");
    print!("{}", report::tables(&outcomes, &own));
    Ok(())
}
