//! The half of a build that needs descriptions: it turns a resolved slot into the flat table that frames walk.

use std::collections::BTreeMap;
use std::sync::Arc;

use stagger_api::{Error, Format, ImageDesc, Result};

use super::catalog::Selection;
use super::order::Node;
use super::pass::{Body, PassInfo};
use super::port::{Desc, Fallback, Mode, PortInfo};
use super::problems::{Problems, nearest};
use super::resolve::Resolved;
use super::{Port, PortKind};
use crate::guard::guard;

type Descs = BTreeMap<&'static str, Desc>;

/// What a `configure` step sees: the descriptions of the pass's ports and the slot's, and the settings.
///
/// Where there is a render scale it reads as 1 here, and what is derived from it follows each frame's.
pub struct Configure<'a> {
    pass: &'a PassInfo,
    selection: &'a Selection,
    view: Option<ImageDesc>,
    known: Descs,
    // A cell, so that the arguments of `set` can call `get`.
    created: std::cell::RefCell<Descs>,
}

impl Configure<'_> {
    /// The description of a port. That of a camera's target has the size of the viewport.
    pub fn get<H: PortKind>(&self, port: Port<H>) -> Result<H::Desc> {
        let name = port.0.name;
        let desc = self.created.borrow().get(name).or(self.known.get(name)).copied();
        desc.and_then(|desc| desc.try_into().ok()).ok_or_else(|| {
            let hint = nearest(name, self.known.keys().copied());
            Error::misuse(format_args!("it has no input `{name}` that is {}{hint}", port.0.kind))
        })
    }

    /// Describes a port that the pass creates.
    pub fn set<H: PortKind>(&self, port: Port<H>, desc: H::Desc) -> Result {
        let PortInfo { name, kind, .. } = port.0;
        if !self.pass.port(name).is_some_and(|own| own.mode == Mode::Create && own.kind == kind) {
            return Err(Error::misuse(format_args!("it describes `{name}`, which it does not create as {kind}")));
        }
        self.created.borrow_mut().insert(name, desc.into());
        Ok(())
    }

    /// As [`FrameView::image`](crate::FrameView::image), for the view that the slot is run for.
    pub fn view_image(&self, format: Format) -> Result<ImageDesc> {
        self.view.map(|desc| desc.with_format(format)).ok_or_else(super::run::no_view)
    }

    /// The [setting](super::Mod::setting) of type `T`.
    pub fn setting<T: 'static>(&self) -> Result<&T> {
        self.selection.setting()
    }
}

/// What a slot is given, as far as a table depends on it.
#[derive(Clone)]
pub(super) struct Inputs {
    pub view: Option<ImageDesc>,
    pub ports: Vec<Desc>,
}

pub(super) struct Table {
    pub selection: Arc<Selection>,
    pub ports: Vec<PortInfo>,
    /// The values after the slot's ports.
    pub resources: Vec<(&'static str, Source)>,
    pub steps: Vec<Step>,
}

pub(super) enum Source {
    Created(Desc),
    Words(u64, u32),
}

pub(super) struct Step {
    pub pass: Arc<PassInfo>,
    /// The value for each of its ports.
    pub arguments: Vec<usize>,
    pub inner: Vec<Step>,
}

struct Builder<'a> {
    resolved: &'a Resolved,
    selection: &'a Selection,
    view: Option<ImageDesc>,
    /// A created resource is absent if its pass failed, and passes that need it are then not blamed.
    descs: Descs,
    created: Vec<&'static str>,
}

pub(super) fn configure(
    resolved: &Resolved,
    selection: &Arc<Selection>,
    inputs: &Inputs,
    problems: &mut Problems,
) -> Table {
    let ports = resolved.slot.ports.clone();
    let descs = ports.iter().map(|port| port.name).zip(inputs.ports.iter().copied()).collect();
    let passes: Vec<_> = resolved.order.iter().flat_map(Node::passes).collect();
    let created = passes.iter().flat_map(|pass| &pass.ports).filter(|port| port.mode == Mode::Create);
    let created = created.map(|port| port.name).collect();
    let mut builder = Builder { resolved, selection, view: inputs.view, descs, created };
    passes.iter().for_each(|pass| builder.configure(pass, problems));
    builder.check_replacements(problems);

    let own = builder.descs.iter().filter(|(name, _)| resolved.slot.port(name).is_none());
    let resources: Vec<_> = own.map(|(name, desc)| (*name, Source::Created(*desc))).collect();
    let names: Vec<_> = ports.iter().map(|port| port.name).chain(resources.iter().map(|(name, _)| *name)).collect();
    let mut table = Table { selection: selection.clone(), ports, resources, steps: Vec::new() };
    table.steps = table.flatten(&resolved.order, &names);
    table
}

fn default_of(port: &PortInfo) -> Option<Source> {
    Some(match port.default? {
        Fallback::Texel(value) => {
            let desc = ImageDesc::new((1, 1), port.format.unwrap_or(Format::R16G16B16A16_SFLOAT));
            Source::Created(Desc::Image(desc.with_samples(port.samples.unwrap_or(1)).with_clear(value)))
        }
        Fallback::Words(size, word) => Source::Words(size, word),
    })
}

impl Builder<'_> {
    fn configure(&mut self, pass: &PassInfo, problems: &mut Problems) {
        let slot = &self.resolved.slot;
        let mut known: Descs =
            slot.ports.iter().filter_map(|port| Some((port.name, *self.descs.get(port.name)?))).collect();
        for port in &pass.ports {
            let default = default_of(port).filter(|_| !self.created.contains(&port.name));
            match (self.descs.get(port.name), default) {
                (Some(desc), _) => known.insert(port.name, *desc),
                (None, Some(Source::Created(desc))) => known.insert(port.name, desc),
                (None, Some(Source::Words(size, _))) => known.insert(port.name, Desc::Buffer(size)),
                (None, None) if port.mode == Mode::Create => None,
                (None, None) => return,
            };
        }
        let step = Configure { pass, selection: self.selection, view: self.view, known, created: Default::default() };
        if let Some(Err(error)) = pass.configure.as_ref().map(|configure| guard(|| configure(&step))) {
            return problems.failed(&pass.owner, format_args!("configuring {pass}"), error);
        }
        let (known, created) = (step.known, step.created.into_inner());
        for port in &pass.ports {
            let name = port.name;
            let desc = match (created.get(name), known.get(name)) {
                (Some(own), Some(promised)) if !own.fulfils(promised) => {
                    let broken = format_args!("breaks the contract of `{}`", slot.head.name);
                    problems.in_pass(pass, format_args!("{broken}: `{name}` must be {promised}, not {own}"));
                    continue;
                }
                (_, Some(desc)) => *desc,
                (Some(desc), None) => *self.descs.entry(name).or_insert(*desc),
                (None, None) => {
                    problems.in_pass(pass, format_args!("creates `{name}`, but no `configure` step describes it"));
                    continue;
                }
            };
            if let Desc::Image(desc) = desc {
                let objection = port.objection(Some(desc.format()), Some(desc.samples()));
                objection.into_iter().for_each(|objection| problems.in_pass(pass, objection));
            }
            if matches!(desc, Desc::Image(desc) if desc.size().to_f32().contains(&0.0)) || desc == Desc::Buffer(0) {
                problems.in_pass(pass, format_args!("has an empty `{name}`: {desc}"));
            }
        }
    }

    /// Configures what was replaced, to learn what its outputs would have been.
    fn check_replacements(&self, problems: &mut Problems) {
        for replaced in &self.resolved.replaced {
            let mut would_be = Builder { descs: self.descs.clone(), created: Vec::new(), ..*self };
            let created =
                replaced.originals.iter().flat_map(|node| &node.ports).filter(|port| port.mode == Mode::Create);
            for port in created.filter(|port| self.resolved.slot.port(port.name).is_none()) {
                would_be.descs.remove(port.name);
            }
            replaced.originals.iter().for_each(|node| would_be.configure(&node.pass, problems));
            for (name, pass) in &replaced.outputs {
                let both = self.descs.get(name).zip(would_be.descs.get(name));
                if let Some((own, promised)) = both.filter(|(own, promised)| !own.fulfils(promised)) {
                    let broken = format_args!("breaks the contract of `{}`", replaced.name);
                    problems.in_pass(pass, format_args!("{broken}: `{name}` must be {promised}, not {own}"));
                }
            }
        }
    }
}

impl Table {
    fn flatten(&mut self, nodes: &[Node], names: &[&str]) -> Vec<Step> {
        let mut steps = Vec::new();
        for node in nodes.iter().filter(|node| !matches!(node.pass.body, Body::Resource)) {
            let place = |port: &PortInfo| {
                names.iter().position(|name| *name == port.name).or_else(|| {
                    self.resources.push((port.name, default_of(port)?));
                    Some(self.ports.len() + self.resources.len() - 1)
                })
            };
            // A port has no place only in a build that has failed.
            let arguments = node.pass.ports.iter().filter_map(place).collect();
            steps.push(Step { pass: node.pass.clone(), arguments, inner: self.flatten(&node.inner, names) });
        }
        steps
    }
}
