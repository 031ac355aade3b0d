//! What the planner gives back: where transients live, and what one frame submits.

use std::ops::Range;

use stagger_api::{MemoryNeeds, Queue, Scope, Subresources, vk};

/// A mistake in the declared graph. The caller turns the indices into names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PlanError {
    /// The pass reads a subresource that nothing wrote, whether or not the pass would be culled.
    ReadBeforeWrite {
        pass: u32,
        resource: u32,
        mip: u16,
        layer: u16,
    },
    ConflictingUses {
        pass: u32,
        resource: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CullReason {
    WritesNothing,
    /// No surviving pass reads what it writes, such as this resource.
    Unread {
        resource: u32,
    },
    /// What it writes is replaced before anything reads it.
    Overwritten {
        resource: u32,
        by: u32,
    },
}

/// Where the transient resources live.
#[derive(Clone, Debug, Default)]
pub(crate) struct MemoryPlan {
    /// Per resource; `None` for one that is not transient, or that no surviving pass uses.
    pub placements: Vec<Option<Placement>>,
    /// The next plan may be given the same memory for its heaps.
    pub heaps: Vec<MemoryNeeds>,
    /// What the placed resources would take with no sharing.
    pub unaliased_bytes: u64,
    /// The most that is live at once, with the steps run one after another in schedule order.
    pub floor_bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Placement {
    pub heap: u32,
    pub offset: u64,
}

/// Everything that one frame submits. The ranges index the flat lists beside them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    /// In the order to submit them: no wait comes before the submission that signals it.
    pub submissions: Vec<Submission>,
    pub steps: Vec<Step>,
    pub barriers: Vec<Barrier>,
    /// Indices of `Structure::passes`.
    pub passes: Vec<u32>,
    pub attachments: Vec<Attachment>,
    pub swapchain_syncs: Vec<SwapchainSync>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Submission {
    pub queue: Queue,
    /// Per queue, the timeline wait before this submission, if any.
    pub waits: [Option<Wait>; 3],
    /// Waits, in all stages, for the uploads made before the frame is submitted.
    pub waits_for_uploads: bool,
    /// Signalled on the queue's timeline after all stages; one more than the last on that queue.
    pub signal: u64,
    pub steps: Range<u32>,
    pub swapchain_syncs: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wait {
    pub value: u64,
    /// The stages that are held back, here and in later submissions to the queue.
    pub stages: vk::PipelineStageFlags2,
}

/// A binary semaphore of a presented image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SwapchainSync {
    WaitAcquired { resource: u32, stages: vk::PipelineStageFlags2 },
    SignalPresentable { resource: u32 },
}

/// At most one barrier call, then passes that need none between them. Either may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    /// One call: they are not ordered among themselves.
    pub barriers: Range<u32>,
    pub passes: Range<u32>,
    /// If not empty, the passes are raster passes and share one rendering scope over these.
    pub attachments: Range<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Barrier {
    pub source: Scope,
    pub destination: Scope,
    pub target: BarrierTarget,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BarrierTarget {
    /// All memory. The executor joins those of one step into one `VkMemoryBarrier2`.
    Global,
    Resource {
        resource: u32,
        range: Subresources,
        old_layout: vk::ImageLayout,
        new_layout: vk::ImageLayout,
        /// From and to. It is the release on the first queue and the acquire on the second.
        transfer: Option<(Queue, Queue)>,
    },
}

/// Why a barrier is there, for reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    pub hazard: Hazard,
    pub resource: Option<u32>,
    /// A pass of this frame that it waits for.
    pub after: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hazard {
    FirstUse,
    ReadAfterWrite,
    WriteAfterRead,
    WriteAfterWrite,
    LayoutChange,
    MemoryReuse,
    EarlierFrame,
    Release,
    Acquire,
    Present,
    HostRead,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Attachment {
    /// The index in `Structure::uses` of its first use in the scope, which gives the image, range,
    /// layout, role and clear value.
    pub first_use: u32,
    /// Ignored for a resolve target, like `store`.
    pub load: vk::AttachmentLoadOp,
    /// `NONE` for read-only depth.
    pub store: vk::AttachmentStoreOp,
}
