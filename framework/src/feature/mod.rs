//! Features: the kinds of thing that a renderer draws.

mod erased;
mod prepare;
mod update;

use stagger_api::Result;

pub(crate) use erased::{AnyPacket, ErasedExtract, ErasedFeature, erase};
pub(crate) use prepare::Output;
pub use prepare::{Nodes, Prepare};
pub use update::Update;

use crate::{Bounds, Draw, Frame, Graph, Phases, SubmitNode};

/// A kind of thing to draw, such as meshes or sprites, with the state that it keeps on the render thread.
///
/// A feature never sees the game's world. Its extract job, given to
/// [`RendererBuilder::feature`](crate::RendererBuilder::feature), copies what it needs into a
/// [`Packet`]. Its other jobs then run in the order below, and each is optional.
///
/// ```
/// use stagger_framework::glam::Vec3;
/// use stagger_framework::{Draw, Feature, Order, Phase, Prepare, RasterDesc, Result, SubmitNode};
///
/// struct Glow;
///
/// impl Phase for Glow {
///     const ORDER: Order = Order::BackToFront;
/// }
///
/// struct Sparks(RasterDesc<'static>);
///
/// impl Feature for Sparks {
///     type Packet = Vec<Vec3>;
///
///     fn prepare(&mut self, sparks: &Vec<Vec3>, frame: &mut Prepare) -> Result {
///         for view in frame.views() {
///             for (index, spark) in (0..).zip(sparks) {
///                 frame.submit::<Glow>(view, index, view.depth_of(*spark));
///             }
///         }
///         Ok(())
///     }
///
///     fn write(&self, sparks: &Vec<Vec3>, run: &[SubmitNode], draw: &mut Draw) -> Result {
///         for (instance, node) in draw.vertex_data(0, run.len())?.iter_mut().zip(run) {
///             *instance = sparks[node.index() as usize];
///         }
///         draw.pipeline(&self.0).draw(0..6, 0..run.len() as u32)
///     }
/// }
/// ```
#[allow(unused_variables, reason = "the names document the jobs")]
pub trait Feature: Send + Sync + 'static {
    /// What its extract job hands to the render thread each frame.
    type Packet: Packet;

    /// Its name in errors and traces.
    fn name(&self) -> &str {
        std::any::type_name::<Self>()
    }

    /// Registers the phases that it submits to.
    fn phases(&self, phases: &mut Phases) {}

    /// Makes one of the packets that the renderer rotates.
    fn new_packet(&self) -> Self::Packet {
        Self::Packet::default()
    }

    /// Applies the packet to what it retains, and adds views. Features update one after another.
    ///
    /// Every packet gets here, also in a frame that fails or has no views, so a packet can hold changes alone.
    fn update(&mut self, packet: &mut Self::Packet, frame: &mut Update<'_>) -> Result {
        Ok(())
    }

    /// Its retained objects, to be culled against every view before prepare; see [`Prepare::visible`].
    fn bounds(&self) -> Option<&Bounds> {
        None
    }

    /// Submits nodes to the phases of each view. Features prepare concurrently.
    fn prepare(&mut self, packet: &Self::Packet, frame: &mut Prepare<'_>) -> Result {
        Ok(())
    }

    /// Adds passes of its own before the graph function runs, and says with [`Graph::draws_read`]
    /// which of the graph's resources its write job reads.
    fn passes(&mut self, packet: &Self::Packet, graph: &mut Graph, frame: &Frame) -> Result {
        Ok(())
    }

    /// Adds passes after those of the graph function and its sub-graphs, for a tool that needs the whole frame.
    fn late_passes(&mut self, packet: &Self::Packet, graph: &mut Graph, frame: &Frame) -> Result {
        Ok(())
    }

    /// Records the draws for a run of its nodes that are adjacent in a phase, on any thread.
    fn write(&self, packet: &Self::Packet, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        Ok(())
    }

    /// Ends a frame. If it was not `submitted`, none of its passes ran, so what they were to upload is still due.
    fn finish(&mut self, submitted: bool) {}
}

/// What an extract job fills. Packets are reused, so their memory is allocated once.
pub trait Packet: Default + Send + Sync + 'static {
    /// Makes it ready for the next extract job, just before that runs.
    fn reset(&mut self);

    /// Runs just after the extract job, even one that failed. Draining [`Objects`](crate::Objects) here
    /// takes in every object that the job can have seen, also one spawned while it ran.
    fn extracted(&mut self) {}
}

impl Packet for () {
    fn reset(&mut self) {}
}

impl<T: Send + Sync + 'static> Packet for Vec<T> {
    fn reset(&mut self) {
        self.clear();
    }
}

impl<T: Send + Sync + 'static> Packet for Option<T> {
    fn reset(&mut self) {
        *self = None;
    }
}

impl<A: Packet, B: Packet> Packet for (A, B) {
    fn reset(&mut self) {
        self.0.reset();
        self.1.reset();
    }

    fn extracted(&mut self) {
        self.0.extracted();
        self.1.extracted();
    }
}
