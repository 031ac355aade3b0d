//! Barriers while they can still change, and the joining of their ranges.
//!
//! Drivers handle each image barrier separately, so a cube map or mip chain should cost one.

use stagger_api::{Scope, Subresources, vk};

use super::Hazard;
use super::merge::StepId;

#[derive(Clone, Copy)]
pub(super) struct Draft {
    /// The step that needs it.
    pub step: StepId,
    pub resource: u32,
    pub kind: Kind,
    pub range: Subresources,
    pub old_layout: vk::ImageLayout,
    pub new_layout: vk::ImageLayout,
    pub source: Scope,
    pub destination: Scope,
    pub hazard: Hazard,
    /// The pass of this frame that it waits for.
    pub after: Option<u32>,
    /// For an entry: the frame goes on to change the range, so earlier reads must finish too.
    pub precedes_change: bool,
    /// For an entry: the other queue reads the range without waiting for this one.
    pub shared: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// Between two accesses of this frame.
    Plain,
    /// A release on the other queue and an acquire on this one.
    Transfer,
    /// A layout change made by the other queue, before the signal that this one waits for.
    Delegated,
    /// The first use of a transient. Its source is known once memory is placed.
    FirstUse,
    /// The first use of an external. Its source is known only when a frame is linked.
    Entry(Arrival),
}

/// What the first use of an external range asks of earlier frames.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Arrival {
    Keeps,
    Discards,
    /// Reads beside a `shared` entry of the other queue, which sees to layout and owner.
    Follows,
    /// No pass uses the range; it only has to end in the layout and owner of the rest.
    Idle,
}

impl Draft {
    fn key(&self) -> (StepId, u32, Kind, vk::ImageLayout, vk::ImageLayout) {
        (self.step, self.resource, self.kind, self.old_layout, self.new_layout)
    }

    /// Takes in `next` if it does the same to the subresources that come straight after.
    #[inline]
    pub fn absorb(&mut self, next: &Self) -> bool {
        if self.key() != next.key() {
            return false;
        }
        let (a, b) = (&mut self.range, next.range);
        if (a.first_mip, a.mips, a.first_layer + a.layers) == (b.first_mip, b.mips, b.first_layer) {
            a.layers += b.layers;
        } else if (a.first_layer, a.layers, a.first_mip + a.mips) == (b.first_layer, b.layers, b.first_mip) {
            a.mips += b.mips;
        } else {
            return false;
        }
        self.source = self.source | next.source;
        self.destination = self.destination | next.destination;
        self.precedes_change |= next.precedes_change;
        self.shared |= next.shared;
        true
    }
}

/// Joins neighbouring ranges along layers and then along mips, and leaves the drafts in step order.
pub(super) fn coalesce(drafts: &mut Vec<Draft>, any_cut: bool) {
    if !any_cut {
        if !drafts.is_sorted_by_key(|draft| draft.step) {
            drafts.sort_by_key(|draft| draft.step);
        }
        return;
    }
    drafts.sort_by_key(|draft| (draft.key(), draft.range.first_mip, draft.range.mips, draft.range.first_layer));
    drafts.dedup_by(|next, kept| kept.absorb(next));
    drafts.sort_by_key(|draft| (draft.key(), draft.range.first_layer, draft.range.layers, draft.range.first_mip));
    drafts.dedup_by(|next, kept| kept.absorb(next));
}
