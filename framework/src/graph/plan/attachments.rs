//! Chooses load and store operations, and adds what they do to the accesses of each use.
//!
//! A tiled GPU pays for every load and store with a trip to memory; a desktop GPU can skip
//! decompressing what is discarded.

use std::ops::Range;

use stagger_api::Scope;
use stagger_api::vk::{
    AccessFlags2 as Flags, AttachmentLoadOp as Load, AttachmentStoreOp as Store, PipelineStageFlags2 as Stages,
};

use super::context::Context;
use super::merge::Steps;
use super::{Attachment, Effect, Lifetime, Role, Use};

pub(super) struct Attachments {
    pub list: Vec<Attachment>,
    /// Per step.
    pub ranges: Vec<Range<u32>>,
    /// Per use: the earlier contents need not survive.
    pub discards: Vec<bool>,
}

pub(super) fn attachments(context: &Context, steps: &Steps, result_needed: Vec<bool>) -> Attachments {
    let uses = &context.structure.uses;
    let infer = context.optimizations.load_store_inference;
    let mut defined = context.cells.flags(context.structure, Lifetime::is_external);
    let mut list: Vec<Attachment> = Vec::new();
    let mut ranges = vec![0..0; steps.list.len()];
    let mut discards = vec![false; uses.len()];
    for step in steps.ids() {
        let start = list.len();
        for &pass in steps.passes_of(step) {
            for (index, usage, block) in context.uses(pass) {
                discards[index as usize] = usage.effect.replaces_contents();
                if usage.role != Role::Plain {
                    let known = list[start..].iter().position(|a| uses[a.first_use as usize].role == usage.role);
                    let slot = known.map_or(list.len(), |offset| start + offset);
                    if known.is_none() {
                        let load = load_op(usage, block.into_iter().any(|cell| defined[cell]), infer);
                        list.push(Attachment { first_use: index, load, store: Store::STORE });
                    }
                    let attachment = &mut list[slot];
                    attachment.store = store_op(usage, result_needed[index as usize] || !infer);
                    discards[index as usize] = attachment.load != Load::LOAD;
                }
                if usage.effect.changes_contents() {
                    block.into_iter().for_each(|cell| defined[cell] = true);
                }
            }
        }
        ranges[step as usize] = start as u32..list.len() as u32;
    }
    Attachments { list, ranges, discards }
}

fn load_op(usage: &Use, defined: bool, infer: bool) -> Load {
    if matches!(usage.role, Role::ColorResolve(_) | Role::DepthResolve) {
        return if usage.effect.replaces_contents() { Load::DONT_CARE } else { Load::LOAD };
    }
    match usage.effect {
        Effect::Clear => Load::CLEAR,
        Effect::Modify if !defined => Load::CLEAR,
        Effect::Overwrite if infer || !defined => Load::DONT_CARE,
        Effect::Read | Effect::Modify | Effect::Overwrite => Load::LOAD,
    }
}

fn store_op(usage: &Use, keep: bool) -> Store {
    match usage.effect {
        // `DONT_CARE` would be a write, and would race with sampling the same depth.
        Effect::Read => Store::NONE,
        _ if keep => Store::STORE,
        _ => Store::DONT_CARE,
    }
}

/// The accesses of the load, the store and the resolve. Even depth is resolved as colour output.
#[inline]
pub(super) fn implied_scope(usage: &Use, discards: bool, siblings: &[Use]) -> Scope {
    let only_if = |condition: bool, scope: Scope| if condition { scope } else { Scope::NONE };
    let color = |access| Scope::new(Stages::COLOR_ATTACHMENT_OUTPUT, access);
    let depth = |access| Scope::new(Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS, access);
    let resolved_to = |role| siblings.iter().any(|sibling| sibling.role == role);
    let writes = usage.effect.changes_contents();
    match usage.role {
        Role::Plain => Scope::NONE,
        Role::Color(location) => {
            let reads = !discards || resolved_to(Role::ColorResolve(location));
            only_if(reads, color(Flags::COLOR_ATTACHMENT_READ)) | only_if(writes, color(Flags::COLOR_ATTACHMENT_WRITE))
        }
        Role::Depth => {
            depth(Flags::DEPTH_STENCIL_ATTACHMENT_READ)
                | only_if(writes, depth(Flags::DEPTH_STENCIL_ATTACHMENT_WRITE))
                | only_if(resolved_to(Role::DepthResolve), color(Flags::COLOR_ATTACHMENT_READ))
        }
        Role::ColorResolve(_) | Role::DepthResolve => color(Flags::COLOR_ATTACHMENT_WRITE),
    }
}
