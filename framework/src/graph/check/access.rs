//! One past access to memory, and everything that is known to happen after it.

use stagger_api::{Queue, vk};

use super::Violation;
use super::masks::{Accesses, HOST_READ, Stages, UNSTAGED};

/// What made an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Actor {
    Pass(u32),
    Transition,
    Release,
    Acquire,
    Upload,
    PresentationEngine,
}

/// Who made an access, for messages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub actor: Actor,
    pub frame: u64,
    pub resource: u32,
}

/// A submission: its queue, and the value that it signals.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Position {
    pub queue: Queue,
    pub signal: u64,
}

/// What one barrier or one semaphore wait does.
#[derive(Clone, Copy, Default)]
pub(super) struct Dependency {
    pub first: Stages,
    pub second: Stages,
    pub makes_available: Accesses,
    pub makes_visible: Accesses,
}

/// What, of all that is submitted to one queue from now on, comes after an access.
#[derive(Clone, Copy, Default)]
pub(super) struct After {
    /// The stages that wait for it.
    ordered: Stages,
    /// The stages that wait for a write to have been made available.
    available: Stages,
    /// The accesses that a write has been made visible to.
    visible: Accesses,
}

/// An access in a single stage.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub origin: Origin,
    /// `None` for one from outside the graph, which only its own semaphore orders.
    pub queue: Option<Queue>,
    pub stage: Stages,
    pub is_write: bool,
    /// What a barrier must name to make it available; nothing if that needs no barrier.
    written: Accesses,
    /// A write that has been read needs no more visibility before it is replaced.
    pub was_read: bool,
    /// Per queue, the first timeline value that is signalled after it.
    pub finished_at: [u64; 3],
    after: [After; 3],
}

/// How a new access stands to an earlier one that it is not safely after.
#[derive(Clone, Copy)]
pub(super) enum Gap {
    Unordered,
    Unavailable,
    Invisible,
}

impl Access {
    /// A read, if `written` is empty.
    pub fn new(origin: Origin, at: Position, stage: Stages, written: Accesses) -> Self {
        let mut access = Self::outside(origin, written != 0);
        access.finished_at[at.queue.index()] = at.signal;
        Self { queue: Some(at.queue), stage, written, ..access }
    }

    /// The write of a layout transition or of half an ownership transfer, which makes itself available.
    pub fn within_barrier(origin: Origin, at: Position, barrier: &Dependency) -> Self {
        let mut access = Self { is_write: true, ..Self::new(origin, at, UNSTAGED, 0) };
        access.after[at.queue.index()] =
            After { ordered: barrier.second, available: barrier.second, visible: barrier.makes_visible };
        access
    }

    /// The same write while its call lasts: no barrier's first scope takes it in.
    pub fn within_open_call(origin: Origin, queue: Queue) -> Self {
        Self { queue: Some(queue), stage: 0, ..Self::outside(origin, true) }
    }

    pub fn outside(origin: Origin, is_write: bool) -> Self {
        Self {
            origin,
            queue: None,
            stage: UNSTAGED,
            is_write,
            written: 0,
            was_read: false,
            finished_at: [u64::MAX; 3],
            after: [After::default(); 3],
        }
    }

    /// A submission waits for a semaphore that is signalled after this access.
    pub fn pass_semaphore(&mut self, at: Position, wait: &Dependency) {
        let queue = at.queue.index();
        self.finished_at[queue] = self.finished_at[queue].min(at.signal);
        self.after[queue].ordered |= wait.second;
        self.after[queue].available |= wait.second;
        self.after[queue].visible |= wait.makes_visible;
    }

    /// What a barrier adds to `after`. Unless it `covers` this memory, it orders execution alone.
    pub fn add_barrier(&self, at: Position, barrier: &Dependency, covers: bool, after: &mut After) {
        let queue = at.queue as usize;
        let own_queue = matches!(self.queue, Some(own) if own as usize == queue);
        // What holds back all commands holds back the barrier, whatever its source.
        let chains_with = barrier.first | UNSTAGED;
        let in_first_scope = own_queue && self.stage & barrier.first != 0;
        if !in_first_scope && self.after[queue].ordered & chains_with == 0 {
            return;
        }
        after.ordered |= barrier.second;
        let named = if covers { barrier.makes_available } else { 0 };
        if (in_first_scope && self.written & !named == 0) || self.after[queue].available & chains_with != 0 {
            after.available |= barrier.second;
            if covers {
                after.visible |= barrier.makes_visible;
            }
        }
    }

    pub fn after(&self, queue: Queue) -> After {
        self.after[queue as usize]
    }

    pub fn set_after(&mut self, queue: Queue, after: After) {
        self.after[queue as usize] = after;
    }

    /// Whether the write that a barrier itself makes would race with this access.
    pub fn gap_to_barrier(&self, at: Position, barrier: &Dependency) -> Option<Gap> {
        let mut reached = After::default();
        self.add_barrier(at, &Dependency { second: UNSTAGED, ..*barrier }, true, &mut reached);
        if reached.ordered == 0 {
            Some(Gap::Unordered)
        } else {
            (self.is_write && reached.available == 0).then_some(Gap::Unavailable)
        }
    }

    /// Whether a command that makes these accesses in one stage would race with this access.
    pub fn gap_to_command(&self, queue: Queue, stage: Stages, reads: Accesses, writes: Accesses) -> Option<Gap> {
        let after = &self.after[queue as usize];
        let must_see = if self.was_read { reads } else { reads | writes };
        if (!self.is_write && writes == 0) || reads | writes == 0 {
            None
        } else if after.ordered & stage == 0 {
            Some(Gap::Unordered)
        } else if !self.is_write {
            None
        } else if after.available & stage == 0 {
            Some(Gap::Unavailable)
        } else {
            (must_see & !after.visible != 0).then_some(Gap::Invisible)
        }
    }

    pub fn is_visible_to_host(&self) -> bool {
        self.after.iter().any(|after| after.visible & HOST_READ != 0)
    }

    /// Describes the race between this access and a later one.
    pub fn race(&self, gap: Gap, later: &Self, subresource: (u16, u16)) -> Violation {
        let (earlier, (mip, layer)) = (self.describe(), subresource);
        let age = match later.origin.frame - self.origin.frame {
            0 if self.origin.resource == later.origin.resource => String::new(),
            0 => " to memory that they share".to_owned(),
            1 => " in the frame before".to_owned(),
            frames => format!(" {frames} frames before"),
        };
        let relation = match gap {
            Gap::Unordered => "is not ordered after",
            Gap::Unavailable => "lacks the availability of",
            Gap::Invisible => "lacks the visibility of",
        };
        let mut violation =
            Violation::new(format!("{} (mip {mip}, layer {layer}) {relation} {earlier}{age}", later.describe()));
        for origin in [later.origin, self.origin] {
            if origin.frame == later.origin.frame {
                violation = violation.resource(origin.resource);
                if let Actor::Pass(pass) = origin.actor {
                    violation = violation.pass(pass);
                }
            }
        }
        violation
    }

    fn describe(&self) -> String {
        let what = match self.origin.actor {
            Actor::Pass(_) => {
                let verb = if self.is_write { "write" } else { "read" };
                format!("a {verb} in {:?}", vk::PipelineStageFlags2::from_raw(self.stage))
            }
            Actor::Transition => "a layout transition".to_owned(),
            Actor::Release => "a release".to_owned(),
            Actor::Acquire => "an acquire".to_owned(),
            Actor::Upload => "the upload".to_owned(),
            Actor::PresentationEngine => "the presentation engine's read".to_owned(),
        };
        match self.queue {
            Some(queue) => format!("{what} on the {queue:?} queue"),
            None => what,
        }
    }
}
