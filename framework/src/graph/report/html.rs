//! A report as a page.

use std::fmt::{self, Display, Formatter, Write};
use std::time::Duration;

use super::chart::Chart;
use super::{GraphReport, Row, queue_name};

pub(super) struct Html<'a>(pub &'a GraphReport);

pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' | '<' | '>' | '"' | '\'' => write!(f, "&#{};", u32::from(character)),
            _ if character.is_control() => f.write_char(' '),
            _ => f.write_char(character),
        })
    }
}

pub(super) fn bytes(count: u64) -> String {
    match count {
        ..1024 => format!("{count} B"),
        1024..0x10_0000 => format!("{:.1} KiB", count as f64 / 1024.0),
        _ => format!("{:.1} MiB", count as f64 / 1_048_576.0),
    }
}

pub(super) fn milliseconds(time: Duration) -> String {
    format!("{:.3} ms", time.as_secs_f64() * 1e3)
}

impl Display for Html<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let report = self.0;
        writeln!(f, "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8><title>Stagger frame</title>")?;
        writeln!(f, "<meta name=viewport content='width=device-width'><style>{}</style>", include_str!("page.css"))?;
        writeln!(f, "<h1>One frame on {}</h1>", Escaped(&report.adapter))?;
        self.summary(f)?;
        writeln!(
            f,
            "<h2>Queues and memory</h2><p>Time runs down. An arrow is a wait between queues, and a dark edge a barrier."
        )?;
        writeln!(
            f,
            "On the right, each transient covers its bytes from its first use to its last.</p><figure>{}</figure>",
            Chart(report)
        )?;
        self.culled(f)?;
        writeln!(f, "<h2>Passes</h2><table id=passes><tr><th>Pass<th>Waits and barriers before it<th>Uses")?;
        report.rows.iter().enumerate().try_for_each(|(index, row)| self.pass(f, index, row))?;
        writeln!(f, "</table>")?;
        self.resources(f)
    }
}

impl Html<'_> {
    fn summary(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let stats = &self.0.stats;
        let gpu_time = self.0.rows.iter().filter_map(|row| row.gpu_time).reduce(|total, time| total + time);
        let figures = [
            ("passes", stats.passes.to_string()),
            ("culled", stats.culled_passes.to_string()),
            ("draws", stats.commands.draws.to_string()),
            ("dispatches", stats.commands.dispatches.to_string()),
            ("barrier calls", stats.commands.barrier_calls.to_string()),
            ("queue waits", stats.queue_waits.to_string()),
            ("transient memory", bytes(stats.transient_bytes)),
            ("most live at once", bytes(stats.transient_bytes_floor)),
            ("without aliasing", bytes(stats.transient_bytes_unaliased)),
            ("GPU time of passes", gpu_time.map_or("not measured".into(), milliseconds)),
        ];
        writeln!(f, "<dl>")?;
        figures.iter().try_for_each(|(name, value)| writeln!(f, "<div><dt>{name}<dd>{value}</div>"))?;
        writeln!(f, "</dl>")
    }

    fn culled(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.culled.is_empty() {
            return Ok(());
        }
        writeln!(f, "<h2>Culled</h2><table id=culled><tr><th>Pass<th>Why")?;
        self.0
            .culled
            .iter()
            .try_for_each(|pass| writeln!(f, "<tr><td>{}<td>{}", Escaped(&pass.name), Escaped(&pass.reason)))?;
        writeln!(f, "</table>")
    }

    fn pass(&self, f: &mut Formatter<'_>, index: usize, row: &Row) -> fmt::Result {
        let time = row.gpu_time.map(|time| format!(", {}", milliseconds(time))).unwrap_or_default();
        write!(
            f,
            "<tr id=pass{index}><td><b>{}</b><small>{} on {}{time}</small><td>",
            Escaped(row.label()),
            row.kind,
            queue_name(row.queue)
        )?;
        for wait in self.0.waits.iter().filter(|wait| wait.row == index) {
            let after = wait.after.map_or("an earlier frame", |after| self.0.rows[after].label());
            write!(f, "<p class=wait>waits for {} on the {} queue</p>", Escaped(after), queue_name(wait.on))?;
        }
        if row.merged {
            write!(f, "<small>merged with the pass before</small>")?;
        }
        for barrier in &row.barriers {
            let (why, change) = (Escaped(&barrier.why), Escaped(&barrier.change));
            write!(
                f,
                "<details><summary>{why}</summary><small>from {}<br>to {}<br>{change}</small></details>",
                barrier.source, barrier.destination
            )?;
        }
        write!(f, "<td>")?;
        for usage in &row.uses {
            let (verb, name) =
                (if usage.writes { "writes" } else { "reads" }, Escaped(&self.0.resources[usage.resource].name));
            write!(f, "<p>{verb} <a href=#resource{}>{name}</a> <span>{}</span></p>", usage.resource, usage.how)?;
        }
        writeln!(f)
    }

    fn resources(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "<h2>Resources</h2><table id=resources><tr><th>Resource<th>Lifetime<th>Shape<th>Used<th>Memory")?;
        for (index, resource) in self.0.resources.iter().enumerate() {
            let link = |row: usize| format!("<a href=#pass{row}>{}</a>", Escaped(self.0.rows[row].label()));
            let used = resource.rows.as_ref().map_or("by no pass that runs".into(), |rows| {
                format!("{} to {}", link(rows.start), link(rows.end - 1))
            });
            let memory = resource.place.as_ref().map(|(heap, range)| {
                format!("{} at {} in heap {heap}", bytes(range.end - range.start), bytes(range.start))
            });
            let (name, memory) = (Escaped(&resource.name), memory.unwrap_or_default());
            writeln!(
                f,
                "<tr id=resource{index}><td>{name}<td>{}<td>{}<td>{used}<td>{memory}",
                resource.lifetime, resource.shape
            )?;
        }
        writeln!(f, "</table></html>")
    }
}
