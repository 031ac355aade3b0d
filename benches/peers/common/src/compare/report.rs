//! The results, as JSON or as tables.

use serde_json::{Value, json};

use crate::cases::{CACHE_MISS_PEER, Own};
use crate::rounds::{Outcome, PeerCost};

pub fn json(outcomes: &[Outcome]) -> Value {
    let rows = outcomes.iter().flat_map(|outcome| {
        outcome.theirs.iter().map(|theirs| {
            json!({
                "case": outcome.case.name,
                "peer": theirs.peer.name,
                "ours": outcome.ours.time,
                "theirs": theirs.cost.time,
                "unit": outcome.case.work.unit(),
            })
        })
    });
    rows.collect()
}

pub fn tables(outcomes: &[Outcome], own: &[(Own, f64)]) -> String {
    let (mut times, mut allocations) = (Vec::new(), Vec::new());
    for outcome in outcomes {
        let (case, ours) = (outcome.case, &outcome.ours);
        let time_row = |name: String, ours: f64, theirs: &PeerCost, target: f64| {
            let (ratio, unit) = (theirs.cost.time / ours, case.work.unit());
            [
                name,
                theirs.peer.name.to_owned(),
                format!("{ours:.3} {unit}"),
                format!("{:.3} {unit}", theirs.cost.time),
                format!("{ratio:.2}x"),
                verdict(&format!("{target}x"), ratio >= target),
                theirs.settings.to_owned(),
            ]
        };
        for theirs in &outcome.theirs {
            times.push(time_row(case.name.to_owned(), ours.time, theirs, case.target));
        }
        let planner = outcome.theirs.iter().find(|theirs| theirs.peer == CACHE_MISS_PEER);
        if let (Some(time), Some(theirs)) = (outcome.cache_miss, planner) {
            times.push(time_row(format!("{}, cache miss", case.name), time, theirs, 1.0));
        }
        let counts = outcome.theirs.iter();
        let counts = counts.map(|theirs| format!("{} ({})", theirs.cost.allocations, theirs.peer.name));
        allocations.push([
            case.name.to_owned(),
            ours.allocations.to_string(),
            verdict("0", ours.allocations == 0.0),
            counts.collect::<Vec<_>>().join(", "),
        ]);
    }
    let own = own.iter().map(|&(case, ratio)| {
        let (target, met) = case.judge(ratio);
        [case.name().to_owned(), format!("{ratio:.2}x"), verdict(target, met)]
    });
    [
        table(["case", "peer", "ours", "theirs", "ratio", "target", "peer's settings"], times),
        table(["allocations a frame", "ours", "target", "theirs"], allocations),
        table(["Stagger alone", "ratio", "target"], own.collect()),
    ]
    .concat()
}

fn verdict(target: &str, met: bool) -> String {
    format!("{target}: {}", if met { "met" } else { "MISSED" })
}

/// Aligned columns after a blank line, or nothing if there are no rows.
fn table<const N: usize>(header: [&str; N], mut rows: Vec<[String; N]>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    rows.insert(0, header.map(str::to_owned));
    let widths: [usize; N] = std::array::from_fn(|column| rows.iter().map(|row| row[column].len()).fold(0, usize::max));
    let mut text = String::from("\n");
    for row in &rows {
        let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
        text += cells.collect::<String>().trim_end();
        text.push('\n');
    }
    text
}
