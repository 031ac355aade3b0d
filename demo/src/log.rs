//! What the demo prints.

use std::collections::HashSet;
use std::fmt::{self, Write as _};
use std::io::{self, Write as _};
use std::sync::{Mutex, PoisonError};

use tracing::field::{Field, Visit};
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::trace::Trace;

/// A fault whose message differs in every frame must not fill the terminal, or memory.
const MOST_MESSAGES: usize = 1000;

/// Sends warnings and errors to standard error, and spans to `trace`. With none, spans cost nothing.
pub fn install(trace: Option<Trace>) {
    let level = if trace.is_some() { LevelFilter::INFO } else { LevelFilter::WARN };
    let subscriber = tracing_subscriber::registry().with(Warnings::default()).with(trace).with(level);
    // A program that embeds the demo may have its own.
    let _ = tracing::subscriber::set_global_default(subscriber);
}

/// A line on standard output. Unlike `println!`, it survives a closed pipe.
pub fn say(line: impl fmt::Display) {
    let _ = writeln!(io::stdout(), "{line}");
}

/// A line on standard error.
pub fn complain(kind: &str, message: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

#[derive(Default)]
struct Warnings {
    printed: Mutex<HashSet<String>>,
}

impl<S: Subscriber> Layer<S> for Warnings {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let kind = match *event.metadata().level() {
            Level::ERROR => "error",
            // The window library's warnings are about the desktop, and nothing that a user can mend.
            Level::WARN if !event.metadata().target().starts_with("winit") => "warning",
            _ => return,
        };
        let mut text = Text::default();
        event.record(&mut text);
        let mut printed = self.printed.lock().unwrap_or_else(PoisonError::into_inner);
        if printed.len() < MOST_MESSAGES && printed.insert(text.0.clone()) {
            complain(kind, text.0);
        }
    }
}

#[derive(Default)]
struct Text(String);

impl Visit for Text {
    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, " ({name}: {value:?})"),
        };
    }
}
