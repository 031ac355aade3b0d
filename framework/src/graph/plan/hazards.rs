//! Follows every cell through the frame and drafts the barriers between its accesses.
//!
//! A cell's life is a series of writes, each with the reads that follow it; a change of layout or
//! owner counts as a write. A queue gets one barrier before its first read, and later reads widen
//! that one, so none stands between reads. Accesses on different queues need no barrier, because a
//! timeline wait covers all stages and all memory. Masks stay narrow so that a GPU can run the
//! vertex work of one pass beside the fragment work of the last, and flush only the caches in use.

use stagger_api::vk::{AccessFlags2 as Flags, ImageLayout};
use stagger_api::{Queue, Scope};

use super::attachments::implied_scope;
use super::context::{ALL_STAGES, Context, execution, other};
use super::drafts::{Arrival, Draft, Kind};
use super::merge::{NEVER, StepId, Steps};
use super::{Hazard, Lifetime};

/// The accesses that have to be made available. Reads in a source mask do nothing.
const WRITES: Flags = Flags::from_raw(
    Flags::SHADER_WRITE.as_raw()
        | Flags::SHADER_STORAGE_WRITE.as_raw()
        | Flags::COLOR_ATTACHMENT_WRITE.as_raw()
        | Flags::DEPTH_STENCIL_ATTACHMENT_WRITE.as_raw()
        | Flags::TRANSFER_WRITE.as_raw()
        | Flags::MEMORY_WRITE.as_raw(),
);

/// Accesses on one queue, and the last step and pass to make one.
#[derive(Clone, Copy, Default)]
pub(super) struct Trace {
    pub step: StepId,
    pub pass: u32,
    pub scope: Scope,
}

impl Trace {
    #[inline]
    pub fn happened(&self) -> bool {
        self.step != NEVER
    }

    #[inline]
    pub fn add(&mut self, more: Self) {
        let latest = if more.step >= self.step { more } else { *self };
        *self = Self { scope: self.scope | more.scope, ..latest };
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct CellState {
    /// The last write, layout change or transfer. An external has none until the frame changes it.
    pub write: Trace,
    pub reads: [Trace; 2],
    /// Per queue, the draft that the latest accesses came through.
    gates: [Option<u32>; 2],
    pub layout: ImageLayout,
    /// The queue of `write`, or else of the first read.
    pub owner: Queue,
    /// `write` is a delegated layout change, whose draft also serves the owner's reads. It is made
    /// after `write.step`, by the step that the compute queue's first read waits for.
    pub delegated: bool,
}

impl CellState {
    #[inline]
    pub fn is_read(&self) -> bool {
        self.reads[0].happened() || self.reads[1].happened()
    }

    #[inline]
    pub fn is_used(&self) -> bool {
        self.write.happened() || self.is_read()
    }

    /// What the next write has to follow on `queue`. Reads stand for the write before them, which
    /// was made available for their sake.
    #[inline]
    pub fn outstanding(&self, queue: Queue) -> Trace {
        if self.is_read() {
            let reads = self.reads[queue.index()];
            Trace { scope: execution(reads.scope.stages), ..reads }
        } else if self.owner == queue {
            self.write
        } else {
            Trace::default()
        }
    }
}

/// One access to some cells of a resource.
#[derive(Clone, Copy)]
pub(super) struct Touch {
    pub resource: u32,
    pub queue: Queue,
    pub trace: Trace,
    pub layout: ImageLayout,
    pub writes: bool,
    pub discards: bool,
    /// It belongs to no pass and only brings the cell to a layout and owner.
    pub idle: bool,
}

pub(super) struct Tracker<'a> {
    context: &'a Context<'a>,
    /// Whether graphics and compute are different families.
    two_families: bool,
    pub cells: Vec<CellState>,
    pub drafts: Vec<Draft>,
    /// Per step, the latest step of the other queue that it has to follow.
    pub follows: Vec<StepId>,
    /// Per resource, its last use in step order.
    pub last_uses: Vec<Option<(StepId, u32)>>,
}

pub(super) fn track<'a>(context: &'a Context<'a>, steps: &Steps, discards: &[bool]) -> Tracker<'a> {
    let families = context.device.families;
    let mut tracker = Tracker {
        context,
        two_families: families[Queue::Graphics.index()] != families[Queue::Compute.index()],
        cells: vec![CellState::default(); context.cells.count()],
        drafts: Vec::with_capacity(discards.len()),
        follows: vec![NEVER; steps.list.len()],
        last_uses: vec![None; context.structure.resources.len()],
    };
    for step in steps.ids() {
        let queue = steps.queue(step);
        for &pass in steps.passes_of(step) {
            for (index, usage, block) in context.uses(pass) {
                let discards = discards[index as usize];
                let scope = usage.scope | implied_scope(usage, discards, context.structure.uses_of(pass));
                let touch = Touch {
                    resource: usage.resource,
                    queue,
                    trace: Trace { step, pass, scope },
                    layout: usage.layout,
                    writes: usage.effect.changes_contents(),
                    discards,
                    idle: false,
                };
                block.into_iter().for_each(|cell| tracker.touch(cell, &touch));
                tracker.last_uses[usage.resource as usize] = Some((step, index));
            }
        }
    }
    tracker
}

impl Tracker<'_> {
    /// Whether `queue` cannot use the cell without taking it from the other family.
    #[inline]
    pub fn changes_family(&self, resource: u32, cell: usize, queue: Queue) -> bool {
        self.cells[cell].owner != queue && self.two_families && !self.context.resource(resource).concurrent
    }

    #[inline]
    pub fn touch(&mut self, cell: usize, touch: &Touch) {
        let state = &self.cells[cell];
        if !state.is_used() {
            self.begin(cell, touch);
        } else if touch.writes && state.write.step == touch.trace.step {
            // An attachment of a later pass in the same rendering scope.
            self.widen(cell, touch);
            self.cells[cell].write.add(written(touch));
        } else if touch.writes || state.layout != touch.layout || self.changes_family(touch.resource, cell, touch.queue)
        {
            self.change(cell, touch);
        } else {
            self.read(cell, touch);
        }
    }

    fn begin(&mut self, cell: usize, touch: &Touch) {
        let lifetime = self.context.resource(touch.resource).lifetime;
        let (kind, hazard) = match lifetime {
            Lifetime::Transient | Lifetime::Presented => (Kind::FirstUse, Hazard::FirstUse),
            _ if touch.idle => (Kind::Entry(Arrival::Idle), Hazard::EarlierFrame),
            _ if touch.discards => (Kind::Entry(Arrival::Discards), Hazard::EarlierFrame),
            _ => (Kind::Entry(Arrival::Keeps), Hazard::EarlierFrame),
        };
        let draft = Draft { precedes_change: touch.writes, ..self.draft(cell, touch, kind, hazard, Trace::default()) };
        let gate = self.push(Draft { old_layout: ImageLayout::UNDEFINED, ..draft });
        self.restart(cell, touch, Some(gate));
        if lifetime.is_external() && !touch.writes {
            self.cells[cell].write = Trace::default();
        }
    }

    /// A read that leaves layout and owner alone.
    fn read(&mut self, cell: usize, touch: &Touch) {
        let state = &self.cells[cell];
        let (queue, write) = (touch.queue.index(), state.write);
        if state.reads[queue].happened() || state.delegated {
            self.widen(cell, touch);
        } else if !write.happened() {
            if let Some(leader) = state.gates[state.owner.index()] {
                self.drafts[leader as usize].shared = true;
            }
            let draft = self.draft(cell, touch, Kind::Entry(Arrival::Follows), Hazard::EarlierFrame, write);
            self.cells[cell].gates[queue] = Some(self.push(draft));
        } else if state.owner == touch.queue {
            let draft = self.draft(cell, touch, Kind::Plain, Hazard::ReadAfterWrite, write);
            self.cells[cell].gates[queue] = Some(self.push(draft));
        } else {
            self.follow(touch, write.step);
        }
        self.cells[cell].reads[queue].add(touch.trace);
    }

    /// A write, a layout change or a change of owner: it follows every access so far.
    fn change(&mut self, cell: usize, touch: &Touch) {
        let state = self.cells[cell];
        let (here, there) = (state.outstanding(touch.queue), state.outstanding(other(touch.queue)));
        self.follow(touch, there.step);
        if !state.write.happened() {
            for entry in state.gates.into_iter().flatten() {
                self.drafts[entry as usize].precedes_change = true;
            }
        }
        let changes_family = self.changes_family(touch.resource, cell, touch.queue);
        let changes_layout = state.layout != touch.layout;
        if changes_family && !touch.discards {
            let gate = self.push(self.draft(cell, touch, Kind::Transfer, Hazard::Acquire, there));
            return self.restart(cell, touch, Some(gate));
        }
        if !touch.writes && touch.queue == Queue::Compute && !here.happened() {
            // Were compute to change the layout, readers on graphics would have to wait for it.
            let draft = self.draft(cell, touch, Kind::Delegated, Hazard::LayoutChange, there);
            let gate = self.push(Draft { destination: ALL_STAGES, ..draft });
            self.cells[cell] = CellState {
                write: Trace { step: there.step, pass: there.pass, scope: ALL_STAGES },
                reads: [Trace::default(), touch.trace],
                gates: [Some(gate), None],
                layout: touch.layout,
                owner: Queue::Graphics,
                delegated: true,
            };
            return;
        }
        let hazard = match (touch.writes, state.is_read()) {
            _ if touch.layout == ImageLayout::PRESENT_SRC_KHR && touch.idle => Hazard::Present,
            (true, true) => Hazard::WriteAfterRead,
            (true, false) => Hazard::WriteAfterWrite,
            (false, false) if !touch.idle => Hazard::ReadAfterWrite,
            (false, _) => Hazard::LayoutChange,
        };
        let mut draft = self.draft(cell, touch, Kind::Plain, hazard, here);
        if touch.discards && (changes_layout || changes_family) {
            draft.old_layout = ImageLayout::UNDEFINED;
        }
        let gate = (here.happened() || draft.old_layout != draft.new_layout).then(|| self.push(draft));
        self.restart(cell, touch, gate);
    }

    /// Makes `touch`, or the barrier before it, the cell's last write.
    #[inline]
    fn restart(&mut self, cell: usize, touch: &Touch, gate: Option<u32>) {
        let state = &mut self.cells[cell];
        *state = CellState { write: written(touch), layout: touch.layout, owner: touch.queue, ..CellState::default() };
        state.gates[touch.queue.index()] = gate;
        if !touch.writes {
            state.reads[touch.queue.index()] = touch.trace;
        }
    }

    #[inline]
    fn widen(&mut self, cell: usize, touch: &Touch) {
        if let Some(gate) = self.cells[cell].gates[touch.queue.index()] {
            let destination = &mut self.drafts[gate as usize].destination;
            *destination = *destination | touch.trace.scope;
        }
    }

    #[inline]
    fn follow(&mut self, touch: &Touch, step: StepId) {
        let follows = &mut self.follows[touch.trace.step as usize];
        *follows = step.max(*follows);
    }

    #[inline]
    pub fn draft(&self, cell: usize, touch: &Touch, kind: Kind, hazard: Hazard, source: Trace) -> Draft {
        Draft {
            step: touch.trace.step,
            resource: touch.resource,
            kind,
            range: self.context.cells.subresources(touch.resource, cell),
            old_layout: self.cells[cell].layout,
            new_layout: touch.layout,
            source: source.scope,
            destination: touch.trace.scope,
            hazard,
            after: source.happened().then_some(source.pass),
            precedes_change: false,
            shared: false,
        }
    }

    #[inline]
    fn push(&mut self, draft: Draft) -> u32 {
        if !self.drafts.last_mut().is_some_and(|last| last.absorb(&draft)) {
            self.drafts.push(draft);
        }
        self.drafts.len() as u32 - 1
    }
}

#[inline]
fn written(touch: &Touch) -> Trace {
    let scope = touch.trace.scope;
    let access = if touch.writes { scope.access & WRITES } else { Flags::NONE };
    Trace { scope: Scope::new(scope.stages, access), ..touch.trace }
}
