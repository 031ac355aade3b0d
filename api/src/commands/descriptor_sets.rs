//! Descriptor sets, found by their contents and reused across frames.
//!
//! Each recorder has one cache for each frame in flight. No set in it is in use on the GPU when its
//! frame begins, so any that has fallen out of use can be written again at once.

use std::hash::BuildHasher;

use ash::vk::{self, Handle};
use rustc_hash::{FxBuildHasher, FxHashMap};
use vk::DescriptorType as Kind;

use crate::Result;
use crate::device::Core;
use crate::frame::Garbage;
use crate::pipeline::{MAX_BINDINGS, SetLayout};

const SETS_PER_POOL: u32 = 128;
const NONE: u32 = u32::MAX;
/// The `last_used` of a free set. Frames count from one.
const FREE: u64 = 0;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Descriptor {
    /// Tells a destroyed resource from a new one with the same handle.
    pub id: u64,
    pub handle: u64,
    pub offset_or_sampler: u64,
    pub range: u64,
}

struct Set {
    raw: vk::DescriptorSet,
    layout: vk::DescriptorSetLayout,
    last_used: u64,
    /// Where its descriptors start in `contents`.
    start: u32,
    /// The set that was wanted after it last time; while it is free, the next free one.
    next: u32,
}

#[derive(Default)]
pub(super) struct DescriptorSets {
    /// The contents to look for next.
    pub wanted: Vec<Descriptor>,
    sets: Vec<Set>,
    contents: Vec<Descriptor>,
    /// The set that was last wanted in this frame.
    latest: Option<u32>,
    by_hash: FxHashMap<u64, u32>,
    /// Per layout, the head of a list of sets that are not in `by_hash`.
    free: FxHashMap<vk::DescriptorSetLayout, u32>,
    pools: Vec<vk::DescriptorPool>,
    /// Sets and descriptors left in the last pool.
    room: (u32, u32),
    frame: u64,
    swept_in: u64,
}

impl DescriptorSets {
    pub fn begin_frame(&mut self) {
        self.frame += 1;
        self.latest = None;
    }

    pub fn bury(&mut self, core: &Core) {
        self.pools.drain(..).for_each(|pool| core.bury(Garbage::DescriptorPool(pool)));
    }

    #[inline]
    pub fn find_or_write(&mut self, core: &Core, layout: &SetLayout, writes: &mut u32) -> Result<vk::DescriptorSet> {
        // A steady frame wants its sets in the order that it did before, so most need no hashing.
        let guess = self.latest.map_or(NONE, |latest| self.sets[latest as usize].next);
        let index = if self.holds_wanted(guess, layout) { guess } else { self.look_up(core, layout, writes)? };
        if let Some(latest) = self.latest.replace(index) {
            self.sets[latest as usize].next = index;
        }
        let set = &mut self.sets[index as usize];
        set.last_used = self.frame;
        Ok(set.raw)
    }

    #[inline]
    fn holds_wanted(&self, index: u32, layout: &SetLayout) -> bool {
        self.sets.get(index as usize).is_some_and(|set| {
            set.layout == layout.raw
                && set.last_used != FREE
                && self.contents[set.start as usize..].iter().zip(&self.wanted).all(|(held, wanted)| held == wanted)
        })
    }

    fn look_up(&mut self, core: &Core, layout: &SetLayout, writes: &mut u32) -> Result<u32> {
        let mut hash = FxBuildHasher.hash_one((layout.raw, &self.wanted));
        while let Some(&index) = self.by_hash.get(&hash) {
            if self.holds_wanted(index, layout) {
                return Ok(index);
            }
            hash = hash.wrapping_add(1);
        }
        *writes += 1;
        self.write(core, layout, hash)
    }

    fn write(&mut self, core: &Core, layout: &SetLayout, hash: u64) -> Result<u32> {
        let index = match self.take_free(layout.raw) {
            Some(index) => index,
            None => self.allocate(core, layout)?,
        };
        self.by_hash.insert(hash, index);
        let set = &self.sets[index as usize];
        self.contents[set.start as usize..][..self.wanted.len()].copy_from_slice(&self.wanted);

        let mut buffers = [vk::DescriptorBufferInfo::default(); MAX_BINDINGS];
        let mut images = [vk::DescriptorImageInfo::default(); MAX_BINDINGS];
        let mut writes = [vk::WriteDescriptorSet::default(); MAX_BINDINGS];
        let slots = writes.iter_mut().zip(buffers.iter_mut().zip(&mut images));
        for ((binding, wanted), (write, (buffer, image))) in layout.bindings.iter().zip(&self.wanted).zip(slots) {
            *write = write.dst_set(set.raw).dst_binding(binding.shader.binding).descriptor_type(binding.descriptor);
            if matches!(binding.shader.kind, Kind::UNIFORM_BUFFER | Kind::STORAGE_BUFFER) {
                *buffer = vk::DescriptorBufferInfo {
                    buffer: vk::Buffer::from_raw(wanted.handle),
                    offset: wanted.offset_or_sampler,
                    range: wanted.range,
                };
                *write = write.buffer_info(std::slice::from_ref(buffer));
            } else {
                let image_layout = if binding.descriptor == Kind::STORAGE_IMAGE {
                    vk::ImageLayout::GENERAL
                } else {
                    vk::ImageLayout::READ_ONLY_OPTIMAL
                };
                let (sampler, image_view) =
                    (vk::Sampler::from_raw(wanted.offset_or_sampler), vk::ImageView::from_raw(wanted.handle));
                *image = vk::DescriptorImageInfo { sampler, image_view, image_layout };
                *write = write.image_info(std::slice::from_ref(image));
            }
        }
        // SAFETY: no unfinished frame uses the set, and each resource was checked against its binding.
        unsafe { core.raw.update_descriptor_sets(&writes[..layout.bindings.len()], &[]) };
        Ok(index)
    }

    fn take_free(&mut self, layout: vk::DescriptorSetLayout) -> Option<u32> {
        if *self.free.entry(layout).or_insert(NONE) == NONE && self.swept_in != self.frame {
            self.sweep();
        }
        let head = self.free.get_mut(&layout).filter(|head| **head != NONE)?;
        Some(std::mem::replace(head, self.sets[*head as usize].next))
    }

    /// Frees the sets that neither this frame nor the one before it in this slot has used.
    fn sweep(&mut self) {
        self.swept_in = self.frame;
        self.by_hash.retain(|_, index| {
            let set = &mut self.sets[*index as usize];
            let in_use = set.last_used + 1 >= self.frame;
            if !in_use {
                (set.last_used, set.next) = (FREE, self.free.insert(set.layout, *index).unwrap_or(NONE));
            }
            in_use
        });
    }

    fn allocate(&mut self, core: &Core, layout: &SetLayout) -> Result<u32> {
        let descriptors = layout.bindings.len() as u32;
        if self.room.0 == 0 || self.room.1 < descriptors {
            // Room is counted as if every descriptor were of one kind, so no kind can run out.
            let descriptor_count = SETS_PER_POOL * 4;
            let kinds = [
                Kind::SAMPLER,
                Kind::COMBINED_IMAGE_SAMPLER,
                Kind::SAMPLED_IMAGE,
                Kind::STORAGE_IMAGE,
                Kind::UNIFORM_BUFFER,
                Kind::UNIFORM_BUFFER_DYNAMIC,
                Kind::STORAGE_BUFFER,
            ];
            let sizes = kinds.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count });
            // SAFETY: the description is complete.
            let pool = unsafe {
                core.raw.create_descriptor_pool(
                    &vk::DescriptorPoolCreateInfo::default().max_sets(SETS_PER_POOL).pool_sizes(&sizes),
                    None,
                )
            }?;
            core.set_name(pool, "descriptor sets");
            self.pools.push(pool);
            self.room = (SETS_PER_POOL, descriptor_count);
        }
        let layouts = [layout.raw];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(self.pools[self.pools.len() - 1])
            .set_layouts(&layouts);
        // SAFETY: the pool has room, and belongs to this recorder alone.
        let raw = unsafe { core.raw.allocate_descriptor_sets(&info) }?[0];
        self.room = (self.room.0 - 1, self.room.1 - descriptors);
        self.sets.push(Set { raw, layout: layout.raw, last_used: FREE, start: self.contents.len() as u32, next: NONE });
        self.contents.extend_from_slice(&self.wanted);
        // At under half full the table tidies itself in place, so churn never makes it allocate.
        self.by_hash.reserve(self.sets.len() * 2 + 2 - self.by_hash.len());
        Ok(self.sets.len() as u32 - 1)
    }
}
