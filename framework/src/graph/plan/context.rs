//! What every stage reads.

use stagger_api::{MemoryNeeds, Queue, Scope, vk};

use super::cells::{Block, Cells};
use super::{DeviceModel, Effect, Lifetime, Optimizations, PassNode, ResourceNode, Structure, Use};

/// The queues that run passes. Arrays of two are indexed by `Queue::index`.
pub(super) const PASS_QUEUES: [Queue; 2] = [Queue::Graphics, Queue::Compute];

/// The other of the two queues that run passes.
#[inline]
pub(super) fn other(queue: Queue) -> Queue {
    if queue == Queue::Graphics { Queue::Compute } else { Queue::Graphics }
}

/// Stages with no access: an execution dependency.
#[inline]
pub(super) const fn execution(stages: vk::PipelineStageFlags2) -> Scope {
    Scope::new(stages, vk::AccessFlags2::NONE)
}

pub(super) const ALL_STAGES: Scope = execution(vk::PipelineStageFlags2::ALL_COMMANDS);

pub(super) struct Context<'a> {
    pub structure: &'a Structure,
    pub needs: &'a [MemoryNeeds],
    pub device: &'a DeviceModel,
    pub optimizations: Optimizations,
    pub cells: Cells,
}

impl Context<'_> {
    #[inline]
    pub fn pass(&self, pass: u32) -> &PassNode {
        &self.structure.passes[pass as usize]
    }

    #[inline]
    pub fn resource(&self, resource: u32) -> &ResourceNode {
        &self.structure.resources[resource as usize]
    }

    /// Each use of a pass, with its index and its cells.
    #[inline]
    pub fn uses(&self, pass: u32) -> impl Iterator<Item = (u32, &Use, Block)> {
        let indices = self.pass(pass).uses.clone();
        indices.zip(self.structure.uses_of(pass)).map(|(index, usage)| (index, usage, self.cells.of_use(index)))
    }

    /// The memory that the planner has to find for a resource.
    #[inline]
    pub fn transient_bytes(&self, resource: u32) -> u64 {
        match self.resource(resource).lifetime {
            Lifetime::Transient => self.needs[resource as usize].size,
            _ => 0,
        }
    }
}

impl Lifetime {
    /// Whether the resource comes with a `ResourceState`.
    #[inline]
    pub(super) fn is_external(self) -> bool {
        matches!(self, Self::External | Self::HostRead)
    }
}

impl Effect {
    #[inline]
    pub(super) fn changes_contents(self) -> bool {
        self != Self::Read
    }

    #[inline]
    pub(super) fn replaces_contents(self) -> bool {
        matches!(self, Self::Overwrite | Self::Clear)
    }
}
