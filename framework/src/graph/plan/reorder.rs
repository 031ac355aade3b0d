//! Moves independent passes forward, within the memory that the declared order needs.
//!
//! A barrier drains the GPU, so passes that can share one, or share a rendering scope, are brought
//! together. Work that the compute queue waits for goes early and work that waits for it goes late,
//! which leaves the graphics queue something to do meanwhile.

use stagger_api::Queue;

use super::PassKind;
use super::context::Context;
use super::dependencies::{Node, WINDOW};
use super::footprint::Footprint;
use super::merge::continues_scope;

/// Why a pass should come next, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urge {
    JoinsBatch,
    RunsOnCompute,
    FeedsCompute,
    None,
    WaitsForCompute,
}

struct Sorter<'a> {
    context: &'a Context<'a>,
    nodes: &'a [Node],
    footprint: Footprint,
    budget: u64,
    /// The earliest position that is not placed. `placed` has it in bit 0.
    head: usize,
    placed: u32,
    /// Per queue, the latest position on the other that it has waited for.
    waited: [Option<u32>; 2],
    order: Vec<u32>,
    /// From here to the end of `order`, the passes need no barrier between them.
    batch_start: usize,
}

/// The positions of `nodes` in the order to run them.
pub(super) fn reorder(context: &Context, nodes: &[Node], footprint: Footprint, budget: u64) -> Vec<u32> {
    if !context.optimizations.reordering {
        return (0..nodes.len() as u32).collect();
    }
    let order = Vec::with_capacity(nodes.len());
    let mut sorter =
        Sorter { context, nodes, footprint, budget, head: 0, placed: 0, waited: [None; 2], order, batch_start: 0 };
    while sorter.head < nodes.len() {
        let (urge, distance) = sorter.choose();
        sorter.place(urge, distance);
    }
    sorter.order
}

impl Sorter<'_> {
    fn choose(&self) -> (Urge, usize) {
        let mut best = (self.urge(self.head), 0);
        for (distance, node) in self.nodes[self.head..].iter().enumerate().take(WINDOW).skip(1) {
            if best.0 == Urge::JoinsBatch {
                break;
            }
            if node.follows_within(distance) & !self.placed != 0 || self.placed >> distance & 1 != 0 {
                continue;
            }
            let urge = self.urge(self.head + distance);
            if urge < best.0 && self.fits(self.head + distance) {
                best = (urge, distance);
            }
        }
        best
    }

    fn urge(&self, position: usize) -> Urge {
        let node = &self.nodes[position];
        let waits = node.awaits > self.waited[node.queue.index()];
        if !waits && self.joins_batch(position) {
            Urge::JoinsBatch
        } else if node.queue == Queue::Compute {
            Urge::RunsOnCompute
        } else if waits {
            Urge::WaitsForCompute
        } else if node.feeds_compute {
            Urge::FeedsCompute
        } else {
            Urge::None
        }
    }

    fn joins_batch(&self, position: usize) -> bool {
        let Some(&last) = self.order.last() else {
            return false;
        };
        let (node, last) = (&self.nodes[position], &self.nodes[last as usize]);
        if node.queue != last.queue || (last.awaited && !node.awaited) {
            return false;
        }
        let is_raster = |node: &Node| self.context.pass(node.pass).kind == PassKind::Raster;
        if is_raster(node) || is_raster(last) {
            return continues_scope(self.context, last.pass, node.pass);
        }
        let mut batch = self.order[self.batch_start..].iter().rev().take(WINDOW);
        !batch.any(|&member| match position.checked_sub(member as usize) {
            Some(distance @ 1..=WINDOW) => node.follows_within(distance) & 1 != 0,
            _ => false,
        })
    }

    /// Whether the resources that the pass would start early fit beside all that it overtakes.
    fn fits(&self, position: usize) -> bool {
        let uses = self.context.structure.uses_of(self.nodes[position].pass);
        (self.head..position).all(|overtaken| {
            let early = uses.iter().enumerate().filter(|&(index, usage)| {
                self.footprint.first[usage.resource as usize] as usize > overtaken
                    && (index == 0 || uses[index - 1].resource != usage.resource)
            });
            let bytes: u64 = early.map(|(_, usage)| self.context.transient_bytes(usage.resource)).sum();
            self.placed >> (overtaken - self.head) & 1 != 0 || self.footprint.live[overtaken] + bytes <= self.budget
        })
    }

    fn place(&mut self, urge: Urge, distance: usize) {
        let position = self.head + distance;
        let node = &self.nodes[position];
        if distance > 0 {
            for usage in self.context.structure.uses_of(node.pass) {
                let first = &mut self.footprint.first[usage.resource as usize];
                let bytes = self.context.transient_bytes(usage.resource);
                for overtaken in self.head..*first as usize {
                    self.footprint.live[overtaken] += bytes;
                }
                *first = (*first).min(self.head as u32);
            }
        }
        if urge != Urge::JoinsBatch {
            self.batch_start = self.order.len();
        }
        self.order.push(position as u32);
        self.waited[node.queue.index()] = self.waited[node.queue.index()].max(node.awaits);
        self.placed |= 1 << distance;
        let advance = self.placed.trailing_ones();
        self.head += advance as usize;
        self.placed = self.placed.checked_shr(advance).unwrap_or(0);
    }
}
