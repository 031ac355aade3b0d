//! A picture of one frame's plan, for people and for tools.

mod capture;
mod chart;
mod dot;
mod html;
mod json;

use std::ops::Range;
use std::time::Duration;

use stagger_api::Queue;

use super::GraphStats;

/// What one frame's graph became: its passes and queues, what was culled, every barrier and its
/// cause, and where each resource lived.
///
/// It comes from [`Renderer::report`](crate::Renderer::report) or [`GraphRunner::report`](crate::GraphRunner::report).
#[derive(Clone, Debug)]
pub struct GraphReport {
    adapter: String,
    stats: GraphStats,
    /// In the order submitted.
    rows: Vec<Row>,
    waits: Vec<Wait>,
    culled: Vec<Culled>,
    resources: Vec<Resource>,
    heap_sizes: Vec<u64>,
}

/// A pass, or barriers that no pass follows.
#[derive(Clone, Debug)]
struct Row {
    name: Option<String>,
    kind: &'static str,
    queue: Queue,
    submission: usize,
    /// Whether it shares the barrier, or the rendering scope, of the row before.
    merged: bool,
    barriers: Vec<Barrier>,
    uses: Vec<Use>,
    gpu_time: Option<Duration>,
}

#[derive(Clone, Debug)]
struct Barrier {
    why: String,
    source: String,
    destination: String,
    /// The part of a resource, its layouts and its owners; empty for all memory.
    change: String,
}

#[derive(Clone, Debug)]
struct Use {
    resource: usize,
    writes: bool,
    how: String,
}

/// A timeline wait, before the first row of a submission.
#[derive(Clone, Debug)]
struct Wait {
    row: usize,
    on: Queue,
    /// The row that it waits for; `None` if that is in an earlier frame.
    after: Option<usize>,
}

#[derive(Clone, Debug)]
struct Culled {
    name: String,
    reason: String,
}

#[derive(Clone, Debug)]
struct Resource {
    name: String,
    lifetime: &'static str,
    shape: String,
    /// The rows from its first use to its last.
    rows: Option<Range<usize>>,
    /// The heap and the bytes in it.
    place: Option<(usize, Range<u64>)>,
}

impl GraphReport {
    /// One page with no script and no outside file.
    pub fn to_html(&self) -> String {
        html::Html(self).to_string()
    }

    /// The passes and the resources that flow between them, for Graphviz.
    pub fn to_dot(&self) -> String {
        dot::Dot(self).to_string()
    }

    /// All that the page shows, as one JSON object.
    pub fn to_json(&self) -> String {
        json::Json(self).to_string()
    }
}

impl Row {
    fn label(&self) -> &str {
        self.name.as_deref().unwrap_or("(barriers only)")
    }
}

fn queue_name(queue: Queue) -> &'static str {
    match queue {
        Queue::Graphics => "graphics",
        Queue::Compute => "compute",
        Queue::Transfer => "transfer",
    }
}
