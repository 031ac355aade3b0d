//! Collects a run's spans and GPU times for `--trace`.

mod chrome;

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use serde_json::{Map, Value};
use stagger_framework::{PassTimes, Queue};
use tracing::Subscriber;
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id};
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::registry::LookupSpan;

/// Keeps the file to a size that a trace viewer opens.
const MOST_SLICES: usize = 500_000;

/// A trace being recorded. Its clones share it.
#[derive(Clone)]
pub struct Trace {
    started: Instant,
    recording: Arc<Mutex<Recording>>,
}

#[derive(Default)]
struct Recording {
    /// The first is the game's.
    threads: Vec<(ThreadId, String)>,
    spans: Vec<Span>,
    passes: Vec<GpuPass>,
}

struct Span {
    name: &'static str,
    thread: usize,
    fields: Map<String, Value>,
    time: Range<Duration>,
}

struct GpuPass {
    name: String,
    queue: Queue,
    /// Which submitted frame it is part of, counted from zero.
    frame: u64,
    /// On the device's clock.
    time: Range<Duration>,
}

impl Trace {
    /// Starts the clock. The calling thread is the game's.
    pub fn start() -> Self {
        let recording = Recording { threads: vec![(thread::current().id(), "game".into())], ..Default::default() };
        Self { started: Instant::now(), recording: Arc::new(Mutex::new(recording)) }
    }

    /// Adds a frame's GPU times, unless it has them already.
    pub fn add_passes(&self, times: &PassTimes) {
        let Some(frame) = times.frame().checked_sub(1) else { return };
        let mut recording = self.lock();
        if !recording.is_full() && recording.passes.last().is_none_or(|last| last.frame < frame) {
            let passes =
                times.iter().map(|pass| GpuPass { name: pass.name.into(), queue: pass.queue, frame, time: pass.span });
            recording.passes.extend(passes);
        }
    }

    /// What has been recorded, in Chrome's trace event format.
    pub fn to_json(&self) -> String {
        let (json, full) = {
            let recording = self.lock();
            (chrome::to_json(&recording), recording.is_full())
        };
        if full {
            tracing::warn!("the trace holds only the first {MOST_SLICES} slices of the run");
        }
        json
    }

    fn lock(&self) -> MutexGuard<'_, Recording> {
        self.recording.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Recording {
    fn is_full(&self) -> bool {
        self.spans.len() + self.passes.len() >= MOST_SLICES
    }

    fn this_thread(&mut self) -> usize {
        let current = thread::current();
        self.threads.iter().position(|(id, _)| *id == current.id()).unwrap_or_else(|| {
            let name = current.name().unwrap_or("unnamed");
            self.threads.push((current.id(), name.strip_prefix("stagger ").unwrap_or(name).into()));
            self.threads.len() - 1
        })
    }
}

#[derive(Default)]
struct OpenSpan {
    fields: Map<String, Value>,
    entered: Duration,
}

impl Visit for OpenSpan {
    fn record_u64(&mut self, field: &Field, value: u64) {
        self.fields.insert(field.name().into(), value.into());
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.fields.insert(field.name().into(), value.into());
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        self.record_str(field, &format!("{value:?}"));
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Trace {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let Some(span) = context.span(id) else { return };
        let mut open = OpenSpan::default();
        attributes.record(&mut open);
        span.extensions_mut().insert(open);
    }

    fn on_enter(&self, id: &Id, context: Context<'_, S>) {
        if let Some(span) = context.span(id)
            && let Some(open) = span.extensions_mut().get_mut::<OpenSpan>()
        {
            open.entered = self.started.elapsed();
        }
    }

    fn on_exit(&self, id: &Id, context: Context<'_, S>) {
        let (now, mut recording) = (self.started.elapsed(), self.lock());
        if let Some(span) = context.span(id).filter(|_| !recording.is_full())
            && let Some(open) = span.extensions().get::<OpenSpan>()
        {
            let thread = recording.this_thread();
            let fields = open.fields.clone();
            recording.spans.push(Span { name: span.name(), thread, fields, time: open.entered..now });
        }
    }
}
