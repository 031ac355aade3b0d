//! Records the steps of a schedule: barriers, rendering scopes and passes.

use std::ops::Range;

use stagger_api::{Attachment, Error, Permission, Result, vk};

use super::Pass;
use crate::graph::declaration::{Action, Bound, Object, PassBody, part};
use crate::graph::plan::{self, BarrierTarget, Effect, Role, Step};
use crate::guard::guard;

impl<'a> Pass<'a> {
    pub(super) fn record_step(&mut self, step: &Step) -> Result {
        let (context, declared) = (self.context, self.context.declared);
        let (barriers, passes) =
            (part(&context.schedule.barriers, &step.barriers), part(&context.schedule.passes, &step.passes));
        if !barriers.is_empty() {
            self.recording.barriers(|out| {
                for barrier in barriers {
                    let scopes = (barrier.source, barrier.destination);
                    let BarrierTarget::Resource { resource, range, old_layout, new_layout, transfer } = barrier.target
                    else {
                        out.global(scopes.0, scopes.1);
                        continue;
                    };
                    match context.object(resource) {
                        Some(Object::Image(image)) => {
                            out.image(image, range, scopes, (old_layout, new_layout), transfer)
                        }
                        Some(Object::Buffer(buffer)) => out.buffer(buffer, scopes),
                        None => out.global(scopes.0, scopes.1),
                    };
                }
            })?;
        }
        for (position, &pass) in passes.iter().enumerate() {
            self.index = pass;
            let scope = part(&context.schedule.attachments, &step.attachments);
            let edges = (position == 0, position + 1 == passes.len());
            self.record_pass(scope, edges, passes).map_err(|error| declared.in_pass(pass, self.name_refusal(error)))?;
        }
        Ok(())
    }

    /// A span reaches outside the scope's edges, to take in its loads and stores. A label must nest
    /// with the scope, so it does so only for a pass that has the scope to itself.
    fn record_pass(&mut self, scope: &[plan::Attachment], (is_first, is_last): (bool, bool), passes: &[u32]) -> Result {
        let (context, pass) = (self.context, self.index);
        let (body, alone) = (&context.declared.passes[pass as usize], is_first && is_last);
        let name = || context.declared.pass_name(pass);
        self.recording.begin_pass();
        if alone {
            self.recording.begin_label(name);
        }
        if let Some(timer) = context.timer {
            self.recording.start_span(timer, pass)?;
        }
        if !scope.is_empty() {
            if is_first {
                self.begin_scope(scope, passes)?;
            }
            self.set_area(body.area);
        }
        if !alone {
            self.recording.begin_label(name);
        }
        self.bind(body)?;
        self.act(body)?;
        if !alone {
            self.recording.end_label();
        }
        if is_last {
            self.recording.end_rendering();
        }
        if let Some(timer) = context.timer {
            self.recording.end_span(timer, pass)?;
        }
        if alone {
            self.recording.end_label();
        }
        Ok(())
    }

    fn begin_scope(&mut self, scope: &[plan::Attachment], passes: &[u32]) -> Result {
        let (context, declared) = (self.context, self.context.declared);
        let use_of = |attachment: &plan::Attachment| &declared.structure.uses[attachment.first_use as usize];
        let view_of = |attachment: &plan::Attachment| {
            let usage = use_of(attachment);
            context.image(usage.resource).map(|image| image.view(usage.range, vk::ImageViewType::TYPE_2D))
        };
        let clears = part(&declared.clears, &declared.passes[passes[0] as usize].clears);
        // Eight colour locations, then depth.
        let mut attachments = [None; 9];
        for planned in scope {
            let usage = use_of(planned);
            let (slot, resolve_role) = match usage.role {
                Role::Color(location) => (usize::from(location), Role::ColorResolve(location)),
                Role::Depth => (8, Role::DepthResolve),
                Role::Plain | Role::ColorResolve(_) | Role::DepthResolve => continue,
            };
            let clear = clears.iter().rfind(|(role, _)| *role == usage.role).map_or([0.0; 4], |(_, value)| *value);
            let mut attachment =
                Attachment::new(view_of(planned)?).clear(clear).operations(planned.load, planned.store);
            if usage.effect == Effect::Read {
                attachment = attachment.read_only();
            }
            if let Some(target) = scope.iter().find(|other| use_of(other).role == resolve_role) {
                attachment = attachment.resolve(view_of(target)?);
            }
            attachments[slot] = Some(attachment);
        }
        self.recording.begin_rendering(attachments.into_iter().flatten())
    }

    #[inline]
    fn bind(&mut self, body: &PassBody) -> Result {
        let (context, declared) = (self.context, self.context.declared);
        // Any other action uses only what it declared, and was checked against its shaders then.
        if matches!(body.action, Action::DrawLists | Action::Run(_)) {
            let uses = declared.structure.uses_of(self.index).iter();
            self.recording.restrict(uses.filter_map(|usage| {
                Some(Permission::new(context.object(usage.resource)?.id(), usage.range, usage.scope))
            }));
        }
        self.bind_resources(&body.bindings)?;
        if !body.push_constants.is_empty() {
            self.push_bytes(part(&declared.push_constants, &body.push_constants));
        }
        self.check()
    }

    #[inline]
    pub(super) fn bind_resources(&mut self, bindings: &Range<u32>) -> Result {
        let context = self.context;
        for binding in part(&context.declared.bindings, bindings) {
            let number = binding.number;
            match binding.bound {
                Bound::Image { resource, range, view_type, sampler } => {
                    let view = context.image(resource)?.view(range, view_type);
                    match sampler {
                        Some(sampler) => self.bind_texture(0, number, view, sampler),
                        None => self.bind_image(0, number, view),
                    }
                }
                Bound::Buffer { resource, offset, size } => {
                    self.bind_buffer(0, number, context.buffer(resource, offset, size)?)
                }
                Bound::Ring(slice) => self.bind_buffer(0, number, slice),
                Bound::Sampler(sampler) => self.bind_sampler(0, number, sampler),
            };
        }
        Ok(())
    }

    #[inline]
    fn act(&mut self, body: &'a PassBody) -> Result {
        let (context, declared) = (self.context, self.context.declared);
        let pipeline = |index: &u32| &context.pipelines[*index as usize];
        match &body.action {
            Action::DrawLists => {
                part(&declared.lists, &body.lists).iter().try_for_each(|list| guard(|| self.draw_nodes(list)))
            }
            Action::Draw { pipeline: index, vertices, instances } => {
                self.set_pipeline(pipeline(index)).draw(vertices.clone(), instances.clone())
            }
            Action::Dispatch { pipeline: index, groups } => self.set_pipeline(pipeline(index)).dispatch(*groups),
            Action::DispatchIndirect { pipeline: index, resource, offset, size } => {
                self.set_pipeline(pipeline(index)).dispatch_indirect(context.buffer(*resource, *offset, *size)?)
            }
            Action::Clear { resource, range, value } => {
                self.clear_image(context.image(*resource)?.view(*range, vk::ImageViewType::TYPE_2D), *value)
            }
            Action::Run(stored) => guard(|| declared.closures.call(stored, self)).and_then(|()| self.check()),
        }
    }

    /// A refused draw knows only the shader's name for a resource; this adds the graph's.
    #[cold]
    fn name_refusal(&self, error: Error) -> Error {
        let (context, refused) = (self.context, self.recording.refused_resource());
        let mut resources = context.declared.structure.uses_of(self.index).iter().map(|usage| usage.resource);
        match resources.find(|resource| refused.is_some() && context.object(*resource).map(Object::id) == refused) {
            Some(resource) => error.context(format_args!("resource `{}`", context.declared.resource_name(resource))),
            None => error,
        }
    }
}
