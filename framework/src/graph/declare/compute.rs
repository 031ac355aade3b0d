//! Compute passes.

use stagger_api::{ComputeDesc, Result};

use super::pass::{Compute, OpenPass, PassBuilder};
use crate::graph::declaration::Action;
use crate::graph::{Access, BufferHandle, ImageHandle};

impl PassBuilder<'_, Compute> {
    /// Runs the pass on the compute queue, beside graphics work, if the device has one.
    pub fn asynchronous(mut self) -> Self {
        self.open.node().asynchronous = true;
        self
    }

    /// Ends the pass with a dispatch of this many workgroups.
    #[inline]
    pub fn dispatch<'a>(self, pipeline: impl Into<ComputeDesc<'a>>, groups: [u32; 3]) {
        self.end(&pipeline.into(), |pipeline, _| Action::Dispatch { pipeline, groups });
    }

    /// Ends the pass with a dispatch of enough workgroups for this many invocations.
    #[inline]
    pub fn dispatch_threads<'a>(self, pipeline: impl Into<ComputeDesc<'a>>, threads: [u32; 3]) {
        self.end(&pipeline.into(), |pipeline, size| Action::Dispatch {
            pipeline,
            groups: std::array::from_fn(|axis| threads[axis].div_ceil(size[axis])),
        });
    }

    /// Ends the pass with a dispatch of at least one invocation for each texel of an image's area,
    /// with its layers, or the slices of a 3D image, along Z.
    #[inline]
    pub fn dispatch_over<'a>(self, pipeline: impl Into<ComputeDesc<'a>>, image: &ImageHandle) {
        let size = image.area().size;
        let slices = image.desc.depth().checked_shr(image.range.first_mip.into()).unwrap_or(0);
        self.dispatch_threads(pipeline, [size.width, size.height, slices.max(image.range.layers.into())]);
    }

    /// Ends the pass with a dispatch of the workgroups that `arguments` holds.
    pub fn dispatch_indirect<'a>(self, pipeline: impl Into<ComputeDesc<'a>>, arguments: &BufferHandle) {
        let BufferHandle { id, offset, size } = *arguments;
        let action = |pipeline, _| Action::DispatchIndirect { pipeline, resource: id.index, offset, size };
        self.reads(arguments, Access::Indirect).end(&pipeline.into(), action);
    }

    #[inline]
    fn end(mut self, desc: &ComputeDesc<'_>, action: impl FnOnce(u32, [u32; 3]) -> Action) {
        self.open.attempt(|open: &mut OpenPass<'_>| -> Result {
            let pipeline = open.graph.pipelines.compute(desc)?;
            open.body().action = action(pipeline as u32, open.graph.pipelines.pipelines()[pipeline].workgroup_size());
            open.reflect(pipeline)
        });
    }
}
