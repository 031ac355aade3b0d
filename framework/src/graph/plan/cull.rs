//! Drops passes whose results nobody uses, walking backwards from what outlives the frame.
//!
//! Effects can then be declared unconditionally and cost neither time nor memory while unused.

use super::context::Context;
use super::{CullReason, Lifetime};

pub(super) struct Survivors {
    /// In declaration order.
    pub passes: Vec<u32>,
    pub culled: Vec<(u32, CullReason)>,
    /// Per use that writes: whether any of what it leaves is needed afterwards.
    pub result_needed: Vec<bool>,
}

pub(super) fn cull(context: &Context) -> Survivors {
    let structure = context.structure;
    let mut needed = context.cells.flags(structure, |lifetime| lifetime != Lifetime::Transient);
    let mut replaced_by = vec![None; needed.len()];
    let mut passes = Vec::with_capacity(structure.passes.len());
    let mut culled = Vec::new();
    let mut result_needed = vec![false; structure.uses.len()];
    for pass in (0..structure.passes.len() as u32).rev() {
        let mut survives = context.pass(pass).side_effects || !context.optimizations.culling;
        for (index, usage, block) in context.uses(pass) {
            let is_needed = usage.effect.changes_contents() && block.into_iter().any(|cell| needed[cell]);
            result_needed[index as usize] = is_needed;
            survives |= is_needed;
        }
        if !survives {
            culled.push((pass, reason(context, pass, &replaced_by)));
            continue;
        }
        passes.push(pass);
        for (_, usage, block) in context.uses(pass) {
            let replaces = usage.effect.replaces_contents();
            for cell in block {
                needed[cell] = !replaces;
                replaced_by[cell] = replaces.then_some(pass);
            }
        }
    }
    passes.reverse();
    culled.reverse();
    Survivors { passes, culled, result_needed }
}

fn reason(context: &Context, pass: u32, replaced_by: &[Option<u32>]) -> CullReason {
    let written = || context.uses(pass).filter(|(_, usage, _)| usage.effect.changes_contents());
    let overwritten = written().find_map(|(_, usage, block)| {
        let by = block.into_iter().find_map(|cell| replaced_by[cell])?;
        Some(CullReason::Overwritten { resource: usage.resource, by })
    });
    overwritten
        .or_else(|| written().next().map(|(_, usage, _)| CullReason::Unread { resource: usage.resource }))
        .unwrap_or(CullReason::WritesNothing)
}
