//! Runs the programs in turn, so that a slow minute of the machine hits all of them.

use peer_common::{Result, median};

use crate::cases::{Case, Own, Peer, Work, cubes};
use crate::programs::{Programs, Sample};

/// Fewer than a real run, since the tries only rank a peer's settings.
const TRY_FRAMES: u32 = 30;
/// Each camera sees half of the cubes; tighter bounds than spheres keep slightly fewer.
const LEAST_SHARE_VISIBLE: f64 = 0.45;

/// One program's medians over the rounds.
pub struct Cost {
    pub time: f64,
    pub allocations: f64,
}

pub struct PeerCost {
    pub peer: &'static Peer,
    pub settings: &'static str,
    pub cost: Cost,
}

pub struct Outcome {
    pub case: &'static Case,
    pub ours: Cost,
    /// Our time for a graph that is not in the plan cache.
    pub cache_miss: Option<f64>,
    pub theirs: Vec<PeerCost>,
}

pub fn run(programs: &Programs, case: &'static Case, rounds: usize) -> Result<Outcome> {
    let arguments = case.work.arguments();
    let mut entrants = Vec::new();
    for &peer in case.peers {
        entrants.push((peer, best_settings(programs, case, peer)?, Vec::new()));
    }
    let mut ours = Vec::new();
    for round in 1..=rounds {
        let step = format!("round {round} of {rounds}");
        ours.push(programs.ours(&arguments)?);
        accept(case, &step, "Stagger", &ours[round - 1])?;
        for (peer, settings, samples) in &mut entrants {
            samples.push(programs.theirs(peer, &format!("{arguments} {settings}"))?);
            accept(case, &step, peer.name, &samples[round - 1])?;
        }
    }

    let cost = |samples: &[Sample]| -> Result<Cost> {
        Ok(Cost {
            time: median_of(samples, case.work.field())?,
            allocations: median_of(samples, "allocations_per_frame")?,
        })
    };
    let theirs = entrants
        .into_iter()
        .map(|(peer, settings, samples)| cost(&samples).map(|cost| PeerCost { peer, settings, cost }));
    Ok(Outcome {
        case,
        ours: cost(&ours)?,
        cache_miss: match case.work {
            Work::Graph { .. } => Some(median_of(&ours, "plan_us_per_pass")?),
            Work::Frame { .. } => None,
        },
        theirs: theirs.collect::<Result<_>>()?,
    })
}

pub fn run_own(programs: &Programs, case: Own, rounds: usize) -> Result<f64> {
    let frame = |objects| programs.ours(&cubes(objects, 1.0, 1).arguments())?.get("cpu_ms");
    let mut ratios = Vec::new();
    for round in 1..=rounds {
        let ratio = match case {
            Own::Pipeline => programs.ours("pipeline")?.get("speedup")?,
            Own::Scaling => frame(1_000_000)? / frame(100_000)?,
        };
        eprintln!("{}, round {round} of {rounds}: {ratio:.2}x", case.name());
        ratios.push(ratio);
    }
    Ok(median(ratios))
}

fn best_settings(programs: &Programs, case: &Case, peer: &Peer) -> Result<&'static str> {
    if let [only] = peer.settings {
        return Ok(only);
    }
    let mut best = (f64::INFINITY, "");
    for &settings in peer.settings {
        let arguments = format!("{} {settings} --frames {TRY_FRAMES}", case.work.arguments());
        let sample = programs.theirs(peer, &arguments)?;
        let time = accept(case, &format!("trying {settings}"), peer.name, &sample)?;
        if time < best.0 {
            best = (time, settings);
        }
    }
    Ok(best.1)
}

/// Shows a run's time, and refuses a run that cannot have done the work.
fn accept(case: &Case, step: &str, program: &str, sample: &Sample) -> Result<f64> {
    let (name, time) = (case.name, sample.get(case.work.field())?);
    eprintln!("{name}, {step}: {program} {time:.3} {}", case.work.unit());
    if time <= 0.0 {
        return Err(format!("{program} reports no CPU time for {name}").into());
    }
    if let Work::Frame { objects, views, .. } = case.work {
        let visible = sample.get("visible")?;
        let all = f64::from(objects * views);
        if visible < LEAST_SHARE_VISIBLE * all {
            let half = all / 2.0;
            return Err(format!("{program} sees {visible} cubes over all views of {name}, not about {half}").into());
        }
    }
    Ok(time)
}

fn median_of(samples: &[Sample], field: &str) -> Result<f64> {
    let values = samples.iter().map(|sample| sample.get(field));
    Ok(median(values.collect::<Result<_>>()?))
}
