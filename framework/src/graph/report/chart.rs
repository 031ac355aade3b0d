//! The page's figure: a lane for each queue, GPU times and the memory map, all on the same rows.

use std::fmt::{self, Display, Formatter};

use stagger_api::Queue;

use super::html::{Escaped, bytes, milliseconds};
use super::{GraphReport, queue_name};

const ROW: f64 = 22.0;
const LANE: f64 = 230.0;
const GAP: f64 = 44.0;
const TIMES: f64 = 170.0;
const MEMORY: f64 = 520.0;
const LETTER: f64 = 6.8;

pub(super) struct Chart<'a>(pub &'a GraphReport);

fn top(row: usize) -> f64 {
    (row + 1) as f64 * ROW + 6.0
}

/// As much of `text` as fits in `room`.
fn shortened(text: &str, room: f64) -> String {
    match (room / LETTER) as usize {
        letters if text.chars().count() <= letters => text.to_owned(),
        ..4 => String::new(),
        letters => text.chars().take(letters - 1).chain(['…']).collect(),
    }
}

impl Display for Chart<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let lanes: Vec<_> =
            Queue::ALL.into_iter().filter(|queue| self.0.rows.iter().any(|row| row.queue == *queue)).collect();
        let times_left = lanes.len() as f64 * (LANE + GAP) + GAP / 2.0;
        let memory_left = times_left + if self.0.rows.iter().any(|row| row.gpu_time.is_some()) { TIMES } else { 0.0 };
        writeln!(
            f,
            "<svg width={} height={} role=img aria-label='Passes by queue, with GPU times and memory'>",
            memory_left + MEMORY + 2.0,
            top(self.0.rows.len())
        )?;
        writeln!(
            f,
            "<marker id=head viewBox='0 0 8 8' refX=7 refY=4 markerWidth=5 markerHeight=5 orient=auto><path d='M0 0L8 4L0 8z'/></marker>"
        )?;
        self.lanes(f, &lanes)?;
        self.times(f, times_left)?;
        self.memory(f, memory_left)?;
        writeln!(f, "</svg>")
    }
}

impl Chart<'_> {
    fn lanes(&self, f: &mut Formatter<'_>, lanes: &[Queue]) -> fmt::Result {
        let left =
            |queue: Queue| lanes.iter().take_while(|other| **other != queue).count() as f64 * (LANE + GAP) + GAP / 2.0;
        for &queue in lanes {
            let (x, height) = (left(queue), self.0.rows.len() as f64 * ROW);
            writeln!(
                f,
                "<text class=head x={x} y=16>{} queue</text><rect class=lane x={x} y={} width={LANE} height={height} />",
                queue_name(queue),
                top(0)
            )?;
        }
        for (index, row) in self.0.rows.iter().enumerate() {
            let (x, y, class) =
                (left(row.queue), top(index), if row.name.is_some() { queue_name(row.queue) } else { "bare" });
            write!(
                f,
                "<a href=#pass{index}><title>{}</title><rect class={class} x={x} y={} width={LANE} height={} />",
                Escaped(row.label()),
                y + 1.0,
                ROW - 2.0
            )?;
            if !row.barriers.is_empty() {
                write!(f, "<rect class=barrier x={x} y={} width={LANE} height=2 />", y + 1.0)?;
            }
            writeln!(
                f,
                "<text x={} y={}>{}</text></a>",
                x + 6.0,
                y + 16.0,
                Escaped(&shortened(row.label(), LANE - 10.0))
            )?;
        }
        for wait in &self.0.waits {
            let (own, y) = (left(self.0.rows[wait.row].queue), top(wait.row) + ROW / 2.0);
            let path = match wait.after.map(|after| (left(self.0.rows[after].queue), top(after) + ROW / 2.0)) {
                Some((other, from)) if other != own => {
                    let (start, end) = if other < own { (other + LANE, own) } else { (other, own + LANE) };
                    let middle = (start + end) / 2.0;
                    format!("M{start} {from}C{middle} {from} {middle} {y} {end} {y}")
                }
                _ => format!("M{} {}Q{0} {y} {own} {y}", own - GAP / 2.0 + 4.0, y - ROW / 2.0),
            };
            let after = wait.after.map_or("an earlier frame", |after| self.0.rows[after].label());
            writeln!(
                f,
                "<path class=wait d='{path}' marker-end='url(#head)'><title>waits for {} on the {} queue</title></path>",
                Escaped(after),
                queue_name(wait.on)
            )?;
        }
        Ok(())
    }

    fn times(&self, f: &mut Formatter<'_>, left: f64) -> fmt::Result {
        let Some(longest) = self.0.rows.iter().filter_map(|row| row.gpu_time).max() else { return Ok(()) };
        writeln!(f, "<text class=head x={left} y=16>GPU time</text>")?;
        for (index, time) in self.0.rows.iter().enumerate().filter_map(|(index, row)| Some((index, row.gpu_time?))) {
            let (y, width) = (top(index), (TIMES - 20.0) * time.as_secs_f64() / longest.as_secs_f64().max(1e-9));
            writeln!(
                f,
                "<rect class=time x={left} y={} width={width:.1} height={} /><text x={} y={}>{}</text>",
                y + 3.0,
                ROW - 6.0,
                left + 4.0,
                y + 16.0,
                milliseconds(time)
            )?;
        }
        Ok(())
    }

    fn memory(&self, f: &mut Formatter<'_>, left: f64) -> fmt::Result {
        let (heaps, height) = (&self.0.heap_sizes, self.0.rows.len() as f64 * ROW);
        let total: u64 = heaps.iter().sum();
        let scale = MEMORY / total.max(1) as f64;
        let start = |heap: usize| left + heaps[..heap].iter().sum::<u64>() as f64 * scale;
        writeln!(f, "<text class=head x={left} y=16>transient memory, {}</text>", bytes(total))?;
        for (heap, size) in heaps.iter().enumerate() {
            writeln!(
                f,
                "<rect class=lane x={:.1} y={} width={:.1} height={height} />",
                start(heap),
                top(0),
                *size as f64 * scale
            )?;
        }
        for (index, resource) in self.0.resources.iter().enumerate() {
            let (Some(rows), Some((heap, range))) = (&resource.rows, &resource.place) else { continue };
            let (x, y, size) = (start(*heap) + range.start as f64 * scale, top(rows.start), range.end - range.start);
            let (width, height) = ((size as f64 * scale).max(1.5), rows.len() as f64 * ROW);
            write!(
                f,
                "<a href=#resource{index}><title>{}: {}, {}</title>",
                Escaped(&resource.name),
                resource.shape,
                bytes(size)
            )?;
            write!(
                f,
                "<rect class=memory x={x:.1} y={y} width={width:.1} height={height} fill='hsl({} 60% 80%)' />",
                index * 137 % 360
            )?;
            // A tall, narrow block takes its name sideways.
            let (label, turn) = if height > width && width >= 12.0 {
                (shortened(&resource.name, height - 6.0), 90)
            } else {
                (shortened(&resource.name, width - 6.0), 0)
            };
            let (x, y) = if turn == 0 { (x + 3.0, y + 15.0) } else { (x + width / 2.0 - 4.0, y + 4.0) };
            writeln!(f, "<text transform='translate({x:.1} {y}) rotate({turn})'>{}</text></a>", Escaped(&label))?;
        }
        Ok(())
    }
}
