//! Where features and the graph meet: passes that draw phases, and what write jobs read.

use std::any::TypeId;

use stagger_api::{Error, Result, Subresources};

use super::Graph;
use super::pass::{OpenPass, PassBuilder, Raster};
use crate::graph::handle::HandleId;
use crate::graph::plan::Effect;
use crate::graph::{Access, Handle, ShaderStages};
use crate::{Feature, FrameView, Phase, SubmitNode};

/// The nodes of one phase of one view, or some of them; see [`FrameView::draw_list`].
#[derive(Clone, Copy)]
#[must_use]
pub struct DrawList<'a> {
    view: &'a FrameView,
    phase: (TypeId, &'static str),
    features: u64,
    filter: Option<fn(&SubmitNode) -> bool>,
}

/// A [`DrawList`] as indices into its frame.
#[derive(Clone, Copy)]
pub(crate) struct ListRef {
    pub view: usize,
    pub phase: usize,
    pub features: u64,
    pub filter: Option<fn(&SubmitNode) -> bool>,
}

impl FrameView {
    /// Everything that features submitted to phase `P` of this view, for [`PassBuilder::draws`].
    pub fn draw_list<P: Phase>(&self) -> DrawList<'_> {
        DrawList {
            view: self,
            phase: (TypeId::of::<P>(), std::any::type_name::<P>()),
            features: self.feature_mask(),
            filter: None,
        }
    }
}

impl DrawList<'_> {
    /// Only the nodes of feature `F`.
    pub fn only<F: Feature>(self) -> Self {
        Self { features: self.features & self.view.registry().feature_mask(TypeId::of::<F>()), ..self }
    }

    /// Without the nodes of feature `F`.
    pub fn except<F: Feature>(self) -> Self {
        Self { features: self.features & !self.view.registry().feature_mask(TypeId::of::<F>()), ..self }
    }

    /// Only the nodes that `keep` accepts.
    pub fn filter(self, keep: fn(&SubmitNode) -> bool) -> Self {
        Self { filter: Some(keep), ..self }
    }

    pub(in crate::graph) fn resolve(&self) -> Result<ListRef> {
        let phase = self.view.registry().phase_index(self.phase)?;
        let features = if self.view.runs_phase(phase) { self.features } else { 0 };
        Ok(ListRef { view: self.view.index(), phase, features, filter: self.filter })
    }
}

pub(super) struct DrawRead {
    feature: u16,
    phase: Option<TypeId>,
    view: Option<usize>,
    id: HandleId,
    range: Subresources,
    access: Access,
    stages: ShaderStages,
}

impl Graph {
    /// For [`Feature::passes`]: says that the feature's write job reads `handle`. Every pass that
    /// draws the feature then declares that read, and the job may bind the resource. `stages`
    /// matters only for what shaders read, and not for vertices, indices or indirect arguments.
    ///
    /// A camera whose target is `handle` is left out, so one camera can feed a screen that others see.
    pub fn draws_read(&mut self, handle: &impl Handle, access: Access, stages: ShaderStages) {
        self.add_draw_read((None, None), handle, access, stages);
    }

    /// As [`Graph::draws_read`], in phase `P` only.
    pub fn phase_reads<P: Phase>(&mut self, handle: &impl Handle, access: Access, stages: ShaderStages) {
        self.add_draw_read((Some(TypeId::of::<P>()), None), handle, access, stages);
    }

    /// As [`Graph::draws_read`], in phase `P` of `view` only, so that another view may draw to the resource.
    pub fn view_reads<P: Phase>(
        &mut self,
        view: &FrameView,
        handle: &impl Handle,
        access: Access,
        stages: ShaderStages,
    ) {
        self.add_draw_read((Some(TypeId::of::<P>()), Some(view.index())), handle, access, stages);
    }

    fn add_draw_read(
        &mut self,
        (phase, view): (Option<TypeId>, Option<usize>),
        handle: &impl Handle,
        access: Access,
        stages: ShaderStages,
    ) {
        match self.feature {
            Some(feature) => self.draw_reads.push(DrawRead {
                feature,
                phase,
                view,
                id: *handle.id(),
                range: handle.subresources(),
                access,
                stages,
            }),
            None => self.fail(Error::misuse(format_args!(
                "only `Feature::passes` can say that a write job reads {:?}",
                handle.id()
            ))),
        }
    }
}

impl PassBuilder<'_, Raster> {
    /// Ends the pass by drawing phase `P` of `view`.
    pub fn draw_phase<P: Phase>(self, view: &FrameView) {
        self.draws(view.draw_list::<P>()).finish();
    }

    /// Adds a list to draw, and declares whatever its features' write jobs read.
    pub fn draws(self, list: DrawList<'_>) -> Self {
        self.step(|open| -> Result {
            let resolved @ ListRef { features, .. } = list.resolve()?;
            open.graph.declared.lists.push(resolved);
            open.body().lists.end += 1;

            let (own_stages, own_target) = (open.shader_stages, list.view.target().map(|target| target.id.index));
            for index in 0..open.graph.draw_reads.len() {
                let DrawRead { feature, phase, view, id, range, access, stages } = open.graph.draw_reads[index];
                if features & (1 << feature) != 0
                    && phase.is_none_or(|phase| phase == list.phase.0)
                    && view.map_or(own_target != Some(id.index), |view| view == list.view.index())
                {
                    open.shader_stages = stages.flags();
                    let name = list.view.registry().feature_name(feature);
                    open.access(&id, range, access, Effect::Read)
                        .map_err(|error| error.context(format_args!("drawing feature `{name}`")))?;
                }
            }
            open.shader_stages = own_stages;
            Ok(())
        })
    }
}

impl OpenPass<'_> {
    /// For a pass that may draw any list. Targets are left out, and so is what nothing has written.
    pub fn add_all_draw_reads(&mut self) -> Result {
        for index in 0..self.graph.draw_reads.len() {
            let DrawRead { id, range, access, stages, .. } = self.graph.draw_reads[index];
            let resource = &self.graph.declared.resources[self.graph.declared.index_of(&id)? as usize];
            let has_contents = resource.written || !resource.starts_empty || resource.pending_clear.is_some();
            if has_contents && !self.graph.targets.contains(&id.index) {
                self.shader_stages = stages.flags();
                self.access(&id, range, access, Effect::Read)?;
            }
        }
        Ok(())
    }
}
