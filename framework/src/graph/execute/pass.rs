//! What a pass's closure and a feature's write job record with.

use std::ops::{Deref, DerefMut};

use stagger_api::{BufferSlice, Commands, Error, Image, ImageView, Recording, Result};

use super::Context;
use crate::graph::declaration::{Object, part};
use crate::graph::declare::{ListRef, VIEW_BINDING};
use crate::graph::handle::HandleId;
use crate::graph::{BufferHandle, ImageHandle};
use crate::{Frame, FrameView, Phase, Resources, SubmitNode};

/// A pass that is being recorded. It has all of [`Commands`], and the real objects behind the
/// handles that the pass declared.
pub struct Pass<'a> {
    pub(super) recording: Recording<'a>,
    pub(super) context: &'a Context<'a>,
    pub(super) scratch: &'a mut Resources,
    pub(super) index: u32,
}

/// The features of a frame, for passes that draw them.
#[derive(Clone, Copy)]
pub(crate) struct Drawing<'a> {
    pub frame: &'a Frame,
    pub write: &'a (dyn Fn(&[SubmitNode], &mut Draw<'_, '_>) -> Result + Sync),
}

impl<'a> Pass<'a> {
    /// The real image behind a handle that this pass declared.
    pub fn image(&self, handle: &ImageHandle) -> Result<ImageView<'a>> {
        Ok(self.context.image(self.declared(&handle.id)?)?.view(handle.range, handle.view_type))
    }

    /// The real buffer behind a handle that this pass declared.
    pub fn buffer(&self, handle: &BufferHandle) -> Result<BufferSlice<'a>> {
        self.context.buffer(self.declared(&handle.id)?, handle.offset, handle.size)
    }

    /// The frame's views and render resources. A bare [`GraphRunner`](crate::GraphRunner) has none.
    pub fn frame(&self) -> Result<&'a Frame> {
        Ok(self.drawing()?.frame)
    }

    /// Lends `work` an empty vector whose memory is recycled among passes and frames.
    pub fn with_scratch<T: Send + Sync + 'static, R>(&mut self, work: impl FnOnce(&mut Self, &mut Vec<T>) -> R) -> R {
        let mut scratch = self.scratch.remove::<Vec<T>>().unwrap_or_default();
        let result = work(self, &mut scratch);
        scratch.clear();
        self.scratch.insert(scratch);
        result
    }

    /// Draws a list that the pass declared with [`PassBuilder::draws`](crate::PassBuilder::draws), counted from zero.
    pub fn draw_list(&mut self, number: usize) -> Result {
        let declared = self.context.declared;
        let lists = part(&declared.lists, &declared.passes[self.index as usize].lists);
        let list = lists.get(number).ok_or_else(|| {
            Error::misuse(format_args!("there is no draw list {number}; the pass declared {}", lists.len()))
        })?;
        self.draw_nodes(list)
    }

    /// Calls each feature's write job once for each run of its adjacent nodes.
    pub(super) fn draw_nodes(&mut self, list: &ListRef) -> Result {
        let Drawing { frame, write } = self.drawing()?;
        let view = frame
            .views()
            .get(list.view)
            .ok_or_else(|| Error::misuse(format_args!("this frame has no view {}", list.view)))?;
        let (uniform, area) = (view.uniform()?, self.area());
        for run in frame.list(list.view, list.phase).chunk_by(|first, second| first.feature == second.feature) {
            if list.features & (1 << run[0].feature) == 0 {
                continue;
            }
            let mut write_run = |run: &[SubmitNode]| {
                self.set_area(area).bind_buffer(0, VIEW_BINDING, uniform).check()?;
                // The features that are drawn later rely on what the pass has bound.
                self.recording.lock_set_zero(true);
                let written = write(run, &mut Draw { pass: self, view, phase: list.phase });
                self.recording.lock_set_zero(false);
                written
            };
            match list.filter {
                None => write_run(run)?,
                Some(keep) => run.split(|node| !keep(node)).filter(|kept| !kept.is_empty()).try_for_each(write_run)?,
            }
        }
        self.set_area(area).check()
    }

    fn drawing(&self) -> Result<Drawing<'a>> {
        self.context.drawing.ok_or_else(|| Error::misuse("only a `Renderer` has views and features"))
    }

    fn declared(&self, id: &HandleId) -> Result<u32> {
        let declared = self.context.declared;
        let resource = declared.index_of(id)?;
        if !declared.structure.uses_of(self.index).iter().any(|usage| usage.resource == resource) {
            let remedy = if declared.passes[self.index as usize].lists.is_empty() {
                ""
            } else {
                "; `Graph::draws_read`, in `Feature::passes`, declares what a write job reads"
            };
            return Err(Error::misuse(format_args!(
                "`{}` is used, but the pass did not declare it{remedy}",
                declared.resource_name(resource)
            )));
        }
        Ok(resource)
    }
}

impl<'a> Context<'a> {
    #[inline]
    pub fn object(&self, resource: u32) -> Option<&'a Object> {
        self.transients[resource as usize]
            .as_ref()
            .or_else(|| self.declared.resources[resource as usize].object.as_ref())
    }

    #[inline]
    pub fn image(&self, resource: u32) -> Result<&'a Image> {
        match self.object(resource) {
            Some(Object::Image(image)) => Ok(image),
            _ => Err(self.unplaced(resource)),
        }
    }

    #[inline]
    pub fn buffer(&self, resource: u32, offset: u64, size: u64) -> Result<BufferSlice<'a>> {
        match self.object(resource) {
            Some(Object::Buffer(buffer)) => Ok(buffer.slice(offset..offset.saturating_add(size))),
            _ => Err(self.unplaced(resource)),
        }
    }

    #[cold]
    fn unplaced(&self, resource: u32) -> Error {
        Error::other(format_args!("the plan gave `{}` no memory", self.declared.resource_name(resource)))
    }
}

impl Deref for Pass<'_> {
    type Target = Commands;

    #[inline]
    fn deref(&self) -> &Commands {
        &self.recording
    }
}

impl DerefMut for Pass<'_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Commands {
        &mut self.recording
    }
}

/// What a feature's write job records with: the [`Pass`], and the view and phase being drawn.
///
/// Set 0 belongs to the pass, with the view at binding 0. Sets 1 to 3 are the feature's,
/// and binding anything in set 0 is an error.
pub struct Draw<'p, 'a> {
    pass: &'p mut Pass<'a>,
    view: &'a FrameView,
    phase: usize,
}

impl<'a> Draw<'_, 'a> {
    /// The view that is being drawn.
    pub fn view(&self) -> &'a FrameView {
        self.view
    }

    /// Whether the phase that is being drawn is `P`.
    pub fn is_phase<P: Phase>(&self) -> bool {
        self.view.registry().is_phase::<P>(self.phase)
    }
}

impl<'a> Deref for Draw<'_, 'a> {
    type Target = Pass<'a>;

    #[inline]
    fn deref(&self) -> &Pass<'a> {
        self.pass
    }
}

impl DerefMut for Draw<'_, '_> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.pass
    }
}
