//! Replays the passes of one step, with the load, store and resolve operations of their scope.

use stagger_api::vk::{
    AccessFlags2 as A, AttachmentLoadOp as Load, AttachmentStoreOp as Store, PipelineStageFlags2 as S,
};
use stagger_api::{Queue, Scope};

use super::access::{Access, Actor};
use super::contents::Version;
use super::masks::{self, Accesses, Stages, WRITES};
use super::memory::{Cell, cells_of};
use super::replay::Replay;
use super::{Verdict, Violation, part};
use crate::graph::plan::{Attachment, Effect, PassKind, Role, Step, Use};

const COLOR_READ: Scope = Scope::new(S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_READ);
const COLOR_WRITE: Scope = Scope::new(S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_WRITE);
const DEPTH_LOAD: Scope = Scope::new(S::EARLY_FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_READ);
const DEPTH_CLEAR: Scope = Scope::new(S::EARLY_FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE);
const DEPTH_STORE: Scope = Scope::new(S::LATE_FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE);

/// Accesses, and the stages that they are made in.
#[derive(Clone, Copy, Default)]
struct Footprint {
    stages: Stages,
    accesses: Accesses,
}

impl std::ops::BitOr for Footprint {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self { stages: self.stages | other.stages, accesses: self.accesses | other.accesses }
    }
}

/// The attachment that a resolve target is made from.
fn resolved_from(role: Role) -> Option<Role> {
    match role {
        Role::ColorResolve(location) => Some(Role::Color(location)),
        Role::DepthResolve => Some(Role::Depth),
        Role::Plain | Role::Color(_) | Role::Depth => None,
    }
}

fn same_attachment(a: &Use, b: &Use) -> bool {
    (a.role, a.resource, a.range, a.layout) == (b.role, b.resource, b.range, b.layout)
}

impl Replay<'_> {
    pub fn run_passes(&mut self, step: &Step) -> Verdict {
        let (structure, schedule) = (self.frame.structure, self.frame.schedule);
        let (passes, attachments) =
            (part(&schedule.passes, &step.passes), part(&schedule.attachments, &step.attachments));
        let scope = self.check_scope(passes, attachments)?;
        for (attachment, pass, first) in &scope {
            self.begin_attachment(attachment, *pass, first, passes)
                .map_err(|violation| violation.pass(*pass).resource(first.resource))?;
        }
        for &pass in passes {
            self.check_turn(pass).map_err(|violation| violation.pass(pass))?;
            for index in structure.passes[pass as usize].uses.clone() {
                let used = &structure.uses[index as usize];
                self.run_use(pass, index, used).map_err(|violation| violation.pass(pass).resource(used.resource))?;
            }
        }
        for (attachment, _, first) in &scope {
            let is_written = self.uses_as(first, passes).any(|(_, used)| used.effect != Effect::Read);
            let is_dropped = attachment.store == Store::DONT_CARE
                || (attachment.store == Store::NONE && (is_written || attachment.load != Load::LOAD));
            if let Some(source) = resolved_from(first.role) {
                self.check_resolve(first, source, passes)?;
            } else if is_dropped {
                self.set_contents(first, Version::Lost("a rendering scope did not store them"))?;
            }
        }
        Ok(())
    }

    fn check_turn(&mut self, pass: u32) -> Verdict {
        let (node, queue) = (&self.frame.structure.passes[pass as usize], self.at.queue);
        if std::mem::replace(&mut self.has_run[pass as usize], true) {
            return Err(Violation::new("a pass runs twice"));
        }
        let may_leave_graphics = node.asynchronous && node.kind != PassKind::Raster;
        if queue != Queue::Graphics && !(queue == Queue::Compute && may_leave_graphics) {
            return Err(Violation::new(format!("a pass that is not meant for the {queue:?} queue runs there")));
        }
        if node.side_effects
            && let Some(other) = self.last_side_effect[queue.index()].replace(pass)
            && other > pass
        {
            return Err(Violation::new("passes with side effects run out of their declared order").pass(other));
        }
        Ok(())
    }

    /// Pairs each attachment with its first pass and use, if the passes can share the scope.
    fn check_scope(
        &self,
        passes: &[u32],
        attachments: &[Attachment],
    ) -> Result<Vec<(Attachment, u32, Use)>, Violation> {
        let structure = self.frame.structure;
        let fail = |problem: &str| Violation { passes: passes.to_vec(), ..Violation::new(problem) };
        let mut scope: Vec<(Attachment, u32, Use)> = Vec::new();
        for attachment in attachments {
            let owner =
                passes.iter().find(|&&pass| structure.passes[pass as usize].uses.contains(&attachment.first_use));
            let pass = *owner.ok_or_else(|| fail("an attachment belongs to no pass of its rendering scope"))?;
            let first = structure.uses[attachment.first_use as usize];
            if first.role == Role::Plain || scope.iter().any(|(_, _, other)| other.role == first.role) {
                return Err(fail("an attachment has no place of its own in its rendering scope"));
            }
            scope.push((*attachment, pass, first));
        }
        for &pass in passes {
            let (node, uses) = (&structure.passes[pass as usize], structure.uses_of(pass));
            let fits = scope.is_empty()
                || (node.kind == PassKind::Raster && node.view_mask == structure.passes[passes[0] as usize].view_mask);
            let has_all = scope.iter().all(|(_, _, first)| {
                resolved_from(first.role).is_some() || uses.iter().any(|used| same_attachment(used, first))
            });
            let has_no_others = uses
                .iter()
                .all(|used| used.role == Role::Plain || scope.iter().any(|(_, _, first)| same_attachment(used, first)));
            if !(fits && has_all && has_no_others) {
                let problem = "a pass differs from its rendering scope in kind, views or attachments";
                return Err(Violation::new(problem).pass(pass));
            }
        }
        Ok(scope)
    }

    /// The uses that the passes make of one attachment.
    fn uses_as<'s>(&'s self, first: &'s Use, passes: &'s [u32]) -> impl Iterator<Item = (u32, &'s Use)> {
        let uses_of = |&pass: &u32| self.frame.structure.uses_of(pass).iter().map(move |used| (pass, used));
        passes.iter().flat_map(uses_of).filter(|(_, used)| used.role == first.role)
    }

    /// A scope's accesses to one attachment follow each other in rasterization order, so they are
    /// made here as one.
    fn begin_attachment(&mut self, attachment: &Attachment, pass: u32, first: &Use, passes: &[u32]) -> Verdict {
        if resolved_from(first.role).is_some() {
            let resolve = self.footprint(COLOR_WRITE)?;
            return self.access(pass, first, resolve, resolve);
        }
        let (read, clear, store) = match first.role {
            Role::Depth => (DEPTH_LOAD, DEPTH_CLEAR, DEPTH_STORE),
            _ => (COLOR_READ, COLOR_WRITE, COLOR_WRITE),
        };
        let (load, start) = match attachment.load {
            Load::LOAD => (read, None),
            Load::CLEAR => (clear, Some(Version::Cleared(attachment.first_use))),
            Load::DONT_CARE => (clear, Some(Version::Lost("a rendering scope did not load them"))),
            other => return Err(Violation::new(format!("Vulkan 1.3 has no load operation {other:?}"))),
        };
        let load = self.footprint(load)?;
        let mut all = load;
        for (_, used) in self.uses_as(first, passes) {
            all = all | self.footprint_of_use(used)?;
        }
        if attachment.store != Store::NONE {
            all = all | self.footprint(store)?;
        }
        // After a load operation that writes, nothing in the scope depends on what came before.
        let exposed = if start.is_some() { load } else { all };
        // A resolve reads in the colour stage, even from depth. A store operation comes after it.
        let is_resolved = |&pass: &u32| {
            self.frame.structure.uses_of(pass).iter().any(|used| resolved_from(used.role) == Some(first.role))
        };
        if attachment.store == Store::NONE && passes.iter().any(is_resolved) {
            all = all | self.footprint(COLOR_READ)?;
        }
        self.access(pass, first, exposed, all)?;
        start.map_or(Ok(()), |version| self.set_contents(first, version))
    }

    /// The resolve runs when the scope ends, so no pass may draw after the last that asks for it.
    fn check_resolve(&self, target: &Use, source: Role, passes: &[u32]) -> Verdict {
        let uses_of = |pass: u32| self.frame.structure.uses_of(pass).iter();
        let after_resolve = passes.iter().rev().take_while(|&&pass| uses_of(pass).all(|used| used.role != target.role));
        for &pass in after_resolve {
            if uses_of(pass).any(|used| used.role == source && used.effect != Effect::Read) {
                let problem = "a resolve takes in the drawing of a later pass of its rendering scope";
                return Err(Violation::new(problem).pass(pass).resource(target.resource));
            }
        }
        Ok(())
    }

    fn run_use(&mut self, pass: u32, index: u32, used: &Use) -> Verdict {
        if used.role == Role::Plain {
            if used.scope.stages.intersects(S::BLIT | S::RESOLVE) && !masks::draws(self.at.queue, self.frame.device) {
                return Err(Violation::new("a blit or a resolve runs on a queue that cannot draw"));
            }
            let footprint = self.footprint_of_use(used)?;
            self.access(pass, used, footprint, footprint)?;
        }
        let resident = self.resident(used.resource)?;
        let layers = self.frame.structure.resources[used.resource as usize].layers;
        // One load operation serves all layers, so an attachment with any contents keeps them.
        let starts_clear =
            used.effect == Effect::Clear || self.declared.seen_by(index, used).iter().all(Version::is_lost);
        for (cell, &seen) in cells_of(used.range, layers).zip(self.declared.seen_by(index, used)) {
            let cell = &mut self.memory.residents[resident].cells[cell];
            let wanted = match (used.role, used.effect) {
                (_, Effect::Read) if seen.is_lost() => return Err(Violation::new("a pass reads what nothing wrote")),
                (Role::ColorResolve(_) | Role::DepthResolve, _) | (_, Effect::Overwrite) => Version::Unspecified,
                (Role::Color(_) | Role::Depth, _) if starts_clear => Version::Cleared(index),
                _ => seen,
            };
            wanted.demand(cell.version, "a pass", (cell.mip, cell.layer))?;
            if used.effect != Effect::Read {
                cell.version = Version::Written(pass);
            }
        }
        Ok(())
    }

    fn footprint(&self, scope: Scope) -> Result<Footprint, Violation> {
        self.meaning(scope).map(|meaning| Footprint { stages: meaning.stages, accesses: meaning.accesses })
    }

    fn footprint_of_use(&self, used: &Use) -> Result<Footprint, Violation> {
        let mut footprint = self.footprint(used.scope)?;
        let needed = if used.effect == Effect::Read { !WRITES } else { WRITES };
        if footprint.accesses & needed == 0 {
            return Err(Violation::new(format!("{:?} has no access for the effect {:?}", used.scope, used.effect)));
        }
        if used.effect == Effect::Read {
            footprint.accesses &= !WRITES;
        }
        Ok(footprint)
    }

    fn set_contents(&mut self, used: &Use, version: Version) -> Verdict {
        let resident = self.resident(used.resource)?;
        for cell in cells_of(used.range, self.frame.structure.resources[used.resource as usize].layers) {
            self.memory.residents[resident].cells[cell].version = version;
        }
        Ok(())
    }

    /// Checks the `exposed` accesses against all earlier ones, then leaves `all` for later ones.
    fn access(&mut self, pass: u32, used: &Use, exposed: Footprint, all: Footprint) -> Verdict {
        let (at, family) = (self.at, self.family_of(self.at.queue)?);
        let node = self.frame.structure.resources[used.resource as usize];
        let origin = self.memory.origin(Actor::Pass(pass), used.resource);
        let by_stage = |footprint: Footprint| -> Vec<(Access, Accesses)> {
            let in_stage = |stage: Stages| {
                let accesses = masks::made_in(stage) & footprint.accesses;
                (accesses != 0).then(|| (Access::new(origin, at, stage, accesses & WRITES), accesses))
            };
            masks::each_bit(footprint.stages).filter_map(in_stage).collect()
        };
        let (exposed, made) = (by_stage(exposed), by_stage(all));

        let resident = self.resident(used.resource)?;
        self.memory.occupy(resident, self.frame.device.buffer_image_granularity);
        let resident = &mut self.memory.residents[resident];
        for cell in cells_of(used.range, node.layers) {
            let cell = &mut resident.cells[cell];
            check_state(cell, used, node.is_image, (!node.concurrent).then_some(family))?;
            // What an earlier resident wrote means nothing to this one, so it need not be readable.
            let (earlier, meaningful) =
                if cell.accesses.is_empty() { (&resident.inherited, 0) } else { (&cell.accesses, !WRITES) };
            for old in earlier {
                for (new, accesses) in &exposed {
                    if let Some(gap) = old.gap_to_command(at.queue, new.stage, accesses & meaningful, accesses & WRITES)
                    {
                        return Err(old.race(gap, new, (cell.mip, cell.layer)));
                    }
                }
            }
            if all.accesses & WRITES == 0 {
                // Whatever follows a read follows the earlier ones in its stage and queue.
                cell.accesses.retain_mut(|old| {
                    old.was_read = true;
                    old.is_write || old.queue != Some(at.queue) || made.iter().all(|(new, _)| new.stage != old.stage)
                });
            } else {
                cell.accesses.clear();
            }
            cell.accesses.extend(made.iter().map(|(new, _)| *new));
        }
        Ok(())
    }
}

/// Checks a cell's layout and ownership for a use by `family`, which is `None` if all share it.
fn check_state(cell: &mut Cell, used: &Use, is_image: bool, family: Option<u32>) -> Verdict {
    let (mip, layer) = (cell.mip, cell.layer);
    let fail = |problem: &str| Err(Violation::new(format!("{problem} (mip {mip}, layer {layer})")));
    if cell.released_by.is_some() {
        return fail("a pass uses a resource between its release and its acquire");
    }
    if family.is_some() && std::mem::replace(&mut cell.owner, family).is_some_and(|owner| Some(owner) != family) {
        if is_image {
            return fail("a pass uses an image that another queue family owns");
        }
        cell.version = Version::Lost("it changed queue family with no ownership transfer");
    }
    if is_image && cell.layout != used.layout {
        let cause = match cell.version {
            Version::Lost(reason) => format!(": {reason}"),
            _ => String::new(),
        };
        return fail(&format!(
            "a pass needs the layout {:?}, but the image is in {:?}{cause}",
            used.layout, cell.layout
        ));
    }
    Ok(())
}
