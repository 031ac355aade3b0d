//! What all kinds of pass share: their place in the graph, and their uses.

use std::marker::PhantomData;

use stagger_api::{Error, Rect, Result, Scope, Subresources, TargetFormats, vk};

use super::Graph;
use crate::graph::declaration::{Action, Object, PassBody, end_of};
use crate::graph::handle::HandleId;
use crate::graph::plan::{Effect, PassKind, PassNode, Role, Use};
use crate::graph::{Access, Handle, Pass, ShaderStages};

/// Marks a [`PassBuilder`] for a pass that draws to attachments.
#[derive(Debug)]
pub enum Raster {}
/// Marks a [`PassBuilder`] for a pass that dispatches.
#[derive(Debug)]
pub enum Compute {}
/// Marks a [`PassBuilder`] for a pass that copies, blits or clears.
#[derive(Debug)]
pub enum Transfer {}

/// [`Raster`] or [`Compute`]: a pass that binds resources to shaders.
pub trait ShaderPass: Sealed {}
/// Not exported.
pub trait Sealed {}

impl ShaderPass for Raster {}
impl ShaderPass for Compute {}
impl Sealed for Raster {}
impl Sealed for Compute {}

/// Declares one pass: first what it uses, then what it does, in a call that ends the chain.
#[must_use = "a pass does nothing until a call such as `fullscreen`, `dispatch`, `draw_phase` or `run` ends it"]
pub struct PassBuilder<'g, Kind> {
    pub(super) open: OpenPass<'g>,
    kind: PhantomData<Kind>,
}

/// The last pass of the graph, while it is being declared.
pub(super) struct OpenPass<'g> {
    pub graph: &'g mut Graph,
    pub kind: PassKind,
    pub shader_stages: vk::PipelineStageFlags2,
    /// Whether every attachment is drawn all over.
    pub covers_attachments: bool,
}

impl Graph {
    /// Starts a pass that draws to attachments.
    #[inline]
    pub fn raster(&mut self, name: &str) -> PassBuilder<'_, Raster> {
        self.pass_targets = TargetFormats::default();
        self.pass(name, PassKind::Raster, ShaderStages::All.flags())
    }

    /// Starts a pass that dispatches a compute shader.
    #[inline]
    pub fn compute(&mut self, name: &str) -> PassBuilder<'_, Compute> {
        self.pass(name, PassKind::Compute, vk::PipelineStageFlags2::COMPUTE_SHADER)
    }

    /// Starts a pass that copies, blits or clears.
    pub fn transfer(&mut self, name: &str) -> PassBuilder<'_, Transfer> {
        self.pass(name, PassKind::Transfer, vk::PipelineStageFlags2::NONE)
    }

    #[inline]
    pub(super) fn pass<Kind>(
        &mut self,
        name: &str,
        kind: PassKind,
        shader_stages: vk::PipelineStageFlags2,
    ) -> PassBuilder<'_, Kind> {
        if self.declared.passes.len() >= self.max_passes {
            self.fail(Error::misuse(format_args!(
                "pass `{name}`: the graph has more than {} passes; see `GraphOptions::max_passes`",
                self.max_passes
            )));
            self.declared.clear_passes();
        }
        let name = self.declared.add_name(name);
        self.push_pass(name, kind);
        let open = OpenPass { graph: self, kind, shader_stages, covers_attachments: true };
        PassBuilder { open, kind: PhantomData }
    }

    #[inline]
    fn push_pass(&mut self, name: std::ops::Range<u32>, kind: PassKind) {
        let declared = &mut self.declared;
        let uses = end_of(&declared.structure.uses);
        declared.structure.passes.push(PassNode { kind, asynchronous: false, side_effects: false, view_mask: 0, uses });
        declared.passes.push(PassBody {
            name,
            bindings: end_of(&declared.bindings),
            lists: end_of(&declared.lists),
            clears: end_of(&declared.clears),
            push_constants: 0..0,
            area: Rect::default(),
            cost: 1,
            action: Action::DrawLists,
        });
    }

    /// Adds a pass that clears part of an image.
    pub(super) fn add_clear(&mut self, resource: u32, range: Subresources, value: [f32; 4]) {
        let declared = &mut self.declared;
        let start = declared.names.len() as u32;
        let own_name = declared.resources[resource as usize].name.clone();
        declared.names.push_str("clear ");
        declared.names.extend_from_within(own_name.start as usize..own_name.end as usize);
        let name = start..declared.names.len() as u32;
        // A swapchain image is sure to have no usage but that of an attachment.
        let window = match &declared.resources[resource as usize].object {
            Some(Object::Image(image)) if image.is_presentable() => Some(image.size()),
            _ => None,
        };
        let kind = if window.is_some() { PassKind::Raster } else { PassKind::Transfer };
        self.push_pass(name, kind);
        let declared = &mut self.declared;
        let last = declared.passes.len() - 1;
        let (scope, layout, effect, role) = if let Some(size) = window {
            declared.clears.push((Role::Color(0), value));
            declared.passes[last].clears.end += 1;
            declared.passes[last].area = size.into();
            (super::raster::COLOR, vk::ImageLayout::ATTACHMENT_OPTIMAL, Effect::Clear, Role::Color(0))
        } else {
            declared.passes[last].action = Action::Clear { resource, range, value };
            let scope = Scope::new(vk::PipelineStageFlags2::ALL_TRANSFER, vk::AccessFlags2::TRANSFER_WRITE);
            (scope, vk::ImageLayout::TRANSFER_DST_OPTIMAL, Effect::Overwrite, Role::Plain)
        };
        declared.structure.uses.push(Use { scope, range, resource, layout, effect, role });
        declared.structure.passes[last].uses.end += 1;
        declared.resources[resource as usize].written = true;
    }

    /// Puts the clears that the last pass needs in front of it.
    #[cold]
    fn insert_due_clears(&mut self) {
        let (Some(mut node), Some(body)) = (self.declared.structure.passes.pop(), self.declared.passes.pop()) else {
            return;
        };
        let first_clear = self.declared.structure.passes.len();
        while let Some((resource, range, value)) = self.clears_due.pop() {
            self.add_clear(resource, range, value);
        }
        let structure = &mut self.declared.structure;
        let count = node.uses.len() as u32;
        structure.uses[node.uses.start as usize..].rotate_left(count as usize);
        for clear in &mut structure.passes[first_clear..] {
            clear.uses = clear.uses.start - count..clear.uses.end - count;
        }
        node.uses = structure.uses.len() as u32 - count..structure.uses.len() as u32;
        structure.passes.push(node);
        self.declared.passes.push(body);
    }
}

impl OpenPass<'_> {
    #[inline]
    pub fn node(&mut self) -> &mut PassNode {
        self.graph.declared.structure.passes.last_mut().expect("a pass is open")
    }

    #[inline]
    pub fn body(&mut self) -> &mut PassBody {
        self.graph.declared.passes.last_mut().expect("a pass is open")
    }

    #[inline]
    pub fn uses(&mut self) -> &mut [Use] {
        let start = self.node().uses.start as usize;
        &mut self.graph.declared.structure.uses[start..]
    }

    /// Runs a step of the declaration, and fails the graph in this pass's name if it goes wrong.
    #[inline]
    pub fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Result) {
        if let Err(error) = step(self) {
            let declared = &self.graph.declared;
            let error = declared.in_pass(declared.passes.len() as u32 - 1, error);
            self.graph.fail(error);
        }
    }

    /// Says whether the resource had been written before.
    #[inline]
    pub fn access(&mut self, id: &HandleId, range: Subresources, access: Access, effect: Effect) -> Result<bool> {
        let resource = self.graph.declared.index_of(id)?;
        let is_image = self.graph.declared.structure.resources[resource as usize].is_image;
        let Some((scope, layout)) = access.resolve(self.kind, self.shader_stages, is_image, effect != Effect::Read)
        else {
            let (verb, noun) =
                (if effect == Effect::Read { "read" } else { "write" }, if is_image { "image" } else { "buffer" });
            let name = self.graph.declared.resource_name(resource);
            return Err(Error::misuse(format_args!(
                "a {:?} pass cannot {verb} {noun} `{name}` as {access:?}",
                self.kind
            )));
        };
        self.add_use(Use { scope, range, resource, layout, effect, role: Role::Plain })
    }

    #[inline]
    pub fn add_use(&mut self, mut usage: Use) -> Result<bool> {
        let declared = &mut self.graph.declared;
        let node = declared.structure.resources[usage.resource as usize];
        let whole = Subresources::whole(node.mips, node.layers);
        if !usage.range.is_within(whole) {
            let name = declared.resource_name(usage.resource);
            return Err(match node.is_image {
                true => {
                    Error::misuse(format_args!("the handle of `{name}` asks for mips or layers beyond its {whole}"))
                }
                false => Error::misuse(format_args!("the slice of `{name}` is out of bounds")),
            });
        }
        let resource = &mut declared.resources[usage.resource as usize];
        let writes = usage.effect != Effect::Read;
        if writes && resource.read_only > 0 {
            let name = declared.resource_name(usage.resource);
            return Err(Error::misuse(format_args!("it writes `{name}`, which was declared as an input")));
        }
        if let Some(value) = resource.pending_clear.take_if(|_| writes || resource.starts_empty) {
            match (usage.range == whole, usage.effect, usage.role) {
                (true, Effect::Overwrite | Effect::Clear, _) => {}
                (true, Effect::Modify, Role::Color(_) | Role::Depth) => {
                    usage.effect = Effect::Clear;
                    self.clear_attachment(usage.role, value);
                }
                _ => {
                    resource.written = true;
                    self.graph.clears_due.push((usage.resource, whole, value));
                }
            }
        }
        if usage.effect == Effect::Modify && usage.role != Role::Plain {
            self.zero_empty_layers(&mut usage);
        }
        let declared = &mut self.graph.declared;
        let resource = &mut declared.resources[usage.resource as usize];
        let was_written = resource.written || !resource.starts_empty;
        if !writes && !was_written {
            return Err(Error::misuse(format_args!(
                "it reads `{}`, which nothing has written",
                declared.resource_name(usage.resource)
            )));
        }
        resource.written |= writes;
        declared.structure.uses.push(usage);
        self.node().uses.end += 1;
        Ok(was_written)
    }

    /// The planner cannot do this: to it an export or a history has contents from the start, and an
    /// attachment has one load operation for all its layers.
    #[inline]
    fn zero_empty_layers(&mut self, usage: &mut Use) {
        let empty = self.graph.declared.empty_layers(usage.resource, usage.range);
        if empty == 0 || self.graph.clears_due.iter().any(|(resource, ..)| *resource == usage.resource) {
            return;
        }
        if empty.count_ones() == u32::from(usage.range.layers) {
            usage.effect = Effect::Clear;
            return;
        }
        for layer in (0..usage.range.layers.into()).filter(|layer| empty & (1 << layer) != 0) {
            self.graph.clears_due.push((usage.resource, usage.range.layers(layer..layer + 1), [0.0; 4]));
        }
    }

    pub fn clear_attachment(&mut self, role: Role, value: [f32; 4]) {
        self.graph.declared.clears.push((role, value));
        self.body().clears.end += 1;
    }
}

impl Drop for OpenPass<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.kind == PassKind::Raster && self.uses().iter().all(|usage| usage.role == Role::Plain) {
            self.attempt(|_| Err(Error::misuse("a raster pass needs a colour or depth attachment")));
        }
        if !self.graph.clears_due.is_empty() {
            self.graph.insert_due_clears();
        }
    }
}

impl<Kind> PassBuilder<'_, Kind> {
    /// Declares a read of something that the pass's closure binds or copies itself.
    pub fn reads(self, handle: &impl Handle, access: Access) -> Self {
        self.declare(handle, access, Effect::Read)
    }

    /// Declares a write, as [`Access::Storage`] or [`Access::Transfer`], that keeps whatever it leaves alone.
    pub fn writes(self, handle: &mut impl Handle, access: Access) -> Self {
        self.declare(handle, access, Effect::Modify)
    }

    /// As [`PassBuilder::writes`], for a write that replaces everything, so earlier writes can be culled.
    pub fn overwrites(self, handle: &mut impl Handle, access: Access) -> Self {
        self.declare(handle, access, Effect::Overwrite)
    }

    /// Runs the pass even if nothing uses what it writes.
    pub fn side_effects(mut self) -> Self {
        self.open.node().side_effects = true;
        self
    }

    /// Says roughly how many commands its closure records, so that heavy passes go to different threads.
    pub fn cost(mut self, commands: u32) -> Self {
        self.open.body().cost = commands;
        self
    }

    /// Ends the pass with a closure that records it, on some thread, unless the pass is culled.
    /// What it captures is the pass's data. The pass's bindings are already in set 0.
    pub fn run(mut self, record: impl Fn(&mut Pass<'_>) -> Result + Send + Sync + 'static) {
        let stored = self.open.graph.declared.closures.store(record);
        self.open.body().action = Action::Run(stored);
    }

    pub(super) fn declare(self, handle: &impl Handle, access: Access, effect: Effect) -> Self {
        self.step(|open| {
            open.access(handle.id(), handle.subresources(), access, open.effect_on(handle, effect)).map(drop)
        })
    }

    #[inline]
    pub(super) fn step(mut self, step: impl FnOnce(&mut OpenPass<'_>) -> Result) -> Self {
        self.open.attempt(step);
        self
    }
}
