//! Chrome's trace event format, which Perfetto opens.

use std::ops::Range;
use std::time::Duration;

use serde_json::{Value, json};
use stagger_framework::Queue;

use super::Recording;

const CPU: u32 = 1;
const GPU: u32 = 2;
/// Track numbers are unique across both processes, because viewers take them for thread ids.
const FIRST_QUEUE_TRACK: usize = 10;
const FIRST_THREAD_TRACK: usize = 20;
const GPU_CLOCK: &str = "GPU times are on the device's own clock, shifted by the least amount \
    that lets no frame start before its submit. They may be drawn early by that frame's latency.";

pub(super) fn to_json(recording: &Recording) -> String {
    let mut events = Vec::new();
    let mut add = |event: Value| events.push(event.to_string());
    for (process, name) in [(CPU, "CPU"), (GPU, "GPU (aligned to the submits)")] {
        add(json!({"ph": "M", "name": "process_name", "pid": process, "args": {"name": name}}));
    }
    for (index, (_, name)) in recording.threads.iter().enumerate() {
        add(track(CPU, FIRST_THREAD_TRACK + index, name));
    }
    let mut spans: Vec<_> = recording.spans.iter().collect();
    spans.sort_by_key(|span| span.time.start);
    for span in spans {
        let time = nanoseconds(span.time.start)..nanoseconds(span.time.end);
        add(slice(span.name, (CPU, FIRST_THREAD_TRACK + span.thread), time, json!(span.fields)));
    }

    let shift = gpu_clock_shift(recording);
    for (queue, name) in [(Queue::Graphics, "graphics"), (Queue::Compute, "compute"), (Queue::Transfer, "transfer")] {
        let mut passes = recording.passes.iter().filter(|pass| pass.queue == queue).peekable();
        let number = FIRST_QUEUE_TRACK + queue.index();
        if passes.peek().is_some() {
            add(track(GPU, number, &format!("GPU {name} queue")));
        }
        // Passes overlap on a GPU, but the slices of one track must not.
        let mut free_from = 0;
        for pass in passes {
            let start = (nanoseconds(pass.time.start) + shift).max(free_from);
            free_from = (nanoseconds(pass.time.end) + shift).max(start);
            add(slice(&pass.name, (GPU, number), start..free_from, json!({"frame": pass.frame})));
        }
    }
    let notes = json!({"gpu_clock": GPU_CLOCK});
    format!("{{\"displayTimeUnit\":\"ms\",\"otherData\":{notes},\"traceEvents\":[\n{}\n]}}\n", events.join(",\n"))
}

/// What to add to the device's clock so that no pass starts before its frame's submit does.
fn gpu_clock_shift(recording: &Recording) -> i128 {
    let submits: Vec<_> = recording.spans.iter().filter(|span| span.name == "submit").collect();
    let leads = recording.passes.iter().filter_map(|pass| {
        let submit = submits.get(usize::try_from(pass.frame).ok()?)?;
        Some(nanoseconds(submit.time.start) - nanoseconds(pass.time.start))
    });
    leads.max().unwrap_or(0)
}

fn nanoseconds(time: Duration) -> i128 {
    time.as_nanos().cast_signed()
}

fn track(process: u32, number: usize, name: &str) -> Value {
    json!({"ph": "M", "name": "thread_name", "pid": process, "tid": number, "args": {"name": name}})
}

fn slice(name: &str, (process, track): (u32, usize), nanoseconds: Range<i128>, args: Value) -> Value {
    let [start, length] = [nanoseconds.start, nanoseconds.end - nanoseconds.start].map(|time| time as f64 / 1000.0);
    json!({"ph": "X", "name": name, "pid": process, "tid": track, "ts": start, "dur": length, "args": args})
}
