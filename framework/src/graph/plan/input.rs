//! What the planner is given: a graph's structure and a description of the device.

use std::ops::Range;

use stagger_api::{Scope, Subresources, vk};

/// All of a declared graph that its plan depends on. Equal structures have equal plans.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Structure {
    /// In declaration order, which defines the result: a use sees what earlier passes wrote.
    pub passes: Vec<PassNode>,
    pub uses: Vec<Use>,
    pub resources: Vec<ResourceNode>,
}

impl Structure {
    pub fn uses_of(&self, pass: u32) -> &[Use] {
        let uses = &self.passes[pass as usize].uses;
        &self.uses[uses.start as usize..uses.end as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PassKind {
    Raster,
    Compute,
    Transfer,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PassNode {
    pub kind: PassKind,
    /// Asks for the compute queue. A pass that uses a presented image stays on graphics.
    pub asynchronous: bool,
    /// Never culled, and kept in declaration order among its like on one queue.
    pub side_effects: bool,
    /// The multiview mask of a raster pass, or zero.
    pub view_mask: u32,
    pub uses: Range<u32>,
}

/// One access of a pass. A pass may use a subresource several times if all of them read in one
/// layout; any other overlap is a conflict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Use {
    pub scope: Scope,
    pub range: Subresources,
    pub resource: u32,
    /// `UNDEFINED` for a buffer.
    pub layout: vk::ImageLayout,
    pub effect: Effect,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    /// Needs defined contents and leaves them alone.
    Read,
    /// Writes, and keeps what it does not write. An attachment with undefined contents is cleared.
    Modify,
    /// Replaces the whole range without looking at it.
    Overwrite,
    /// An attachment that starts from its clear value.
    Clear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    /// Not an attachment.
    Plain,
    /// The colour attachment at this location.
    Color(u8),
    /// Read-only where the effect is `Read`.
    Depth,
    /// Receives the resolve of the colour attachment at this location, when the scope ends.
    ColorResolve(u8),
    DepthResolve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ResourceNode {
    pub is_image: bool,
    pub lifetime: Lifetime,
    /// Shared by all queue families, so its ownership is never transferred.
    pub concurrent: bool,
    pub mips: u16,
    pub layers: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Lifetime {
    /// Undefined at the start of the frame, dead at its end, and placed by the planner.
    Transient,
    /// Defined at the start, in the `ResourceState` given to `link`. Writes to it are results.
    External,
    /// An external buffer that the host reads once the frame has finished.
    HostRead,
    /// A swapchain image: undefined once acquired, and left in the present layout on graphics.
    Presented,
}

/// All of a device that a plan depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct DeviceModel {
    /// The family of each role, or `None` where the role has no queue of its own. Graphics always
    /// has one. Two queues may share a family; then no ownership moves between them.
    pub families: [Option<u32>; 3],
    pub buffer_image_granularity: u64,
    /// A bit for each device-local memory type; a heap keeps one if all its residents allow one.
    pub device_local_types: u32,
    /// No heap grows past this, except for a single resource that is larger.
    pub max_heap_size: u64,
}

/// A switch for each optimisation of the render graph, all on by default. None changes a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Optimizations {
    /// Drop passes whose results nobody uses.
    pub culling: bool,
    /// Reorder independent passes to batch barriers and overlap queues.
    pub reordering: bool,
    /// Merge raster passes into one rendering scope, and other passes under one barrier.
    pub merging: bool,
    /// Skip storing attachments that nothing reads again, and loading those that are overwritten.
    pub load_store_inference: bool,
    /// Name only the stages and accesses that a dependency needs, instead of all of them.
    pub narrow_barriers: bool,
    /// Let transient resources share memory.
    pub aliasing: bool,
    /// Run marked passes on the compute queue.
    pub async_compute: bool,
}

impl Optimizations {
    /// Every optimisation on.
    pub const ALL: Self = Self::every(true);
    /// Every optimisation off.
    pub const NONE: Self = Self::every(false);

    const fn every(on: bool) -> Self {
        Self {
            culling: on,
            reordering: on,
            merging: on,
            load_store_inference: on,
            narrow_barriers: on,
            aliasing: on,
            async_compute: on,
        }
    }
}

impl Default for Optimizations {
    fn default() -> Self {
        Self::ALL
    }
}
