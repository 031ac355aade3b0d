//! A report for Graphviz.

use std::fmt::{self, Display, Formatter};

use stagger_api::Queue;

use super::GraphReport;

pub(super) struct Dot<'a>(pub &'a GraphReport);

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace(char::is_control, " ")
    )
}

impl Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let report = self.0;
        writeln!(
            f,
            "digraph frame {{\n  node [shape=box, style=filled, fontname=sans];\n  edge [fontname=sans, fontsize=10];"
        )?;
        let mut last_writers = vec![None; report.resources.len()];
        for (index, row) in report.rows.iter().enumerate() {
            let Some(name) = &row.name else { continue };
            let color = if row.queue == Queue::Graphics { "#cfe2ff" } else { "#ffe0b8" };
            writeln!(f, "  pass{index} [label={}, fillcolor=\"{color}\"];", quoted(name))?;
            let mut resources: Vec<_> = row.uses.iter().map(|usage| usage.resource).collect();
            resources.sort_unstable();
            resources.dedup();
            for resource in resources {
                if let Some(writer) = last_writers[resource] {
                    writeln!(f, "  pass{writer} -> pass{index} [label={}];", quoted(&report.resources[resource].name))?;
                }
            }
            row.uses.iter().filter(|usage| usage.writes).for_each(|usage| last_writers[usage.resource] = Some(index));
        }
        for (index, pass) in report.culled.iter().enumerate() {
            writeln!(
                f,
                "  culled{index} [label={}, tooltip={}, style=dashed];",
                quoted(&pass.name),
                quoted(&pass.reason)
            )?;
        }
        writeln!(f, "}}")
    }
}
