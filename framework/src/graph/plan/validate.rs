//! Finds mistakes in the graph as declared.
//!
//! It runs before culling, so that no optimisation decides whether a graph is legal. On any
//! hardware these mistakes would show as flicker rather than as an error.

use stagger_api::vk;

use super::context::Context;
use super::{Lifetime, PlanError};

#[derive(Clone, Copy)]
struct Visit {
    pass: u32,
    layout: vk::ImageLayout,
    wrote: bool,
}

pub(super) fn validate(context: &Context) -> Result<(), PlanError> {
    let mut defined = context.cells.flags(context.structure, Lifetime::is_external);
    let never = Visit { pass: u32::MAX, layout: vk::ImageLayout::UNDEFINED, wrote: false };
    let mut visits = vec![never; context.cells.count()];
    for pass in 0..context.structure.passes.len() as u32 {
        // A conflict is reported first: it may be the reason for an undefined read.
        let mut undefined_read = None;
        for (_, usage, block) in context.uses(pass) {
            let (resource, writes) = (usage.resource, usage.effect.changes_contents());
            for cell in block {
                let last = visits[cell];
                if last.pass == pass && (writes || last.wrote || last.layout != usage.layout) {
                    return Err(PlanError::ConflictingUses { pass, resource });
                }
                visits[cell] = Visit { pass, layout: usage.layout, wrote: writes };
                defined[cell] |= writes;
                if !defined[cell] {
                    undefined_read.get_or_insert((resource, cell));
                }
            }
        }
        if let Some((resource, cell)) = undefined_read {
            let range = context.cells.subresources(resource, cell);
            return Err(PlanError::ReadBeforeWrite { pass, resource, mip: range.first_mip, layer: range.first_layer });
        }
    }
    Ok(())
}
