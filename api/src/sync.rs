//! The vocabulary of synchronization: plain data, with no Vulkan call.

use std::fmt;
use std::ops::Range;

use ash::vk;

/// The role of a queue. On a device without a separate queue for a role, graphics stands in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Queue {
    /// Draws, dispatches, copies and blits.
    #[default]
    Graphics,
    /// Dispatches and copies, beside the graphics queue.
    Compute,
    /// Copies, beside both.
    Transfer,
}

impl Queue {
    /// Every role, in the order of [`Queue::index`].
    pub const ALL: [Self; 3] = [Self::Graphics, Self::Compute, Self::Transfer];

    /// The role's place in arrays that hold a value per queue.
    #[inline]
    pub const fn index(self) -> usize {
        self as usize
    }
}

/// A timeline value per queue, indexed by [`Queue::index`]. Zero is before any work.
#[doc(hidden)]
pub type TimelineValues = [u64; 3];

/// One side of a dependency: where in the pipeline, and which kinds of memory access.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    /// The pipeline stages.
    pub stages: vk::PipelineStageFlags2,
    /// The accesses made in them.
    pub access: vk::AccessFlags2,
}

impl Scope {
    /// No stage and no access.
    pub const NONE: Self = Self::new(vk::PipelineStageFlags2::NONE, vk::AccessFlags2::NONE);

    /// Every stage and every access.
    pub const ALL: Self = Self::new(
        vk::PipelineStageFlags2::ALL_COMMANDS,
        vk::AccessFlags2::from_raw(vk::AccessFlags2::MEMORY_READ.as_raw() | vk::AccessFlags2::MEMORY_WRITE.as_raw()),
    );

    /// `access` in `stages`.
    #[inline]
    pub const fn new(stages: vk::PipelineStageFlags2, access: vk::AccessFlags2) -> Self {
        Self { stages, access }
    }
}

impl std::ops::BitOr for Scope {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self::new(self.stages | other.stages, self.access | other.access)
    }
}

/// A block of an image's mip levels and array layers. A buffer counts as one of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subresources {
    /// The first mip level.
    pub first_mip: u16,
    /// How many mip levels.
    pub mips: u16,
    /// The first array layer.
    pub first_layer: u16,
    /// How many array layers.
    pub layers: u16,
}

impl Subresources {
    /// All of a resource with this many mips and layers.
    #[inline]
    pub const fn whole(mips: u16, layers: u16) -> Self {
        Self { first_mip: 0, mips, first_layer: 0, layers }
    }

    /// Only these mip levels, counted from the first. Empty if they are not all in the block.
    #[must_use]
    pub fn mips(self, levels: Range<u32>) -> Self {
        let (first_mip, mips) = narrowed(self.first_mip, self.mips, levels);
        Self { first_mip, mips, ..self }
    }

    /// Only these layers, counted from the first. Empty if they are not all in the block.
    #[must_use]
    pub fn layers(self, layers: Range<u32>) -> Self {
        let (first_layer, layers) = narrowed(self.first_layer, self.layers, layers);
        Self { first_layer, layers, ..self }
    }

    #[inline]
    pub(crate) fn raw(self, aspect_mask: vk::ImageAspectFlags) -> vk::ImageSubresourceRange {
        vk::ImageSubresourceRange {
            aspect_mask,
            base_mip_level: self.first_mip.into(),
            level_count: self.mips.into(),
            base_array_layer: self.first_layer.into(),
            layer_count: self.layers.into(),
        }
    }

    /// Whether this is not empty and lies inside `outer`.
    #[inline]
    pub fn is_within(self, outer: Self) -> bool {
        let inside = |first: u16, count: u16, outer_first: u16, outer_count: u16| {
            count > 0
                && first >= outer_first
                && u32::from(first) + u32::from(count) <= u32::from(outer_first) + u32::from(outer_count)
        };
        inside(self.first_mip, self.mips, outer.first_mip, outer.mips)
            && inside(self.first_layer, self.layers, outer.first_layer, outer.layers)
    }
}

fn narrowed(first: u16, count: u16, part: Range<u32>) -> (u16, u16) {
    let start = u16::try_from(part.start).unwrap_or(u16::MAX);
    let length = if part.end <= count.into() { part.len() as u16 } else { 0 };
    (first.saturating_add(start), length)
}

impl fmt::Display for Subresources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = |first: u16, count: u16| u32::from(first) + u32::from(count);
        let (mip, layer) = (self.first_mip, self.first_layer);
        write!(f, "mips {mip}..{}, layers {layer}..{}", end(mip, self.mips), end(layer, self.layers))
    }
}

/// Where submitted work left a resource that outlives the frame. It holds for every subresource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub struct ResourceState {
    /// The layout; `UNDEFINED` for a buffer.
    pub layout: vk::ImageLayout,
    /// The queue that owns it, unless all queues share it.
    pub owner: Queue,
    /// Per queue, the last write or layout change.
    pub writes: [LastUse; 3],
    /// Per queue, the reads since then.
    pub reads: [LastUse; 3],
}

/// Accesses to a resource on one queue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[doc(hidden)]
pub struct LastUse {
    /// The timeline value at which they have all finished; zero if there were none.
    pub value: u64,
    /// Their stages and accesses.
    pub scope: Scope,
}

/// What a resource asks of the memory behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryNeeds {
    /// Bytes.
    pub size: u64,
    /// A power of two.
    pub alignment: u64,
    /// A bit for each memory type that will do.
    pub memory_types: u32,
    /// Whether it must have an allocation to itself.
    pub dedicated: bool,
}

impl MemoryNeeds {
    /// For memory that may be shared.
    #[inline]
    pub const fn new(size: u64, alignment: u64, memory_types: u32) -> Self {
        Self { size, alignment, memory_types, dedicated: false }
    }
}
