//! A renderer with no graph function.

use std::sync::Arc;

use parking_lot::Mutex;
use stagger_api::Result;

use super::RendererBuilder;
use crate::{ByHand, Frame};

/// A render resource that marks the renderer.
struct DrawnByHand;

impl<W: Sync + ?Sized> RendererBuilder<W> {
    /// In place of [`RendererBuilder::graph`]: `record` records each frame on the graphics queue,
    /// with barriers and rendering scopes of its own.
    ///
    /// - Features' own passes have run by then, and what their write jobs read is ready.
    /// - Every target starts cleared, in the `ATTACHMENT_OPTIMAL` layout and ready to be drawn to.
    ///   It must end in that layout, with any other use of it ordered before drawing. Windows are then presented.
    /// - A target that a write job samples, as a screen in the world does, must be moved to
    ///   `READ_ONLY_OPTIMAL` for those draws, and back.
    /// - Nothing tracks the game's own images and buffers, so their barriers must also cover the
    ///   frame before, and no graph may use them afterwards.
    ///
    /// ```
    /// use stagger_framework::api::Attachment;
    /// use stagger_framework::{Phase, RendererBuilder};
    ///
    /// fn without_a_graph<Flat: Phase>(builder: RendererBuilder<()>) -> RendererBuilder<()> {
    ///     builder.by_hand(|hand, frame| {
    ///         let Some(camera) = frame.cameras().next() else { return Ok(()) };
    ///         let target = hand.target(camera)?;
    ///         hand.begin_rendering([Attachment::new(target)])?;
    ///         hand.draw_phase::<Flat>(camera)
    ///     })
    /// }
    /// ```
    pub fn by_hand(self, record: impl FnMut(&mut ByHand<'_, '_>, &Frame) -> Result + Send + 'static) -> Self {
        let record = Arc::new(Mutex::new(record));
        self.resource(DrawnByHand).graph(move |graph, frame| {
            graph.declare_all_queued(frame)?;
            let record = record.clone();
            graph.by_hand(move |hand, frame| record.lock()(hand, frame));
            Ok(())
        })
    }
}

impl Frame {
    /// Whether the game records it [by hand](RendererBuilder::by_hand), with no graph function.
    pub fn is_by_hand(&self) -> bool {
        self.resources.try_get::<DrawnByHand>().is_some()
    }
}
