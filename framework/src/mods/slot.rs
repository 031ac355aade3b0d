//! Slots: the places in a graph that its author opens.

use stagger_api::{Error, Result};

use super::port::PortInfo;
use super::ports::{Arguments, Describe, Exchange};
use super::run::{BuiltIn, run_slot};
use super::{Open, Ports, Writes};
use crate::{Frame, FrameView, Graph, ImageHandle};

/// A place in a graph where registered passes run. Its ports are its contract.
///
/// The author publishes it as a constant, which mods name, and hosts it with [`Slot::run`]. Passes may
/// read every port, modify those that the slot writes, and between them must create those that it creates.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Slot<P> {
    pub(super) head: SlotHead,
    ports: P,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct SlotHead {
    /// A hash of the name, made at compile time, by which a frame finds the slot's tables.
    pub id: u64,
    pub name: &'static str,
    pub takes_passes: bool,
    pub built_in: Option<Open>,
}

#[derive(Clone, PartialEq)]
pub(super) struct SlotInfo {
    pub head: SlotHead,
    pub ports: Vec<PortInfo>,
}

impl SlotInfo {
    pub fn new(head: SlotHead, description: &dyn Describe) -> Self {
        let mut ports = Vec::new();
        description.describe(&mut ports);
        Self { head, ports }
    }

    pub fn port(&self, name: &str) -> Option<&PortInfo> {
        self.ports.iter().find(|port| port.name == name)
    }
}

const fn fnv1a(bytes: &[u8]) -> u64 {
    let (mut hash, mut index) = (0xcbf2_9ce4_8422_2325_u64, 0);
    while index < bytes.len() {
        hash = (hash ^ bytes[index] as u64).wrapping_mul(0x100_0000_01b3);
        index += 1;
    }
    hash
}

impl<P: Ports> Slot<P> {
    /// A slot that only [base](super::ModsBuilder::base) mods can add passes to.
    pub const fn new(name: &'static str, ports: P) -> Self {
        Self { head: SlotHead { id: fnv1a(name.as_bytes()), name, takes_passes: false, built_in: None }, ports }
    }

    /// Lets any mod add passes.
    pub const fn open(mut self) -> Self {
        self.head.takes_passes = true;
        self
    }

    /// Says that the slot is hosted by [`Slot::run_with`], and what mods may do to the code given there.
    /// To them it is a pass with the slot's name and ports, first in any chain.
    pub const fn built_in(mut self, open: Open) -> Self {
        self.head.built_in = Some(open);
        self
    }

    /// Its name, and that of its built-in pass.
    pub const fn name(&self) -> &'static str {
        self.head.name
    }

    /// Whether any mod that is running adds to it or changes it, for a host that must prepare for that.
    pub fn is_used(&self, graph: &Graph) -> bool {
        graph.mods.as_ref().is_some_and(|host| host.uses(self.head.id))
    }

    /// Declares the slot's passes. `place` is `(frame, view)`, or `None` under a bare runner.
    ///
    /// The host gives a handle for every port, also for those that the passes create. One that is
    /// borrowed mutably may come back as another of the same description.
    pub fn run<'a>(
        &self,
        graph: &mut Graph,
        place: impl Into<Option<(&'a Frame, &'a FrameView)>>,
        handles: P::Handles<'_>,
    ) -> Result {
        if self.head.built_in.is_some() {
            return Err(Error::misuse(format_args!("slot `{}` has a built-in pass; use `run_with`", self.name())));
        }
        if graph.mods.is_none() { Ok(()) } else { self.host(graph, place.into(), handles, &mut |_, _| Ok(())) }
    }

    /// As [`Slot::run`], with the code of the [built-in](Slot::built_in) pass. With no mods it just calls that.
    pub fn run_with<'a>(
        &self,
        graph: &mut Graph,
        place: impl Into<Option<(&'a Frame, &'a FrameView)>>,
        handles: P::Handles<'_>,
        mut built_in: impl FnMut(&mut Graph, P::Handles<'_>) -> Result,
    ) -> Result {
        if self.head.built_in.is_none() {
            return Err(Error::misuse(format_args!("slot `{}` has no built-in pass; use `run`", self.name())));
        }
        if graph.mods.is_none() {
            return built_in(graph, handles);
        }
        self.host(graph, place.into(), handles, &mut |graph, values| built_in(graph, super::pass::lend::<P>(values)?))
    }

    fn host(
        &self,
        graph: &mut Graph,
        place: Option<(&Frame, &FrameView)>,
        handles: P::Handles<'_>,
        built_in: &mut BuiltIn<'_>,
    ) -> Result {
        let mut arguments = Arguments::of(&handles);
        run_slot(graph, self.head, &self.ports, place, arguments.values(), built_in)?;
        handles.take_back(&mut arguments.values().iter_mut());
        Ok(())
    }

    pub(super) fn info(&self) -> SlotInfo {
        SlotInfo::new(self.head, &self.ports)
    }
}

impl Slot<Writes<ImageHandle>> {
    /// A whole graph of registered passes, for [`RendererBuilder::graph`](crate::RendererBuilder::graph):
    /// the slot runs for each camera, with the camera's target as its port.
    pub fn for_each_camera(self) -> impl FnMut(&mut Graph, &Frame) -> Result + Send + 'static {
        move |graph, frame| {
            frame.cameras().try_for_each(|view| {
                let target = graph.target(view);
                let mut result = target;
                self.run(graph, (frame, view), &mut result)?;
                if !result.is_same_image(&target) {
                    graph.transfer(self.name()).blit(&result, &mut { target });
                }
                Ok(())
            })
        }
    }
}
