//! Random graphs that are valid by construction.

use fastrand::Rng;
use stagger_api::{Scope, Subresources};

use super::uses::*;
use crate::graph::check::memory::cells_of;
use crate::graph::plan::{Effect, Lifetime, PassKind, PassNode, ResourceNode, Role, Structure, Use};

/// What a resource can be used as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Buffer,
    Color,
    Depth,
    MultisampledColor,
    MultisampledDepth,
}

#[derive(Clone, Copy)]
pub struct Resource {
    pub kind: Kind,
    pub node: ResourceNode,
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

pub fn one_in(rng: &mut Rng, count: u32) -> bool {
    rng.u32(..count) == 0
}

impl Resource {
    pub fn random(rng: &mut Rng, lifetime: Lifetime) -> Self {
        use Kind::*;
        let kind = match lifetime {
            Lifetime::HostRead => Buffer,
            Lifetime::Presented => Color,
            _ => pick(rng, &[Buffer, Buffer, Buffer, Color, Color, Color, Depth, MultisampledColor, MultisampledDepth]),
        };
        let is_single = kind == Buffer || lifetime == Lifetime::Presented;
        let node = ResourceNode {
            is_image: kind != Buffer,
            lifetime,
            concurrent: lifetime != Lifetime::Presented && one_in(rng, 4),
            mips: if is_single || !matches!(kind, Color | Depth) { 1 } else { pick(rng, &[1, 1, 1, 2, 3]) },
            layers: if is_single { 1 } else { pick(rng, &[1, 1, 1, 2, 3]) },
        };
        Self { kind, node }
    }
}

/// A graph of `passes` passes over the resources.
pub fn random_graph(rng: &mut Rng, resources: &[Resource], passes: usize) -> Structure {
    let is_defined = |Resource { node, .. }: &Resource| {
        vec![matches!(node.lifetime, Lifetime::External | Lifetime::HostRead); usize::from(node.mips * node.layers)]
    };
    let mut builder = Builder {
        side_effects_one_in: pick(rng, &[1, 3, 3, 10]),
        rng,
        resources,
        defined: resources.iter().map(is_defined).collect(),
        progress: 0.0,
        uses: Vec::new(),
        last_attachments: Vec::new(),
    };
    let mut structure =
        Structure { resources: resources.iter().map(|resource| resource.node).collect(), ..Structure::default() };
    for pass in 0..passes {
        builder.progress = pass as f32 / passes as f32;
        builder.add_pass(&mut structure);
    }
    structure
}

struct Builder<'a> {
    rng: &'a mut Rng,
    resources: &'a [Resource],
    /// How often a pass has side effects, and so how much of the graph survives.
    side_effects_one_in: u32,
    /// Per resource and cell, whether an earlier pass has written it.
    defined: Vec<Vec<bool>>,
    /// How far through the graph the pass is, from 0 to 1.
    progress: f32,
    /// Those of the pass being made.
    uses: Vec<Use>,
    last_attachments: Vec<Use>,
}

impl Builder<'_> {
    fn add_pass(&mut self, structure: &mut Structure) {
        use PassKind::*;
        let kind = pick(self.rng, &[Raster, Raster, Compute, Compute, Transfer]);
        let asynchronous = kind != Raster && self.rng.bool();
        if kind == Raster {
            self.add_attachments();
        }
        let writes = if kind == Raster { pick(self.rng, &[0, 0, 0, 1]) } else { pick(self.rng, &[0, 1, 1, 1, 1, 2]) };
        for _ in 0..writes {
            self.add_plain(kind, asynchronous, true);
        }
        for _ in 0..self.rng.usize(..4) {
            self.add_plain(kind, asynchronous, false);
        }
        self.rng.shuffle(&mut self.uses);

        for used in self.uses.iter().filter(|used| used.effect != Effect::Read) {
            for cell in cells_of(used.range, self.resources[used.resource as usize].node.layers) {
                self.defined[used.resource as usize][cell] = true;
            }
        }
        let is_layered = self.uses.iter().any(|used| used.role != Role::Plain && used.range.layers > 1);
        let first = structure.uses.len() as u32;
        structure.uses.append(&mut self.uses);
        structure.passes.push(PassNode {
            kind,
            asynchronous,
            side_effects: one_in(self.rng, self.side_effects_one_in),
            view_mask: if is_layered && self.rng.bool() { 0b11 } else { 0 },
            uses: first..structure.uses.len() as u32,
        });
    }

    /// Often those of the last raster pass, so that scopes can merge.
    fn add_attachments(&mut self) {
        let multisampled = if self.rng.bool() && !self.last_attachments.is_empty() {
            for mut used in self.last_attachments.clone() {
                if one_in(self.rng, 3) {
                    used = Use { range: used.range, ..self.attachment(used.resource, used.role) };
                } else if used.effect != Effect::Read {
                    used.effect = Effect::Modify;
                }
                self.try_add(used);
            }
            let kind = self.resources[self.last_attachments[0].resource as usize].kind;
            matches!(kind, Kind::MultisampledColor | Kind::MultisampledDepth)
        } else {
            let multisampled = one_in(self.rng, 3);
            let (color_kind, depth_kind) = if multisampled {
                (Kind::MultisampledColor, Kind::MultisampledDepth)
            } else {
                (Kind::Color, Kind::Depth)
            };
            let colors = (0..pick(self.rng, &[0, 1, 1, 1, 2])).map(|location| (Role::Color(location), color_kind));
            for (role, kind) in colors.chain(self.rng.bool().then_some((Role::Depth, depth_kind))) {
                if let Some(image) = self.choose(|other| other == kind) {
                    let used = self.attachment(image, role);
                    self.try_add(used);
                }
            }
            multisampled
        };
        self.last_attachments.clone_from(&self.uses);

        for source in self.uses.clone() {
            let (role, kind) = match source.role {
                Role::Color(location) => (Role::ColorResolve(location), Kind::Color),
                _ => (Role::DepthResolve, Kind::Depth),
            };
            if multisampled
                && self.rng.bool()
                && let Some(image) = self.choose(|other| other == kind)
            {
                let range = Subresources { mips: 1, ..self.range(image) };
                self.try_add(Use { range, ..resolve(image, role) });
            }
            if source.effect == Effect::Read && self.rng.bool() {
                self.try_add(Use { range: source.range, ..sample(source.resource, FRAGMENT_SAMPLE) });
            }
        }
    }

    fn attachment(&mut self, image: u32, role: Role) -> Use {
        let range = Subresources { mips: 1, ..self.range(image) };
        let effect = pick(self.rng, &[Effect::Clear, Effect::Modify, Effect::Modify, Effect::Overwrite]);
        let used = match role {
            Role::Depth if self.rng.bool() && self.is_defined(image, range) => depth(image, Effect::Read),
            Role::Depth => depth(image, effect),
            _ => color(image, effect),
        };
        Use { range, role, ..used }
    }

    fn add_plain(&mut self, pass: PassKind, asynchronous: bool, writes: bool) {
        let suits = |kind: Kind| !writes || pass == PassKind::Transfer || matches!(kind, Kind::Buffer | Kind::Color);
        for _attempt in 0..4 {
            let Some(resource) = self.choose(suits) else { return };
            let kind = self.resources[resource as usize].kind;
            let effect = if writes { pick(self.rng, &[Effect::Modify, Effect::Overwrite]) } else { Effect::Read };
            let (scope, layout) = match pass {
                PassKind::Transfer => transfer_access(self.rng, kind, asynchronous, effect),
                _ => shader_access(self.rng, kind, pass, effect),
            };
            let layout = if kind == Kind::Buffer { L::UNDEFINED } else { layout };
            let range = self.range(resource);
            if self.try_add(Use { range, ..plain(resource, scope, layout, effect) }) {
                return;
            }
        }
    }

    /// Mostly from a window that slides along the resources, so that lifetimes end and can alias.
    fn choose(&mut self, suits: impl Fn(Kind) -> bool) -> Option<u32> {
        let count = self.resources.len();
        let start = if one_in(self.rng, 3) {
            self.rng.usize(..count)
        } else {
            (self.progress * count as f32) as usize + count - 1 + self.rng.usize(..3)
        };
        (start..start + count)
            .map(|index| index % count)
            .find(|&index| suits(self.resources[index].kind))
            .map(|index| index as u32)
    }

    fn range(&mut self, resource: u32) -> Subresources {
        let node = self.resources[resource as usize].node;
        let mut span = |count: u16| {
            let first = self.rng.u16(..count);
            if self.rng.bool() { (0, count) } else { (first, self.rng.u16(1..=count - first)) }
        };
        let ((first_mip, mips), (first_layer, layers)) = (span(node.mips), span(node.layers));
        Subresources { first_mip, mips, first_layer, layers }
    }

    fn is_defined(&self, resource: u32, range: Subresources) -> bool {
        cells_of(range, self.resources[resource as usize].node.layers).all(|cell| self.defined[resource as usize][cell])
    }

    fn try_add(&mut self, used: Use) -> bool {
        let layers = self.resources[used.resource as usize].node.layers;
        let conflicts = |other: &Use| {
            other.resource == used.resource
                && (other.effect, used.effect, other.layout) != (Effect::Read, Effect::Read, used.layout)
                && cells_of(other.range, layers).any(|cell| cells_of(used.range, layers).any(|own| own == cell))
        };
        let is_valid = !self.uses.iter().any(conflicts)
            && (used.effect != Effect::Read || self.is_defined(used.resource, used.range));
        if is_valid {
            self.uses.push(used);
        }
        is_valid
    }
}

fn transfer_access(rng: &mut Rng, kind: Kind, asynchronous: bool, effect: Effect) -> (Scope, L) {
    let may_blit = kind == Kind::Color && !asynchronous;
    let stage = if may_blit && rng.bool() { S::BLIT } else { pick(rng, &[S::COPY, S::COPY, S::ALL_TRANSFER]) };
    match effect {
        Effect::Read => (Scope::new(stage, A::TRANSFER_READ), L::TRANSFER_SRC_OPTIMAL),
        _ => (Scope::new(pick(rng, &[stage, stage, S::CLEAR]), A::TRANSFER_WRITE), L::TRANSFER_DST_OPTIMAL),
    }
}

fn shader_access(rng: &mut Rng, kind: Kind, pass: PassKind, effect: Effect) -> (Scope, L) {
    let stages = match pass {
        PassKind::Compute => S::COMPUTE_SHADER,
        _ => pick(
            rng,
            &[S::FRAGMENT_SHADER, S::FRAGMENT_SHADER, S::VERTEX_SHADER, S::VERTEX_SHADER | S::FRAGMENT_SHADER],
        ),
    };
    let in_shader = |access: A| Scope::new(stages, access);
    let (storage_read, storage_write) = (in_shader(A::SHADER_STORAGE_READ), in_shader(A::SHADER_STORAGE_WRITE));
    match (effect, kind) {
        (Effect::Read, Kind::Buffer) => {
            let scopes = [
                storage_read,
                in_shader(A::UNIFORM_READ),
                Scope::new(S::DRAW_INDIRECT, A::INDIRECT_COMMAND_READ),
                Scope::new(S::INDEX_INPUT, A::INDEX_READ),
                Scope::new(S::VERTEX_ATTRIBUTE_INPUT, A::VERTEX_ATTRIBUTE_READ),
            ];
            (pick(rng, if pass == PassKind::Compute { &scopes[..3] } else { &scopes }), L::UNDEFINED)
        }
        (Effect::Read, Kind::Color) if one_in(rng, 3) => (storage_read, L::GENERAL),
        (Effect::Read, _) => (in_shader(A::SHADER_SAMPLED_READ), L::READ_ONLY_OPTIMAL),
        (Effect::Modify, _) if !one_in(rng, 4) => (storage_read | storage_write, L::GENERAL),
        _ => (storage_write, L::GENERAL),
    }
}
