//! Declaring a frame: its resources and its passes.

mod bindings;
mod by_hand;
mod closures;
mod compute;
mod draws;
mod history;
mod outputs;
mod pass;
mod raster;
mod resources;
mod sub_graphs;
mod transfer;

use std::hash::{BuildHasher, RandomState};

use rustc_hash::FxHashMap;
use stagger_api::{
    Device, Error, GpuFrame, PipelineLookup, Readback, Result, Ring, Subresources, SwapchainImage, TargetFormats,
};

pub(super) use bindings::VIEW_BINDING;
pub(super) use closures::{Closures, Stored};
pub use draws::DrawList;
pub(crate) use draws::ListRef;
pub use history::{History, HistoryScope};
pub use pass::{Compute, PassBuilder, Raster, ShaderPass, Transfer};
pub use raster::fullscreen_pipeline;

use self::draws::DrawRead;
use self::history::Histories;
use self::outputs::Exports;
use self::sub_graphs::SubGraphs;
use super::declaration::Declaration;
use super::plan::Use;
use crate::Resources;
use crate::mods::Host;

/// A frame being declared: its images and buffers, and the passes that use them.
///
/// A pass sees what the passes declared before it wrote. From that the graph works out which passes
/// run, in which order and on which queue, with which barriers, and in which memory.
///
/// Declaring returns no results. The first mistake fails the frame before anything is recorded.
///
/// ```
/// use stagger_framework::{Format, Graph, ImageHandle, SamplerDesc, Shader};
///
/// /// An effect is a function from handles to handles.
/// fn sharpen(graph: &mut Graph, shader: &Shader, color: &ImageHandle) -> ImageHandle {
///     let mut sharp = graph.image("sharp", color.desc().sibling(Format::R16G16B16A16_SFLOAT));
///     graph.raster("sharpen").color(&mut sharp).sample(1, color, SamplerDesc::NEAREST).push(&0.4f32).fullscreen(shader);
///     sharp
/// }
/// ```
pub struct Graph {
    device: Device,
    pub(super) declared: Declaration,
    pub(super) pipelines: PipelineLookup,
    pub(super) gpu_frame: Option<GpuFrame>,
    /// With their resources.
    pub(super) presented: Vec<(u32, SwapchainImage)>,
    pub(super) max_passes: usize,
    ring: Ring,
    /// Resources by the id of their object, so that importing one twice gives one resource.
    imported: FxHashMap<u64, u32>,
    targets: Vec<u32>,
    /// Those of the raster pass being declared. They are here to keep its builder small enough for registers.
    pass_targets: TargetFormats,
    /// Resources that the pass being declared needs cleared before it.
    clears_due: Vec<(u32, Subresources, [f32; 4])>,
    readbacks: Vec<Readback>,
    histories: Histories,
    exports: Exports,
    draw_reads: Vec<DrawRead>,
    /// What `bind_by_hand` has bound.
    uses_by_hand: Vec<Use>,
    /// The feature that is adding its passes.
    pub(crate) feature: Option<u16>,
    sub_graphs: SubGraphs,
    blackboard: Resources,
    pub(crate) mods: Option<Box<Host>>,
    error: Option<Error>,
}

impl Graph {
    pub(super) fn new(device: &Device) -> Self {
        Self {
            device: device.clone(),
            // A random start tells this graph's handles from another's with no global counter.
            declared: Declaration { stamp: RandomState::new().hash_one(0), ..Default::default() },
            pipelines: PipelineLookup::new(device),
            gpu_frame: None,
            presented: Vec::new(),
            max_passes: 0,
            ring: Ring::new(device),
            imported: FxHashMap::default(),
            targets: Vec::new(),
            pass_targets: TargetFormats::default(),
            clears_due: Vec::new(),
            readbacks: Vec::new(),
            histories: Histories::default(),
            exports: Exports::default(),
            draw_reads: Vec::new(),
            uses_by_hand: Vec::new(),
            feature: None,
            sub_graphs: SubGraphs::default(),
            blackboard: Resources::default(),
            mods: None,
            error: None,
        }
    }

    /// The device that it runs on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Values that the parts of this frame's graph leave for each other, by type.
    pub fn blackboard(&mut self) -> &mut Resources {
        &mut self.blackboard
    }

    /// Memory for data that only this frame reads; see [`PassBuilder::bind`].
    pub fn ring(&mut self) -> &mut Ring {
        &mut self.ring
    }

    /// Fails the frame, for an effect that returns handles and so has no result to return.
    #[cold]
    pub fn fail(&mut self, error: Error) {
        self.error.get_or_insert(error);
    }

    pub(super) fn begin(&mut self, frame: GpuFrame) -> Result {
        self.declared.clear();
        self.declared.stamp = self.declared.stamp.wrapping_add(1);
        self.pipelines.refresh();
        self.ring.begin(self.gpu_frame.insert(frame))
    }

    pub(crate) fn gpu_frame(&self) -> Result<&GpuFrame> {
        self.gpu_frame.as_ref().ok_or_else(|| Error::misuse("no frame is open"))
    }

    /// The first mistake so far.
    pub(crate) fn check(&mut self) -> Result {
        self.error.take().map_or(Ok(()), Err)
    }

    /// Completes the declaration.
    pub(super) fn seal(&mut self) -> Result {
        self.clear_unwritten_targets();
        self.check()
    }

    /// Lets go of the frame's objects. Its names and structure stay, for reports.
    pub(super) fn end(&mut self, submitted: bool) {
        if submitted {
            self.readbacks.iter().for_each(Readback::mark_submitted);
        }
        self.histories.end_frame(&self.declared, submitted);
        self.declared.resources.iter_mut().for_each(|resource| resource.object = None);
        self.declared.closures.clear();
        self.presented.clear();
        self.imported.clear();
        self.targets.clear();
        self.clears_due.clear();
        self.readbacks.clear();
        self.draw_reads.clear();
        self.uses_by_hand.clear();
        self.sub_graphs.clear();
        self.blackboard.clear();
        self.exports.end_frame();
        (self.gpu_frame, self.feature, self.error) = (None, None, None);
    }
}
