//! Replays one barrier call: its dependencies, layout transitions and ownership transfers.

use std::ops::Range;

use stagger_api::{Queue, Scope, Subresources, vk};

use super::access::{Access, Actor, Dependency};
use super::contents::Version;
use super::memory::cells_of;
use super::replay::Replay;
use super::{Verdict, Violation};
use crate::graph::plan::{Barrier, BarrierTarget};

/// A barrier of the call, understood.
struct Entry {
    index: u32,
    dependency: Dependency,
    /// `None` for all memory.
    target: Option<Target>,
}

#[derive(Clone, Copy)]
struct Target {
    resource: u32,
    resident: usize,
    range: Subresources,
    old_layout: vk::ImageLayout,
    new_layout: vk::ImageLayout,
    /// The write that the barrier itself makes, if any.
    write: Option<Actor>,
}

impl Replay<'_> {
    /// Every barrier is judged by the state before the call, since none is ordered after another.
    pub fn barrier_call(&mut self, barriers: Range<u32>) -> Verdict {
        if barriers.is_empty() {
            return Ok(());
        }
        let mut entries = Vec::with_capacity(barriers.len());
        for index in barriers {
            entries.push(self.understand(index)?);
        }
        for entry in &entries {
            if let Some(target @ Target { write: Some(actor), .. }) = entry.target {
                self.write_within_barrier(entry, target, actor)
                    .map_err(|violation| violation.resource(target.resource))?;
            }
        }
        self.extend_chains(&entries);
        // Only now, so that no other barrier of the call orders these writes.
        for entry in &entries {
            if let Some(Target { write: Some(actor), resource, resident, range, .. }) = entry.target {
                let write = Access::within_barrier(self.memory.origin(actor, resource), self.at, &entry.dependency);
                for cell in cells_of(range, self.frame.structure.resources[resource as usize].layers) {
                    let accesses = &mut self.memory.residents[resident].cells[cell].accesses;
                    accesses.clear();
                    accesses.push(write);
                }
            }
        }
        Ok(())
    }

    fn understand(&mut self, index: u32) -> Result<Entry, Violation> {
        let barrier = &self.frame.schedule.barriers[index as usize];
        let BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer } = barrier.target else {
            return Ok(Entry { index, dependency: self.dependency(barrier, None)?, target: None });
        };
        let name_resource = |violation: Violation| violation.resource(resource);
        let node = self.frame.structure.resources[resource as usize];
        let undefined = vk::ImageLayout::UNDEFINED;
        if old_layout != new_layout && (new_layout == undefined || !node.is_image) {
            let problem = format!("the resource cannot make a transition to the layout {new_layout:?}");
            return Err(name_resource(Violation::new(problem)));
        }
        let write = match transfer {
            Some(queues) => Some(self.half_of_transfer(queues, node.concurrent).map_err(name_resource)?),
            None => (old_layout != new_layout).then_some(Actor::Transition),
        };
        let resident = self.resident(resource)?;
        if write.is_none() && self.memory.is_unused(resident) {
            self.memory.occupy(resident, self.frame.device.buffer_image_granularity);
        }
        Ok(Entry {
            index,
            dependency: self.dependency(barrier, write).map_err(name_resource)?,
            target: Some(Target { resource, resident, range, old_layout, new_layout, write }),
        })
    }

    fn half_of_transfer(&self, (from, to): (Queue, Queue), concurrent: bool) -> Result<Actor, Violation> {
        let (from, to, here) = (self.family_of(from)?, self.family_of(to)?, self.family_of(self.at.queue)?);
        if concurrent || from == to {
            Err(Violation::new("an ownership transfer is made within one family, or of a shared resource"))
        } else if here == from {
            Ok(Actor::Release)
        } else if here == to {
            Ok(Actor::Acquire)
        } else {
            Err(Violation::new("an ownership transfer is recorded on a queue that is neither of its ends"))
        }
    }

    /// A release has no destination and an acquire no source, though their stages must still be legal.
    fn dependency(&self, barrier: &Barrier, write: Option<Actor>) -> Result<Dependency, Violation> {
        let side = |scope: Scope, ignored_by: Actor| {
            if write == Some(ignored_by) {
                self.meaning(Scope::new(scope.stages, vk::AccessFlags2::NONE)).map(|_| Default::default())
            } else {
                self.meaning(scope)
            }
        };
        let (source, destination) = (side(barrier.source, Actor::Acquire)?, side(barrier.destination, Actor::Release)?);
        Ok(Dependency {
            first: source.with_earlier(),
            second: destination.with_later(),
            makes_available: source.accesses,
            makes_visible: destination.accesses,
        })
    }

    fn write_within_barrier(&mut self, entry: &Entry, target: Target, actor: Actor) -> Verdict {
        let (frame, at, family) = (self.frame, self.at, self.family_of(self.at.queue)?);
        let node = frame.structure.resources[target.resource as usize];
        // It stands in for the write until the call ends, and nothing can follow it before then.
        let write = Access::within_open_call(self.memory.origin(actor, target.resource), at.queue);
        self.memory.occupy(target.resident, frame.device.buffer_image_granularity);
        let resident = &mut self.memory.residents[target.resident];
        for cell in cells_of(target.range, node.layers) {
            let cell = &mut resident.cells[cell];
            let (mip, layer) = (cell.mip, cell.layer);
            let fail = |problem: &str| Err(Violation::new(format!("{problem} (mip {mip}, layer {layer})")));
            let discards = node.is_image && target.old_layout == vk::ImageLayout::UNDEFINED;
            let is_foreign = !node.concurrent && cell.owner.is_some_and(|owner| owner != family);
            let target_of = |barrier: u32| frame.schedule.barriers[barrier as usize].target;
            match (actor, cell.released_by.take()) {
                (Actor::Acquire, None) => return fail("an acquire has no release"),
                (Actor::Acquire, Some(release)) if target_of(release) != target_of(entry.index) => {
                    return fail("an acquire differs from its release in range, layouts or queues");
                }
                (Actor::Acquire, Some(_)) => {}
                (_, Some(_)) => return fail("a barrier comes between a release and its acquire"),
                _ if is_foreign && (actor == Actor::Release || !discards) => {
                    return fail("a barrier keeps the contents of a resource that another queue family owns");
                }
                _ if node.is_image && !discards && cell.layout != target.old_layout => {
                    let (old, actual) = (target.old_layout, cell.layout);
                    return fail(&format!("a barrier starts from the layout {old:?}, but the image is in {actual:?}"));
                }
                _ => {}
            }

            let earlier = if cell.accesses.is_empty() { &resident.inherited } else { &cell.accesses };
            for access in earlier {
                if let Some(gap) = access.gap_to_barrier(at, &entry.dependency) {
                    return Err(access.race(gap, &write, (mip, layer)));
                }
            }
            cell.accesses.clear();
            cell.accesses.push(write);
            cell.layout = target.new_layout;
            cell.owner = Some(family);
            cell.released_by = (actor == Actor::Release).then_some(entry.index);
            if discards {
                cell.version = Version::Lost("a transition from UNDEFINED has discarded them");
            }
        }
        Ok(())
    }

    /// Every barrier orders execution for all memory, but flushes and invalidates only its target.
    fn extend_chains(&mut self, entries: &[Entry]) {
        let at = self.at;
        let extend = |access: &mut Access, covers: &dyn Fn(&Target) -> bool| {
            // An access that this queue has never waited for is out of any barrier's reach.
            if access.finished_at[at.queue as usize] == u64::MAX {
                return;
            }
            let mut after = access.after(at.queue);
            for entry in entries {
                let covers = match &entry.target {
                    Some(target) => covers(target),
                    None => true,
                };
                access.add_barrier(at, &entry.dependency, covers, &mut after);
            }
            access.set_after(at.queue, after);
        };
        for (index, resident) in self.memory.residents.iter_mut().enumerate() {
            resident.drop_settled_inheritance();
            for access in &mut resident.inherited {
                extend(access, &|target| target.resident == index);
            }
            for cell in &mut resident.cells {
                let mut accesses = std::mem::take(&mut cell.accesses);
                for access in &mut accesses {
                    extend(access, &|target| target.resident == index && cell.is_in(target.range));
                }
                cell.accesses = accesses;
            }
        }
    }
}
