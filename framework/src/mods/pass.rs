//! Registered passes.

use std::fmt;
use std::ops::BitOr;

use stagger_api::{Error, Result};

use super::port::{PortInfo, Value};
use super::slot::SlotInfo;
use super::{Configure, Context, Ports};
use crate::Graph;

/// What other mods may do to a pass. A group allows what all its passes do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Open(u8);

impl Open {
    /// Nothing, the default.
    pub const NONE: Self = Self(0);
    /// See [`ModPass::replaces`].
    pub const REPLACE: Self = Self(1);
    /// See [`ModPass::wraps`].
    pub const WRAP: Self = Self(2);
    /// See [`Mod::disable`](super::Mod::disable).
    pub const DISABLE: Self = Self(4);
    /// All three.
    pub const ALL: Self = Self(7);

    /// `|` for constants.
    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn allows(self, other: Self) -> bool {
        self.union(other) == self
    }
}

impl BitOr for Open {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.union(other)
    }
}

type ConfigureStep = Box<dyn Fn(&Configure<'_>) -> Result + Send + Sync>;
type ExecuteStep = Box<dyn Fn(&mut Graph, &Context<'_>, &mut [Value]) -> Result + Send + Sync>;

/// A registered pass: named ports, a `configure` step and an `execute` step.
///
/// ```
/// use stagger_framework::mods::{ModPass, Port};
/// use stagger_framework::ImageHandle;
///
/// const COLOR: Port<ImageHandle> = Port::image("color");
/// const HALF: Port<ImageHandle> = Port::image("glow::half");
///
/// let shrink = ModPass::new("shrink", (COLOR.read(), HALF.create()), |graph, _, (color, half)| {
///     graph.transfer("shrink").blit(color, half);
///     Ok(())
/// })
/// .configure(|ports| ports.set(HALF, ports.get(COLOR)?.scaled(0.5)));
/// ```
#[must_use]
pub struct ModPass(pub(super) PassInfo);

pub(super) struct PassInfo {
    /// With the mod's name in front, as is `group`, once a mod has it.
    pub name: String,
    pub group: Option<String>,
    /// Empty for a built-in pass.
    pub owner: String,
    pub ports: Vec<PortInfo>,
    pub before: Vec<String>,
    pub after: Vec<String>,
    pub priority: i32,
    pub role: Role,
    pub open: Open,
    pub configure: Option<ConfigureStep>,
    pub body: Body,
}

#[derive(PartialEq)]
pub(super) enum Role {
    Adds,
    Replaces(String),
    Wraps(String),
}

pub(super) enum Body {
    Execute(ExecuteStep),
    BuiltIn,
    /// It only describes what it creates.
    Resource,
}

pub(super) fn lend<P: Ports>(values: &mut [Value]) -> Result<P::Handles<'_>> {
    P::lend(&mut values.iter_mut()).ok_or_else(|| Error::misuse("its handles are not of the kinds of its ports"))
}

impl ModPass {
    /// A pass that others know as `mod::name`. Each frame, `execute` gets a handle for each port, and
    /// declares any number of the graph's passes. What it must keep goes in an [entry](super::Mod::entry).
    pub fn new<P: Ports>(
        name: &str,
        ports: P,
        execute: impl Fn(&mut Graph, &Context<'_>, P::Handles<'_>) -> Result + Send + Sync + 'static,
    ) -> Self {
        let execute: ExecuteStep = Box::new(move |graph, context, values| execute(graph, context, lend::<P>(values)?));
        let mut pass = PassInfo::new(name, Vec::new(), Body::Execute(execute));
        ports.describe(&mut pass.ports);
        Self(pass)
    }

    /// Sets the step that describes what the pass creates. It runs only in a build.
    pub fn configure(mut self, step: impl Fn(&Configure<'_>) -> Result + Send + Sync + 'static) -> Self {
        self.0.configure = Some(Box::new(step));
        self
    }

    /// Runs it before a pass, a group or all of a mod, or what replaces that. One that is absent is ignored.
    pub fn before(mut self, name: &str) -> Self {
        self.0.before.push(name.to_owned());
        self
    }

    /// The reverse of [`ModPass::before`].
    pub fn after(mut self, name: &str) -> Self {
        self.0.after.push(name.to_owned());
        self
    }

    /// Its place among the passes that modify one resource, where nothing else orders them: lower runs
    /// first, and the default is 0. Among the wrappers of one pass, higher is further out.
    pub fn priority(mut self, priority: i32) -> Self {
        self.0.priority = priority;
        self
    }

    /// Puts it in the group `mod::name`, which others can treat as one pass.
    pub fn group(mut self, name: &str) -> Self {
        self.0.group = Some(name.to_owned());
        self
    }

    /// Says what other mods may do to it. It has no effect on a replacement or a wrapper.
    pub fn open(mut self, open: Open) -> Self {
        self.0.open = open;
        self
    }

    /// Takes the place of a pass or a group, with the mod's other passes that name the same.
    ///
    /// Together they must create what it offers to others, with the same formats, sizes and sample
    /// counts, and modify just what it modifies.
    pub fn replaces(mut self, name: &str) -> Self {
        self.0.role = Role::Replaces(name.to_owned());
        self
    }

    /// Runs around a pass or a group, or what replaces that; see [`Context::run_wrapped`].
    pub fn wraps(mut self, name: &str) -> Self {
        self.0.role = Role::Wraps(name.to_owned());
        self
    }
}

impl PassInfo {
    pub fn new(name: &str, ports: Vec<PortInfo>, body: Body) -> Self {
        Self {
            name: name.to_owned(),
            group: None,
            owner: String::new(),
            ports,
            before: Vec::new(),
            after: Vec::new(),
            priority: 0,
            role: Role::Adds,
            open: Open::NONE,
            configure: None,
            body,
        }
    }

    pub fn built_in(slot: &SlotInfo) -> Option<Self> {
        let open = slot.head.built_in?;
        Some(Self { open, priority: i32::MIN, ..Self::new(slot.head.name, slot.ports.clone(), Body::BuiltIn) })
    }

    /// Its own name and its group's.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.name].into_iter().chain(&self.group).map(String::as_str)
    }

    pub fn port(&self, name: &str) -> Option<&PortInfo> {
        self.ports.iter().find(|port| port.name == name)
    }
}

impl fmt::Display for PassInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.body {
            Body::Execute(_) => write!(f, "pass `{}` of mod `{}`", self.name, self.owner),
            Body::BuiltIn => write!(f, "the built-in pass `{}`", self.name),
            Body::Resource => write!(f, "resource `{}` of mod `{}`", self.name, self.owner),
        }
    }
}
