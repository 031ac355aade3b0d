//! Finds which of the passes just before it each pass has to follow.
//!
//! No pass moves further than `WINDOW` places, so more distant dependencies hold by themselves and
//! the near ones fit in a word. There is no edge list to grow with the square of the graph.

use stagger_api::Queue;

use super::context::Context;
use super::queues::queue_of;

pub(super) const WINDOW: usize = 32;

/// A surviving pass. Its position is its index among the survivors, in declaration order.
#[derive(Clone, Copy)]
pub(super) struct Node {
    pub pass: u32,
    pub queue: Queue,
    /// The top bit stands for the previous position, the next for the one before, and so on.
    follows: u32,
    /// The latest position on the other queue that it follows directly.
    pub awaits: Option<u32>,
    /// A pass on the other queue follows it directly.
    pub awaited: bool,
    /// It runs on the compute queue, or a pass that does follows it, however indirectly.
    pub feeds_compute: bool,
}

impl Node {
    /// Those that it follows among the `distance` positions before it, the earliest in bit 0.
    #[inline]
    pub fn follows_within(&self, distance: usize) -> u32 {
        (u64::from(self.follows) >> (WINDOW - distance)) as u32
    }
}

/// A set of positions that forgets those more than `WINDOW` behind.
#[derive(Clone, Copy, Default)]
struct Recent {
    end: u32,
    bits: u32,
}

impl Recent {
    fn seen_from(self, position: u32) -> u32 {
        self.bits.checked_shr(position - self.end).unwrap_or(0)
    }

    fn insert(&mut self, position: u32) {
        *self = Self { end: position + 1, bits: self.seen_from(position + 1) | 1 << (WINDOW - 1) };
    }
}

#[derive(Clone, Copy, Default)]
struct History {
    writer: Recent,
    /// The writer and the readers since.
    users: Recent,
}

pub(super) fn dependencies(context: &Context, passes: &[u32]) -> Vec<Node> {
    let mut histories = vec![History::default(); context.cells.count()];
    let mut side_effects = [Recent::default(); 2];
    let mut nodes = Vec::with_capacity(passes.len());
    for (position, &pass) in (0..).zip(passes) {
        let queue = queue_of(context, pass);
        let mut follows = 0;
        for (_, usage, block) in context.uses(pass) {
            for cell in block {
                let history = &mut histories[cell];
                if usage.effect.changes_contents() {
                    follows |= history.users.seen_from(position);
                    *history = History::default();
                    history.writer.insert(position);
                } else {
                    follows |= history.writer.seen_from(position);
                }
                history.users.insert(position);
            }
        }
        if context.pass(pass).side_effects {
            follows |= side_effects[queue.index()].seen_from(position);
            side_effects[queue.index()].insert(position);
        }
        let feeds_compute = queue == Queue::Compute;
        nodes.push(Node { pass, queue, follows, awaits: None, awaited: false, feeds_compute });
    }
    if nodes.iter().any(|node| node.feeds_compute) {
        mark_crossings(&mut nodes);
    }
    nodes
}

fn mark_crossings(nodes: &mut [Node]) {
    for position in (0..nodes.len()).rev() {
        let Node { queue, mut follows, feeds_compute, .. } = nodes[position];
        while follows != 0 {
            let earlier = position + follows.trailing_zeros() as usize - WINDOW;
            follows &= follows - 1;
            nodes[earlier].feeds_compute |= feeds_compute;
            if nodes[earlier].queue != queue {
                nodes[earlier].awaited = true;
                nodes[position].awaits = Some(earlier as u32);
            }
        }
    }
}
