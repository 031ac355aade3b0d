//! The one pass in which a game records its frame by hand.

use stagger_api::{Error, Result, vk};

use super::Graph;
use super::pass::{Compute, PassBuilder};
use super::raster::{COLOR, DEPTH_TEST, DEPTH_WRITE};
use crate::graph::declaration::Object;
use crate::graph::plan::{Effect, PassKind, Role, Use};
use crate::graph::{ByHand, ShaderStages};
use crate::{Frame, FrameView};

impl Graph {
    /// For a feature that supplies set 0, as lights do, in a frame that [is drawn by hand](Frame::is_by_hand).
    /// Whatever `bind` binds is ready by then, and [`ByHand::draw_phase`] binds it for `view`.
    pub fn bind_by_hand(
        &mut self,
        view: &FrameView,
        bind: impl FnOnce(PassBuilder<'_, Compute>) -> PassBuilder<'_, Compute>,
    ) {
        // A pass is declared only to collect its uses and bindings, and then taken out again.
        drop(bind(self.pass("by hand", PassKind::Compute, ShaderStages::All.flags())));
        let declared = &mut self.declared;
        if let (Some(node), Some(body)) = (declared.structure.passes.pop(), declared.passes.pop()) {
            self.uses_by_hand.extend(declared.structure.uses.drain(node.uses.start as usize..));
            declared.view_bindings.push((view.index(), body.bindings));
        }
    }

    /// Adds a pass that draws to every target, and reads all that any write job may read.
    pub(crate) fn by_hand(&mut self, record: impl Fn(&mut ByHand<'_, '_>, &Frame) -> Result + Send + Sync + 'static) {
        // Not a raster pass, since the graph opens no rendering scope for it.
        let pass = self.pass::<Compute>("by hand", PassKind::Compute, vk::PipelineStageFlags2::NONE);
        let pass = pass.side_effects().step(|open| {
            for index in 0..open.graph.targets.len() {
                let resource = open.graph.targets[index];
                let scope = if open.graph.is_depth(resource)? { DEPTH_TEST | DEPTH_WRITE } else { COLOR };
                let (range, layout) = (open.graph.declared.whole(resource), vk::ImageLayout::ATTACHMENT_OPTIMAL);
                open.add_use(Use { scope, range, resource, layout, effect: Effect::Modify, role: Role::Plain })?;
            }
            while let Some(usage) = open.graph.uses_by_hand.pop() {
                if !open.graph.targets.contains(&usage.resource) {
                    open.add_use(usage)?;
                }
            }
            open.kind = PassKind::Raster;
            let read = open.add_all_draw_reads();
            open.kind = PassKind::Compute;
            read
        });
        pass.run(move |pass| ByHand::record(pass, &record));
    }

    fn is_depth(&self, resource: u32) -> Result<bool> {
        match &self.declared.resources[resource as usize].object {
            Some(Object::Image(image)) => Ok(image.desc().is_depth()),
            _ => Err(Error::other(format_args!("target `{}` has no image", self.declared.resource_name(resource)))),
        }
    }
}
