//! What a game records with when it has no graph.

use std::ops::{Deref, DerefMut};

use stagger_api::{Error, ImageView, Recording, Rect, Result};

use super::Pass;
use crate::graph::{DrawList, ImageHandle};
use crate::{Frame, FrameView, Phase};

/// A frame's commands on the graphics queue; see [`RendererBuilder::by_hand`](crate::RendererBuilder::by_hand).
///
/// It has all of [`Recording`], with its barriers and rendering scopes, and it may use any resource.
pub struct ByHand<'p, 'a> {
    pass: &'p mut Pass<'a>,
}

impl<'p, 'a> ByHand<'p, 'a> {
    pub(in crate::graph) fn record(pass: &'p mut Pass<'a>, record: impl Fn(&mut Self, &Frame) -> Result) -> Result {
        let frame = pass.frame()?;
        // Lifts the restriction to what was declared.
        pass.recording.begin_pass();
        let mut hand = Self { pass };
        let recorded = record(&mut hand, frame);
        hand.end_rendering();
        recorded
    }

    /// The image that a camera renders to. Cameras may share one.
    pub fn target(&self, camera: &FrameView) -> Result<ImageView<'a>> {
        self.pass.image(&target_of(camera)?)
    }

    /// A camera's part of its target, for [`Commands::set_area`](crate::Commands::set_area).
    pub fn viewport(&self, camera: &FrameView) -> Result<Rect> {
        Ok(target_of(camera)?.area())
    }

    /// Draws phase `P` of `view` to the current area of the open rendering scope.
    ///
    /// It binds the view in set 0, with whatever features supply for it, such as the stock lighting.
    pub fn draw_phase<P: Phase>(&mut self, view: &FrameView) -> Result {
        self.draw_list(view.draw_list::<P>())
    }

    /// As [`ByHand::draw_phase`], for some of a phase's nodes.
    pub fn draw_list(&mut self, list: DrawList<'_>) -> Result {
        if self.targets().is_none() {
            return Err(Error::misuse("a phase is drawn outside a rendering scope; call `begin_rendering` first"));
        }
        let (list, declared) = (list.resolve()?, self.pass.context.declared);
        for (_, bindings) in declared.view_bindings.iter().filter(|(view, _)| *view == list.view) {
            self.pass.bind_resources(bindings)?;
        }
        self.pass.draw_nodes(&list)
    }
}

fn target_of(view: &FrameView) -> Result<ImageHandle> {
    view.target()
        .ok_or_else(|| Error::misuse(format_args!("view {} was added by a feature, and has no target", view.index())))
}

impl<'a> Deref for ByHand<'_, 'a> {
    type Target = Recording<'a>;

    #[inline]
    fn deref(&self) -> &Recording<'a> {
        &self.pass.recording
    }
}

impl DerefMut for ByHand<'_, '_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.pass.recording
    }
}
