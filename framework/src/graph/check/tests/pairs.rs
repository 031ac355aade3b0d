//! A second opinion on races, with none of the checker's shortcuts: it builds the whole
//! happens-before graph and tries every pair of accesses. It tells a fault that the checker missed
//! from synchronization that was never needed.

use std::ops::Range;

use stagger_api::{Queue, Scope, Subresources};

use super::case::Case;
use super::uses::{A, COLOR_WRITE, DEPTH_WRITE, L, Load, S, Store};
use crate::graph::check::masks::{Accesses, Meaning, Stages, UNSTAGED, WRITES, each_bit, made_in};
use crate::graph::check::part;
use crate::graph::plan::{Barrier, BarrierTarget, Lifetime, Role, Step, SwapchainSync};

/// Some subresources of one resource.
#[derive(Clone)]
struct Place {
    /// An external's identity, or else a frame and a resource.
    identity: (usize, u64),
    is_image: bool,
    range: Subresources,
    heap_bytes: Option<(u64, Range<u64>)>,
}

/// A barrier, or a semaphore's signal or wait.
#[derive(Default)]
struct Link {
    queue: Queue,
    time: usize,
    first: Stages,
    second: Stages,
    /// Whether its first scope takes in earlier transitions and transfers, with no chain.
    waits_for_all: bool,
    flushes: Accesses,
    shows: Accesses,
    /// `None` for all memory.
    target: Option<Place>,
    /// It and every link that chains into it.
    sources: Vec<bool>,
}

enum Maker {
    /// Those of one step with the same `group` are one use, or one attachment, and never conflict.
    Command {
        queue: Queue,
        stage: Stages,
        accesses: Accesses,
        group: u32,
    },
    Barrier(usize),
    /// The upload or the presentation engine, and the waits for it.
    Outside(Vec<usize>),
}

struct Event {
    maker: Maker,
    time: usize,
    place: Place,
}

#[derive(Default)]
struct History {
    time: usize,
    links: Vec<Link>,
    signals: Vec<(usize, u64)>,
    events: Vec<Event>,
}

/// Whether two accesses conflict with no path between them, or a write is not flushed or not shown.
pub fn has_race<'a>(frames: impl IntoIterator<Item = &'a Case>) -> bool {
    let (mut history, mut page) = (History::default(), 1);
    for (frame, case) in frames.into_iter().enumerate() {
        history.add_frame(frame, case);
        page = case.device.buffer_image_granularity;
    }
    let events = &history.events;
    (0..events.len()).any(|later| (0..later).any(|earlier| history.races(earlier, later, page)))
}

impl Place {
    fn of(frame: usize, case: &Case, resource: u32, range: Subresources) -> Self {
        let (index, node) = (resource as usize, case.structure.resources[resource as usize]);
        let is_external = matches!(node.lifetime, Lifetime::External | Lifetime::HostRead);
        Self {
            identity: if is_external { (usize::MAX, case.resource_ids[index]) } else { (frame, resource.into()) },
            is_image: node.is_image,
            range,
            heap_bytes: case.memory.placements[index]
                .map(|at| (case.heap_ids[at.heap as usize], at.offset..at.offset + case.needs[index].size)),
        }
    }

    fn meets(&self, other: &Self, page: u64) -> bool {
        let (a, b) = (self.range, other.range);
        if self.identity == other.identity {
            return a.first_mip < b.first_mip + b.mips
                && b.first_mip < a.first_mip + a.mips
                && a.first_layer < b.first_layer + b.layers
                && b.first_layer < a.first_layer + a.layers;
        }
        let (Some((heap, a)), Some((other_heap, b))) = (&self.heap_bytes, &other.heap_bytes) else { return false };
        let unit = if self.is_image == other.is_image { 1 } else { page };
        heap == other_heap && a.start / unit <= (b.end - 1) / unit && b.start / unit <= (a.end - 1) / unit
    }
}

impl Event {
    fn writes(&self) -> bool {
        match self.maker {
            Maker::Command { accesses, .. } => accesses & WRITES != 0,
            Maker::Barrier(_) | Maker::Outside(_) => true,
        }
    }
}

impl History {
    fn add_frame(&mut self, frame: usize, case: &Case) {
        let mut outside = Vec::new();
        for (resource, node) in (0..).zip(&case.structure.resources) {
            let state = &case.entry_states[resource as usize];
            let is_uploaded = matches!(node.lifetime, Lifetime::External | Lifetime::HostRead)
                && state.writes.iter().chain(&state.reads).all(|last| last.value == 0)
                && !(node.is_image && state.layout == L::UNDEFINED);
            let place = Place::of(frame, case, resource, Subresources::whole(node.mips, node.layers));
            if is_uploaded || node.lifetime == Lifetime::Presented {
                outside.push((resource, self.events.len()));
                self.events.push(Event { maker: Maker::Outside(Vec::new()), time: self.time, place });
            }
        }
        for submission in &case.schedule.submissions {
            let queue = submission.queue;
            self.time += 1;
            for (other, wait) in Queue::ALL.into_iter().zip(submission.waits) {
                let Some(wait) = wait else { continue };
                let precedes = |&&(link, value): &&(usize, u64)| self.links[link].queue == other && value <= wait.value;
                let signals: Vec<_> = self.signals.iter().filter(precedes).map(|&(link, _)| link).collect();
                self.add_wait(case, queue, wait.stages, &signals);
            }
            if submission.waits_for_uploads {
                let link = self.add_wait(case, queue, S::ALL_COMMANDS, &[]);
                for event in self.events.iter_mut().filter(|event| event.place.identity.0 == usize::MAX) {
                    if let Maker::Outside(waits) = &mut event.maker {
                        waits.push(link);
                    }
                }
            }
            for sync in part(&case.schedule.swapchain_syncs, &submission.swapchain_syncs) {
                if let SwapchainSync::WaitAcquired { resource, stages } = *sync {
                    let (_, event) = *outside.iter().find(|(own, _)| *own == resource).unwrap();
                    self.events[event].maker = Maker::Outside(vec![self.add_wait(case, queue, stages, &[])]);
                }
            }
            for step in part(&case.schedule.steps, &submission.steps) {
                self.time += 1;
                for barrier in part(&case.schedule.barriers, &step.barriers) {
                    self.add_barrier(frame, case, queue, barrier);
                }
                self.time += 1;
                self.add_passes(frame, case, queue, step);
            }
            self.time += 1;
            let signal =
                self.add_link(Link { queue, first: !0, waits_for_all: true, flushes: !0, ..Link::default() }, &[]);
            self.signals.push((signal, submission.signal));
        }
    }

    fn add_link(&mut self, mut link: Link, signals: &[usize]) -> usize {
        link.time = self.time;
        link.sources = vec![false; self.links.len()];
        for (index, earlier) in self.links.iter().enumerate().rev() {
            let chains = earlier.queue == link.queue && earlier.time < link.time && earlier.second & link.first != 0;
            if !link.sources[index] && (chains || signals.contains(&index)) {
                link.sources.iter_mut().zip(&earlier.sources).for_each(|(own, theirs)| *own |= theirs);
            }
        }
        link.sources.push(true);
        self.links.push(link);
        self.links.len() - 1
    }

    fn add_wait(&mut self, case: &Case, queue: Queue, stages: S, signals: &[usize]) -> usize {
        let second = meaning(case, queue, Scope::new(stages, A::NONE)).with_later();
        self.add_link(Link { queue, second, shows: made_in(second), ..Link::default() }, signals)
    }

    fn add_barrier(&mut self, frame: usize, case: &Case, queue: Queue, barrier: &Barrier) {
        let (mut source, mut destination, mut target, mut writes) = (barrier.source, barrier.destination, None, false);
        if let BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer } = barrier.target {
            (target, writes) = (Some(Place::of(frame, case, resource, range)), old_layout != new_layout);
            if let Some((from, _)) = transfer {
                let releases = case.device.families[from.index()] == case.device.families[queue.index()];
                *(if releases { &mut destination } else { &mut source }) = Scope::NONE;
                writes = true;
            }
        }
        let (source, destination) = (meaning(case, queue, source), meaning(case, queue, destination));
        let (first, second) = (source.with_earlier() | UNSTAGED, destination.with_later());
        let (flushes, shows) = (source.accesses, destination.accesses);
        let waits_for_all = source.with_earlier() & UNSTAGED != 0;
        let link =
            Link { queue, first, second, waits_for_all, flushes, shows, target: target.clone(), ..Link::default() };
        let link = self.add_link(link, &[]);
        if let Some(place) = target.filter(|_| writes) {
            self.events.push(Event { maker: Maker::Barrier(link), time: self.time, place });
        }
    }

    fn add_passes(&mut self, frame: usize, case: &Case, queue: Queue, step: &Step) {
        let (structure, attachments) = (&case.structure, part(&case.schedule.attachments, &step.attachments));
        let passes = part(&case.schedule.passes, &step.passes);
        for index in passes.iter().flat_map(|&pass| structure.passes[pass as usize].uses.clone()) {
            let used = &structure.uses[index as usize];
            let attachment = attachments.iter().find(|it| structure.uses[it.first_use as usize].role == used.role);
            let scope = match (used.role, attachment.map(|it| it.load == Load::LOAD)) {
                (Role::Color(_), Some(false)) => COLOR_WRITE,
                (Role::Depth, Some(false)) => DEPTH_WRITE,
                _ => used.scope,
            };
            let meaning = meaning(case, queue, scope);
            let mut made: Vec<_> =
                each_bit(meaning.stages).map(|stage| (stage, meaning.accesses & made_in(stage))).collect();
            made.retain(|&(_, accesses)| accesses != 0);
            let resolves_depth =
                attachments.iter().any(|it| structure.uses[it.first_use as usize].role == Role::DepthResolve);
            if used.role == Role::Depth && resolves_depth && attachment.is_some_and(|it| it.store == Store::NONE) {
                made.push((S::COLOR_ATTACHMENT_OUTPUT.as_raw(), 0));
            }
            for (stage, accesses) in made {
                let group = attachment.map_or(index, |attachment| attachment.first_use);
                let maker = Maker::Command { queue, stage, accesses, group };
                let place = Place::of(frame, case, used.resource, used.range);
                self.events.push(Event { maker, time: self.time, place });
            }
        }
    }

    fn races(&self, earlier: usize, later: usize, page: u64) -> bool {
        let (a, b) = (&self.events[earlier], &self.events[later]);
        if !a.place.meets(&b.place, page) || !(a.writes() || b.writes()) || matches!(b.maker, Maker::Outside(_)) {
            return false;
        }
        if let (Maker::Command { group: one, .. }, Maker::Command { group: other, .. }) = (&a.maker, &b.maker)
            && (one, a.time) == (other, b.time)
        {
            return false;
        }
        // Another write in between takes over the duty of flushing and showing, for what it covers.
        let is_replaced = self.events[earlier + 1..later].iter().any(|event| {
            event.time > a.time && event.time < b.time && event.place.meets(&a.place, page) && event.writes()
        });
        let flushed = a.writes() && !is_replaced;
        let shown = match b.maker {
            Maker::Command { accesses, .. } if flushed && a.place.identity == b.place.identity => accesses & !WRITES,
            _ => 0,
        };
        let starts: Vec<_> = (0..self.links.len()).filter(|&link| self.starts_at(a, link, flushed, page)).collect();
        let has_path = |access: Accesses| {
            self.links.iter().enumerate().rev().any(|(index, link)| {
                let ends_here = match b.maker {
                    Maker::Command { queue, stage, .. } => {
                        link.queue == queue
                            && link.time < b.time
                            && link.second & stage != 0
                            && (access == 0 || (link.shows & access != 0 && link.covers(&b.place, page)))
                    }
                    Maker::Barrier(own) => own == index,
                    Maker::Outside(_) => false,
                };
                ends_here && starts.iter().any(|&start| link.sources.get(start) == Some(&true))
            })
        };
        !(has_path(0) && each_bit(shown).all(has_path))
    }

    /// Whether the link waits for the event directly, and flushes it if that is asked.
    fn starts_at(&self, event: &Event, index: usize, flushed: bool, page: u64) -> bool {
        let link = &self.links[index];
        match &event.maker {
            Maker::Command { queue, stage, accesses, .. } => {
                link.queue == *queue
                    && link.time > event.time
                    && link.first & stage != 0
                    && (!flushed || (accesses & WRITES & !link.flushes == 0 && link.covers(&event.place, page)))
            }
            Maker::Barrier(own) => {
                *own == index || (link.waits_for_all && link.queue == self.links[*own].queue && link.time > event.time)
            }
            Maker::Outside(waits) => waits.contains(&index),
        }
    }
}

impl Link {
    fn covers(&self, place: &Place, page: u64) -> bool {
        self.target.as_ref().is_none_or(|target| target.meets(place, page))
    }
}

fn meaning(case: &Case, queue: Queue, scope: Scope) -> Meaning {
    Meaning::of(scope, queue, &case.device).unwrap()
}
