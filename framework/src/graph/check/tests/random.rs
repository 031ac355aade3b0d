//! The planner against the checker, on random graphs.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use fastrand::Rng;
use stagger_api::Queue;

use super::case::Case;
use super::mutants::{Fault, mutants_of};
use super::pairs::has_race;
use super::scenario::{Sight, frames_of};
use super::uses::Store;
use crate::graph::check::{Checker, part};
use crate::graph::plan::{BarrierTarget, Hazard, Role};

/// `STAGGER_GRAPHS` seeds, or else `count`, from `STAGGER_SEED` on.
fn seeds(count: u64) -> Range<u64> {
    let setting = |name: &str| {
        std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap_or_else(|_| panic!("{name} is not a number")))
    };
    let first = setting("STAGGER_SEED").unwrap_or(0);
    first..first + setting("STAGGER_GRAPHS").unwrap_or(count)
}

/// Names the seed whatever panics, the planner included.
struct Running(u64);

impl Drop for Running {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("failed on seed {0}: repeat it with STAGGER_SEED={0} STAGGER_GRAPHS=1", self.0);
        }
    }
}

fn check_frames(frames: &[Case]) {
    let mut checker = Checker::default();
    for (index, frame) in frames.iter().enumerate() {
        if let Err(violation) = checker.check(&frame.frame()) {
            let mut text = String::new();
            for (index, frame) in frames[..=index].iter().enumerate() {
                write!(text, "=== frame {index}\n{frame}").unwrap();
            }
            panic!("\n{text}=== frame {index}: {violation:?}");
        }
    }
}

type Feature = (&'static str, fn(&Case) -> bool);

/// What the graphs must give the planner cause to do, or they would prove little.
const FEATURES: [Feature; 9] = [
    ("a culled pass", |case| case.schedule.passes.len() < case.structure.passes.len()),
    ("reordered passes", |case| !case.schedule.passes.is_sorted()),
    ("a merged scope", |case| {
        case.schedule.steps.iter().any(|step| step.passes.len() > 1 && !step.attachments.is_empty())
    }),
    ("a dropped store", |case| case.schedule.attachments.iter().any(|attachment| attachment.store == Store::DONT_CARE)),
    ("a resolve", |case| {
        let role = |first_use: u32| case.structure.uses[first_use as usize].role;
        case.schedule
            .attachments
            .iter()
            .any(|it| matches!(role(it.first_use), Role::ColorResolve(_) | Role::DepthResolve))
    }),
    ("reused memory", |case| case.schedule.barriers.iter().any(|barrier| barrier.cause.hazard == Hazard::MemoryReuse)),
    ("an async pass", |case| {
        let on_compute = case.schedule.submissions.iter().filter(|submission| submission.queue == Queue::Compute);
        on_compute
            .flat_map(|submission| part(&case.schedule.steps, &submission.steps))
            .any(|step| !step.passes.is_empty())
    }),
    ("an ownership transfer", |case| {
        case.schedule.barriers.iter().any(|it| matches!(it.target, BarrierTarget::Resource { transfer: Some(_), .. }))
    }),
    ("a presented image", |case| !case.schedule.swapchain_syncs.is_empty()),
];

#[test]
fn random_graphs_are_planned_correctly() {
    let (seeds, mut frame_count, mut counts) = (seeds(10_000), 0, [0; FEATURES.len()]);
    let graphs = seeds.end - seeds.start;
    for seed in seeds {
        let _running = Running(seed);
        let frames = frames_of(seed, 32, if seed % 2 == 0 { Sight::Full } else { Sight::Partial });
        check_frames(&frames);
        frame_count += frames.len();
        for (count, (_, is_in)) in counts.iter_mut().zip(FEATURES) {
            *count += u64::from(frames.iter().any(is_in));
        }
    }
    println!("{graphs} seeds, {frame_count} frames");
    for (count, (feature, _)) in counts.into_iter().zip(FEATURES) {
        println!("{count:>8} with {feature}");
        assert!(graphs < 1000 || count > graphs / 50, "too few graphs have {feature}");
    }
}

#[test]
fn large_graphs_are_planned_correctly() {
    for seed in 0..20 {
        check_frames(&frames_of(seed, 300, Sight::Full));
    }
}

/// A planner may synchronize more than it must, so a mutant may be right. Each that the checker
/// accepts must be free of races by the search of all pairs, and that search must find each missing
/// order that the checker reports.
#[test]
fn faults_planted_in_random_plans_are_caught() {
    let mut tally = BTreeMap::<Fault, (u32, u32)>::new();
    for seed in seeds(150) {
        let _running = Running(seed);
        let (frames, mut rng) = (frames_of(seed, 14, Sight::Full), Rng::with_seed(seed));
        assert!(!has_race(&frames[..3]));
        let mut after_first = Checker::default();
        after_first.check(&frames[0].frame()).unwrap();
        for mutant in mutants_of(&frames[1]) {
            let fault = mutant.fault;
            if matches!(fault, Fault::StageRemoved | Fault::AccessRemoved) && rng.u32(..4) != 0 {
                continue;
            }
            let (mutated, mut checker) = (frames[1].with(&mutant.plant), after_first.clone());
            let verdict = checker.check(&mutated.frame()).and_then(|()| checker.check(&frames[2].frame()));
            let races = || has_race([&frames[0], &mutated, &frames[2]]);
            let agrees = match &verdict {
                Ok(()) => !matches!(fault, Fault::TransferHalfDeleted | Fault::SwapchainSemaphoreDeleted) && !races(),
                Err(violation) => !violation.problem.contains("not ordered") || rng.u32(..4) != 0 || races(),
            };
            assert!(agrees, "{fault:?} gave {verdict:?} in the second of\n{}\n{mutated}\n{}", frames[0], frames[2]);
            let (caught, planted) = tally.entry(fault).or_default();
            (*caught, *planted) = (*caught + u32::from(verdict.is_err()), *planted + 1);
        }
    }
    for (fault, (caught, planted)) in tally {
        println!("{fault:?}: caught {caught} of {planted} ({:.0}%)", 100.0 * f64::from(caught) / f64::from(planted));
    }
}
