//! A report as JSON.

use std::fmt::{self, Display, Formatter, Write};

use super::{GraphReport, queue_name};

pub(super) struct Json<'a>(pub &'a GraphReport);

struct Text<'a>(&'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for character in self.0.chars() {
            match character {
                '"' | '\\' => write!(f, "\\{character}"),
                ..' ' => write!(f, "\\u{:04x}", u32::from(character)),
                _ => f.write_char(character),
            }?;
        }
        f.write_char('"')
    }
}

fn nullable(value: Option<impl Display>) -> String {
    value.map_or("null".into(), |value| value.to_string())
}

fn array<T>(items: &[T], item: impl Fn(&T) -> String) -> String {
    format!("[{}]", items.iter().map(item).collect::<Vec<_>>().join(","))
}

impl Display for Json<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (report, stats) = (self.0, &self.0.stats);
        let passes = array(&report.rows, |row| {
            let barriers = array(&row.barriers, |barrier| {
                let (why, source, destination, change) =
                    (Text(&barrier.why), Text(&barrier.source), Text(&barrier.destination), Text(&barrier.change));
                format!(r#"{{"why":{why},"source":{source},"destination":{destination},"change":{change}}}"#)
            });
            let uses = array(&row.uses, |usage| {
                format!(r#"{{"resource":{},"writes":{},"how":{}}}"#, usage.resource, usage.writes, Text(&usage.how))
            });
            let (name, gpu_ms) =
                (nullable(row.name.as_deref().map(Text)), nullable(row.gpu_time.map(|time| time.as_secs_f64() * 1e3)));
            let (kind, queue, submission, merged) = (row.kind, queue_name(row.queue), row.submission, row.merged);
            format!(
                r#"{{"name":{name},"kind":"{kind}","queue":"{queue}","submission":{submission},"merged":{merged},"gpu_ms":{gpu_ms},"barriers":{barriers},"uses":{uses}}}"#
            )
        });
        let waits = array(&report.waits, |wait| {
            format!(r#"{{"pass":{},"queue":"{}","after":{}}}"#, wait.row, queue_name(wait.on), nullable(wait.after))
        });
        let culled =
            array(&report.culled, |pass| format!(r#"{{"name":{},"reason":{}}}"#, Text(&pass.name), Text(&pass.reason)));
        let resources = array(&report.resources, |resource| {
            let passes = nullable(
                resource.rows.as_ref().map(|rows| format!(r#"{{"first":{},"last":{}}}"#, rows.start, rows.end - 1)),
            );
            let memory = nullable(resource.place.as_ref().map(|(heap, bytes)| {
                format!(r#"{{"heap":{heap},"offset":{},"bytes":{}}}"#, bytes.start, bytes.end - bytes.start)
            }));
            let (name, lifetime, shape) = (Text(&resource.name), resource.lifetime, Text(&resource.shape));
            format!(r#"{{"name":{name},"lifetime":"{lifetime}","shape":{shape},"passes":{passes},"memory":{memory}}}"#)
        });
        write!(f, r#"{{"adapter":{},"transient_bytes":{},"#, Text(&report.adapter), stats.transient_bytes)?;
        write!(
            f,
            r#""transient_bytes_unaliased":{},"transient_bytes_floor":{},"#,
            stats.transient_bytes_unaliased, stats.transient_bytes_floor
        )?;
        writeln!(
            f,
            r#""heaps":{},"passes":{passes},"waits":{waits},"culled":{culled},"resources":{resources}}}"#,
            array(&report.heap_sizes, u64::to_string)
        )
    }
}
