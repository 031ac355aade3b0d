//! Times, counts and memory.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use egui::{Align2, Color32, Sense, TextStyle, Ui, pos2, vec2};
use stagger_framework::{Device, FrameStats, GraphStats, PassTimes, Queue};

const PLOTTED_FRAMES: usize = 120;
const FRAME_COLOR: Color32 = Color32::from_rgb(110, 175, 240);
const CPU_COLOR: Color32 = Color32::from_rgb(240, 180, 90);

#[derive(Default)]
pub(super) struct History {
    /// The time since the frame before, and the renderer's work on the CPU.
    times: VecDeque<[Duration; 2]>,
    last: Option<(u64, Instant)>,
}

impl History {
    pub fn record(&mut self, stats: &FrameStats) {
        if self.last.is_some_and(|(frames, _)| frames == stats.frames) {
            return;
        }
        // A longer gap is time in which the panel was hidden.
        let last = self.last.replace((stats.frames, Instant::now()));
        if let Some((_, then)) = last.filter(|(frames, _)| frames + 1 == stats.frames) {
            if self.times.len() == PLOTTED_FRAMES {
                self.times.pop_front();
            }
            self.times.push_back([then.elapsed(), stages(stats).iter().map(|(_, time)| *time).sum()]);
        }
    }

    pub fn plot(&self, ui: &mut Ui) {
        let [frame, cpu] = self.times.back().copied().unwrap_or_default();
        let top = self.times.iter().flatten().copied().max().unwrap_or_default().max(Duration::from_micros(1));
        ui.horizontal(|ui| {
            ui.colored_label(FRAME_COLOR, format!("frame {}", milliseconds(frame)));
            ui.colored_label(CPU_COLOR, format!("CPU {}", milliseconds(cpu)));
            ui.label(format!("peak {}", milliseconds(top)));
        });
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 48.0), Sense::hover());
        ui.painter().rect_filled(rect, 2.0, ui.visuals().extreme_bg_color);
        let rect = rect.shrink(3.0);
        for (series, color) in [FRAME_COLOR, CPU_COLOR].into_iter().enumerate() {
            let points = self.times.iter().rev().enumerate().map(|(age, times)| {
                let x = rect.right() - rect.width() * age as f32 / (PLOTTED_FRAMES - 1) as f32;
                pos2(x, rect.bottom() - rect.height() * times[series].div_duration_f32(top))
            });
            ui.painter().line(points.collect(), (1.0, color));
        }
    }
}

fn stages(stats: &FrameStats) -> [(&'static str, Duration); 8] {
    [
        ("extract", stats.extract_time),
        ("update", stats.update_time),
        ("cull and prepare", stats.prepare_time),
        ("sort", stats.sort_time),
        ("declare", stats.declare_time),
        ("plan", stats.graph.plan_time),
        ("record", stats.graph.record_time),
        ("submit and present", stats.graph.submit_time),
    ]
}

pub(super) fn frame(ui: &mut Ui, stats: &FrameStats, device: &Device) {
    bars(ui, &stages(stats));
    row(ui, "wait for the GPU", &milliseconds(stats.wait_time), 0.0);
    ui.separator();
    row(ui, "views", &stats.views.to_string(), 0.0);
    row(ui, "visible objects", &stats.visible.to_string(), 0.0);
    graph(ui, &stats.graph);
    row(ui, "device memory", &mebibytes(device.allocated_bytes()), 0.0);
}

pub(super) fn graph(ui: &mut Ui, stats: &GraphStats) {
    let commands = stats.commands;
    for (name, value) in [
        ("passes", format!("{}, and {} culled", stats.passes, stats.culled_passes)),
        ("draws", commands.draws.to_string()),
        ("dispatches", commands.dispatches.to_string()),
        ("barriers", format!("{} in {} calls", commands.barriers, commands.barrier_calls)),
        ("plans compiled", stats.plan_compiles.to_string()),
        ("transient memory", mebibytes(stats.transient_bytes)),
        ("without aliasing", mebibytes(stats.transient_bytes_unaliased)),
    ] {
        row(ui, name, &value, 0.0);
    }
}

pub(super) fn passes(ui: &mut Ui, times: &PassTimes) {
    let (start, end) = (times.iter().map(|pass| pass.span.start).min(), times.iter().map(|pass| pass.span.end).max());
    let Some((start, end)) = start.zip(end) else {
        ui.label("No pass has been measured yet.");
        return;
    };
    row(ui, "first pass to last", &milliseconds(end.saturating_sub(start)), 0.0);
    ui.separator();
    let passes = times.iter().map(|pass| {
        let name = match pass.queue {
            Queue::Graphics => pass.name.to_owned(),
            queue => format!("{} ({queue:?})", pass.name),
        };
        (name, pass.span.end.saturating_sub(pass.span.start))
    });
    bars(ui, &passes.collect::<Vec<_>>());
}

fn bars(ui: &mut Ui, times: &[(impl AsRef<str>, Duration)]) {
    let longest = times.iter().map(|(_, time)| *time).max().unwrap_or_default().max(Duration::from_nanos(1));
    for (name, time) in times {
        row(ui, name.as_ref(), &milliseconds(*time), time.div_duration_f32(longest));
    }
}

/// A name and a value, over a bar that takes `share` of the width.
fn row(ui: &mut Ui, name: &str, value: &str, share: f32) {
    let font = TextStyle::Body.resolve(ui.style());
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), font.size + 2.0), Sense::hover());
    let (painter, visuals, text) = (ui.painter(), ui.visuals(), rect.shrink2(vec2(4.0, 0.0)));
    if share > 0.0 {
        let bar = rect.with_max_x(rect.left() + rect.width() * share);
        painter.rect_filled(bar, 2.0, FRAME_COLOR.gamma_multiply(0.2));
    }
    painter.text(text.left_center(), Align2::LEFT_CENTER, name, font.clone(), visuals.text_color());
    painter.text(text.right_center(), Align2::RIGHT_CENTER, value, font, visuals.strong_text_color());
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1e3)
}

fn mebibytes(bytes: u64) -> String {
    format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
}
