//! What a feature's update job can reach.

use std::ops::Deref;

use stagger_api::{Error, Result, Ring, Size};

use crate::{Frame, FrameView, Resources, View};

/// The [`Frame`], while features can still add views to it and change its resources.
pub struct Update<'a> {
    pub(crate) frame: &'a mut Frame,
    pub(crate) ring: Option<&'a mut Ring>,
}

impl Update<'_> {
    /// Adds a view of `size` pixels to this frame, and returns its place in [`Frame::views`].
    /// It has no target, so graph code draws it to an image of its own.
    pub fn add_view(&mut self, view: &View, size: impl Into<Size>) -> Result<usize> {
        let (index, size) = (self.frame.views.len(), size.into());
        if size.is_empty() || view.target.is_some() {
            return Err(Error::misuse(format_args!(
                "a view that a feature adds needs pixels and no target; this one is {size}"
            )));
        }
        // Counted from the top, clear of the cameras' ids.
        let id = view.id.unwrap_or(u64::MAX - index as u64);
        self.frame.views.push(FrameView::new(view, &self.frame.registry, (index, id), size, None)?);
        Ok(index)
    }

    /// The views so far, to jitter or to take phases from.
    pub fn views_mut(&mut self) -> &mut [FrameView] {
        &mut self.frame.views
    }

    /// Memory for data that only this frame reads, so that changes can be uploaded as they are
    /// applied. It is `None` in a frame that has already failed.
    pub fn ring(&mut self) -> Option<&mut Ring> {
        self.ring.as_deref_mut()
    }

    /// The render resources, to change.
    pub fn resources_mut(&mut self) -> &mut Resources {
        &mut self.frame.resources
    }
}

impl Deref for Update<'_> {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        self.frame
    }
}
