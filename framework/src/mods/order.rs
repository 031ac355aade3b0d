//! Orders the passes of a slot by their data flow and what they state, never by registration.

use std::collections::VecDeque;
use std::sync::Arc;

use super::pass::PassInfo;
use super::port::{Mode, PortInfo};
use super::problems::Problems;

/// A pass with what it takes over from those that it replaces or wraps.
pub(super) struct Node {
    pub pass: Arc<PassInfo>,
    pub ports: Vec<PortInfo>,
    /// What `before` and `after` find it by, besides its mod.
    pub names: Vec<String>,
    before: Vec<String>,
    after: Vec<String>,
    /// The second orders the passes of one replacement.
    priority: (i32, i32),
    /// What it wraps, in order.
    pub inner: Vec<Node>,
}

impl Node {
    pub fn new(pass: &Arc<PassInfo>) -> Self {
        Self {
            pass: pass.clone(),
            ports: pass.ports.clone(),
            names: pass.names().map(str::to_owned).collect(),
            before: pass.before.clone(),
            after: pass.after.clone(),
            priority: (pass.priority, 0),
            inner: Vec::new(),
        }
    }

    pub fn in_place_of(mut self, others: &[Node]) -> Self {
        for other in others {
            self.names.extend_from_slice(&other.names);
            self.before.extend_from_slice(&other.before);
            self.after.extend_from_slice(&other.after);
        }
        self.priority = (others.iter().map(|other| other.priority.0).min().unwrap_or(0), self.pass.priority);
        self
    }

    pub fn around(self, inner: Vec<Node>) -> Self {
        let ports = merge_ports(self.ports.iter().chain(inner.iter().flat_map(|node| &node.ports)));
        Self { ports, ..self.in_place_of(&inner) }.holding(inner)
    }

    fn holding(self, inner: Vec<Node>) -> Self {
        Self { inner, ..self }
    }

    /// Its own pass and all that it wraps.
    pub fn passes(&self) -> Vec<&Arc<PassInfo>> {
        self.inner.iter().flat_map(Self::passes).chain([&self.pass]).collect()
    }

    fn answers_to(&self, name: &str) -> bool {
        self.pass.owner == name
            || self.names.iter().any(|own| own == name)
            || self.inner.iter().any(|node| node.answers_to(name))
    }

    /// A resource that it uses in one way, and `other` in another.
    fn shares(&self, mode: Mode, other: &Self, accepts: impl Fn(Mode) -> bool) -> Option<&'static str> {
        let mut names = self.ports.iter().filter(|port| port.mode == mode).map(|port| port.name);
        names.find(|name| other.ports.iter().any(|port| port.name == *name && accepts(port.mode)))
    }
}

/// The ports of several passes taken as one: each resource once, in its strongest mode.
pub(super) fn merge_ports<'a>(ports: impl Iterator<Item = &'a PortInfo>) -> Vec<PortInfo> {
    let mut merged: Vec<_> = ports.copied().collect();
    merged.sort_by_key(|port| (port.name, std::cmp::Reverse(port.mode)));
    merged.dedup_by_key(|port| port.name);
    merged
}

/// Which nodes must run before which.
struct Precedence {
    /// From each node: the next, and why.
    edges: Vec<Vec<(usize, String)>>,
    reaches: Vec<Vec<bool>>,
}

impl Precedence {
    fn add(&mut self, from: usize, to: usize, reason: String) {
        self.edges[from].push((to, reason));
        if self.reaches[from][to] {
            return;
        }
        let onward = self.reaches[to].clone();
        for (index, row) in self.reaches.iter_mut().enumerate() {
            if index == from || row[from] {
                row.iter_mut().zip(&onward).for_each(|(reached, onward)| *reached |= onward);
                row[to] = true;
            }
        }
    }

    fn orders(&self, a: usize, b: usize) -> bool {
        self.reaches[a][b] || self.reaches[b][a]
    }

    /// The shortest way from `start` back to itself.
    fn cycle(&self, start: usize, nodes: &[Node]) -> String {
        let mut seen = vec![false; nodes.len()];
        let mut paths = VecDeque::from([(start, format!("`{}`", nodes[start].pass.name))]);
        while let Some((at, path)) = paths.pop_front() {
            for (next, reason) in &self.edges[at] {
                let path = format!("{path} -> `{}` ({reason})", nodes[*next].pass.name);
                if *next == start {
                    return path;
                } else if !std::mem::replace(&mut seen[*next], true) {
                    paths.push_back((*next, path));
                }
            }
        }
        String::new()
    }
}

pub(super) fn sort(mut nodes: Vec<Node>, problems: &mut Problems) -> Vec<Node> {
    nodes.sort_by(|a, b| (a.priority, &a.pass.name).cmp(&(b.priority, &b.pass.name)));
    let count = nodes.len();
    let mut order = Precedence { edges: vec![Vec::new(); count], reaches: vec![vec![false; count]; count] };
    let pairs = || (0..count).flat_map(|a| (0..count).map(move |b| (a, b))).filter(|(a, b)| a != b);
    let states = |node: &Node, names: &[String], other: &Node| {
        names.iter().any(|name| other.answers_to(name) && !node.answers_to(name))
    };
    for (a, b) in pairs() {
        let (first, second) = (&nodes[a], &nodes[b]);
        if let Some(name) = first.shares(Mode::Create, second, |mode| mode != Mode::Create) {
            order.add(a, b, format!("needs `{name}`"));
        } else if states(first, &first.before, second) || states(second, &second.after, first) {
            order.add(a, b, "as stated".to_owned());
        }
    }

    // Priority only settles what is still open, so it never makes a cycle.
    let chained = |a: usize, b: usize| nodes[a].shares(Mode::Modify, &nodes[b], |mode| mode == Mode::Modify);
    for (a, b) in pairs().filter(|(a, b)| nodes[*a].priority < nodes[*b].priority) {
        if let Some(name) = chained(a, b).filter(|_| !order.orders(a, b)) {
            order.add(a, b, format!("modifies `{name}` later, by priority"));
        }
    }
    for (a, b) in pairs().filter(|(a, b)| a < b && !order.orders(*a, *b)) {
        if let Some(name) = chained(a, b) {
            let advice = "order them with `before`, `after` or `priority`";
            problems.in_pass(&nodes[a].pass, format_args!("and {} both modify `{name}`; {advice}", nodes[b].pass));
        }
    }

    // A reader sees the end of a chain, short of the links that need the reader. All are decided
    // before any is added, so that two passes which read each other's result are a cycle, not a race.
    let reads: Vec<_> = pairs()
        .filter(|(a, b)| !order.reaches[*b][*a])
        .filter_map(|(a, b)| Some((a, b, nodes[a].shares(Mode::Modify, &nodes[b], |mode| mode == Mode::Read)?)))
        .collect();
    reads.into_iter().for_each(|(a, b, name)| order.add(a, b, format!("reads `{name}`")));

    let is_first_of_cycle = |a: &usize| (0..count).find(|b| order.reaches[*a][*b] && order.reaches[*b][*a]) == Some(*a);
    for start in (0..count).filter(is_first_of_cycle) {
        problems.in_pass(&nodes[start].pass, format_args!("is in a cycle: {}", order.cycle(start, &nodes)));
    }

    // A node has more ancestors than any of its ancestors has.
    let mut ranked: Vec<_> = nodes.into_iter().enumerate().collect();
    ranked.sort_by_cached_key(|(index, _)| order.reaches.iter().filter(|row| row[*index]).count());
    ranked.into_iter().map(|(_, node)| node).collect()
}
