//! What a feature's prepare job can reach, and where its nodes go.

use std::marker::PhantomData;

use stagger_api::{Device, Error, Ring};

use crate::phase::SortInput;
use crate::{Frame, FrameView, Phase, SubmitNode, Visible};

/// One feature's own results, so that prepare jobs share nothing.
pub(crate) struct Output {
    /// By view, then by phase.
    pub lists: Vec<Vec<SubmitNode>>,
    pub ring: Ring,
    pub error: Option<Error>,
}

impl Output {
    pub fn new(device: &Device) -> Self {
        Self { lists: Vec::new(), ring: Ring::new(device), error: None }
    }
}

/// A feature's view of the frame during prepare.
pub struct Prepare<'a> {
    pub(crate) frame: &'a Frame,
    pub(crate) feature: u16,
    /// By view.
    pub(crate) visible: &'a [Visible],
    pub(crate) output: &'a mut Output,
}

impl<'a> Prepare<'a> {
    /// The whole frame: its device, resources and pool.
    pub fn frame(&self) -> &'a Frame {
        self.frame
    }

    /// The views that draw this feature.
    pub fn views(&self) -> impl Iterator<Item = &'a FrameView> + Clone + use<'a> {
        let bit = 1 << self.feature;
        self.frame.views.iter().filter(move |view| view.feature_mask() & bit != 0)
    }

    /// Which of [`Feature::bounds`](crate::Feature::bounds) `view` sees.
    pub fn visible(&self, view: &FrameView) -> &'a Visible {
        &self.visible[view.index()]
    }

    /// Memory for data that only this frame reads.
    pub fn ring(&mut self) -> &mut Ring {
        &mut self.output.ring
    }

    /// Submits one node to phase `P` of `view`, if the view runs it. The write job gets `index` back.
    #[inline]
    pub fn submit<P: Phase>(&mut self, view: &FrameView, index: u32, depth: f32) {
        if let Some(mut nodes) = self.phase::<P>(view) {
            nodes.submit(index, depth, 0);
        }
    }

    /// Phase `P` of `view`, for submitting many nodes; `None` if the view does not run it, or does
    /// not draw this feature. A phase that is not registered fails the frame.
    #[inline]
    pub fn phase<P: Phase>(&mut self, view: &FrameView) -> Option<Nodes<'_, P>> {
        let registry = &self.frame.registry;
        let phase = registry.index_of::<P>().map_err(|error| _ = self.output.error.get_or_insert(error)).ok()?;
        if !view.runs_phase(phase) || view.feature_mask() & (1 << self.feature) == 0 {
            return None;
        }
        let nodes = self.output.lists.get_mut(view.index() * registry.phase_count() + phase)?;
        Some(Nodes { nodes, feature: self.feature, phase: PhantomData })
    }
}

/// One feature's nodes in phase `P` of one view.
pub struct Nodes<'a, P> {
    nodes: &'a mut Vec<SubmitNode>,
    feature: u16,
    phase: PhantomData<fn() -> P>,
}

impl<P: Phase> Nodes<'_, P> {
    /// Submits a node. The phase orders it by `depth` or by `state`, and the write job gets `index` back.
    #[inline]
    pub fn submit(&mut self, index: u32, depth: f32, state: u32) {
        self.submit_tagged(index, 0, depth, state);
    }

    /// As [`Nodes::submit`], with a second number for the write job and for filters.
    #[inline]
    pub fn submit_tagged(&mut self, index: u32, tag: u16, depth: f32, state: u32) {
        let feature = self.feature;
        self.nodes.push(SubmitNode { key: P::ORDER.key(SortInput { depth, state, feature }), index, feature, tag });
    }

    /// Makes room for `count` more. Reserving for every object keeps a moving camera from allocating.
    pub fn reserve(&mut self, count: usize) {
        self.nodes.reserve(count);
    }
}
