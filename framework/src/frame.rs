//! The frame that jobs and graph code share.

use std::sync::Arc;

use rayon::ThreadPool;
use stagger_api::{Device, Result};

use crate::phase::Registry;
use crate::{FrameView, Phase, Resources, SubmitNode};

/// The frame that is being rendered: its views, their sorted nodes, and the render resources.
pub struct Frame {
    pub(crate) number: u64,
    pub(crate) views: Vec<FrameView>,
    /// By view, then by phase. It may be longer than the frame needs.
    pub(crate) lists: Vec<Vec<SubmitNode>>,
    pub(crate) resources: Resources,
    /// A bit for each phase that a running mod registered.
    pub(crate) mod_phases: u64,
    pub(crate) registry: Arc<Registry>,
    pub(crate) pool: Arc<ThreadPool>,
    pub(crate) device: Device,
}

impl Frame {
    /// How many frames the game asked for before this one.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The cameras in the order that the game gave them, then the views that features added.
    /// A camera with nothing to render to, such as a minimised window, is left out.
    #[inline]
    pub fn views(&self) -> &[FrameView] {
        &self.views
    }

    /// The views that the game asked for.
    pub fn cameras(&self) -> impl Iterator<Item = &FrameView> {
        self.views.iter().filter(|view| view.is_camera())
    }

    /// The render resource of type `T`, or an error that names the type.
    pub fn resource<T: Send + Sync + 'static>(&self) -> Result<&T> {
        self.resources.get()
    }

    /// All the render resources.
    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// What features submitted to phase `P` of `view`, in drawing order. It is empty until prepare has ended.
    pub fn nodes<P: Phase>(&self, view: &FrameView) -> &[SubmitNode] {
        self.registry.find::<P>().map_or(&[], |phase| self.list(view.index(), phase))
    }

    /// Whether a mod that is running [registered](crate::mods::Mod::phase) phase `P`, for a graph that runs it only on demand.
    pub fn mods_want<P: Phase>(&self) -> bool {
        self.registry.find::<P>().is_some_and(|phase| self.mod_phases & (1 << phase) != 0)
    }

    /// The device that it renders on.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// The renderer's threads. A job splits its objects over them inside `pool().install(..)`.
    pub fn pool(&self) -> &ThreadPool {
        &self.pool
    }

    #[inline]
    pub(crate) fn list(&self, view: usize, phase: usize) -> &[SubmitNode] {
        self.lists.get(view * self.registry.phase_count() + phase).map_or(&[], Vec::as_slice)
    }
}
