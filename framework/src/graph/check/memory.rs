//! The model of memory that lasts from frame to frame: every subresource of every resource, and
//! which resource last held each byte of each heap.

use std::ops::Range;

use stagger_api::{ResourceState, Subresources, TimelineValues, vk};

use super::CheckedFrame;
use super::access::{Access, Actor, Origin};
use super::contents::Version;
use crate::graph::plan::{Lifetime, ResourceNode};

/// A resource that no frame has declared for this long is forgotten.
const KEPT_FRAMES: u64 = 8;

/// One subresource of an image, or all of a buffer.
#[derive(Clone)]
pub(super) struct Cell {
    pub mip: u16,
    pub layer: u16,
    pub layout: vk::ImageLayout,
    /// The queue family that owns it, once there is one.
    pub owner: Option<u32>,
    /// The release that waits for its acquire, as an index into the schedule's barriers.
    pub released_by: Option<u32>,
    pub version: Version,
    /// The last write, and the reads since. Whatever came before is ordered before these.
    pub accesses: Vec<Access>,
}

#[derive(Clone)]
enum Home {
    External {
        id: u64,
        /// A later value in its state is the trace of another graph.
        known_until: TimelineValues,
    },
    Heap {
        id: u64,
        bytes: Range<u64>,
        /// The bytes that no other resource has taken since this one used them.
        held: Vec<Range<u64>>,
        tenure: Tenure,
    },
    Swapchain,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Tenure {
    Unused,
    InPlace,
    Displaced,
}

/// A resource in memory. Each frame's transients are new residents.
#[derive(Clone)]
pub(super) struct Resident {
    home: Home,
    node: ResourceNode,
    last_frame: u64,
    pub cells: Vec<Cell>,
    /// The accesses of those that had its bytes before. Each cell's first write must follow them.
    pub inherited: Vec<Access>,
}

#[derive(Clone, Default)]
pub(super) struct Memory {
    pub frame: u64,
    pub residents: Vec<Resident>,
}

/// The indices of a range's cells, in a resource with this many layers.
pub(super) fn cells_of(range: Subresources, layers: u16) -> impl Iterator<Item = usize> {
    let (width, layers) = (usize::from(range.layers), usize::from(layers));
    let first = usize::from(range.first_mip) * layers + usize::from(range.first_layer);
    (0..usize::from(range.mips) * width).map(move |index| first + index / width * layers + index % width)
}

impl Cell {
    pub fn is_in(&self, range: Subresources) -> bool {
        self.mip >= range.first_mip
            && self.mip - range.first_mip < range.mips
            && self.layer >= range.first_layer
            && self.layer - range.first_layer < range.layers
    }
}

impl Resident {
    fn new(home: Home, node: ResourceNode, frame: u64) -> Self {
        let cell = |index: u32| Cell {
            mip: (index / u32::from(node.layers)) as u16,
            layer: (index % u32::from(node.layers)) as u16,
            layout: vk::ImageLayout::UNDEFINED,
            owner: None,
            released_by: None,
            version: Version::Lost("nothing has written it"),
            accesses: Vec::new(),
        };
        let cells = (0..u32::from(node.mips) * u32::from(node.layers)).map(cell).collect();
        Self { home, node, last_frame: frame, cells, inherited: Vec::new() }
    }

    fn starting_with(mut self, access: Access) -> Self {
        self.cells.iter_mut().for_each(|cell| cell.accesses.push(access));
        self
    }

    /// What the next user of its bytes must follow.
    fn outstanding(&self, into: &mut Vec<Access>) {
        let before = into.len();
        self.cells.iter().for_each(|cell| into.extend_from_slice(&cell.accesses));
        if into.len() == before {
            into.extend_from_slice(&self.inherited);
        }
    }

    /// Once every cell has been written, nothing is checked against `inherited` again.
    pub fn drop_settled_inheritance(&mut self) {
        if !self.inherited.is_empty() && self.cells.iter().all(|cell| !cell.accesses.is_empty()) {
            self.inherited.clear();
        }
    }

    fn is_unused(&self) -> bool {
        self.cells.iter().all(|cell| cell.accesses.iter().all(|access| access.queue.is_none()))
    }
}

impl Memory {
    /// Starts a frame, and gives the resident of each of its resources that has memory.
    pub fn begin_frame(&mut self, frame: &CheckedFrame<'_>) -> Vec<Option<usize>> {
        self.frame += 1;
        let now = self.frame;
        self.residents.retain_mut(|resident| {
            resident.inherited.retain(|access| now - access.origin.frame <= KEPT_FRAMES);
            now - resident.last_frame <= KEPT_FRAMES
                && match &resident.home {
                    Home::External { .. } => true,
                    Home::Heap { held, .. } => !held.is_empty(),
                    Home::Swapchain => false,
                }
        });
        (0..frame.structure.resources.len()).map(|resource| self.admit(frame, resource)).collect()
    }

    fn admit(&mut self, frame: &CheckedFrame<'_>, resource: usize) -> Option<usize> {
        let node = frame.structure.resources[resource];
        let resident = match node.lifetime {
            Lifetime::External | Lifetime::HostRead => return Some(self.admit_external(frame, resource)),
            Lifetime::Presented => Resident::new(Home::Swapchain, node, self.frame)
                .starting_with(Access::outside(self.origin(Actor::PresentationEngine, resource as u32), false)),
            Lifetime::Transient => {
                let placement = frame.memory.placements[resource]?;
                let home = Home::Heap {
                    id: frame.heap_ids[placement.heap as usize],
                    bytes: placement.offset..placement.offset + frame.needs[resource].size,
                    held: Vec::new(),
                    tenure: Tenure::Unused,
                };
                Resident::new(home, node, self.frame)
            }
        };
        self.residents.push(resident);
        Some(self.residents.len() - 1)
    }

    fn admit_external(&mut self, frame: &CheckedFrame<'_>, resource: usize) -> usize {
        let (node, wanted) = (frame.structure.resources[resource], frame.resource_ids[resource]);
        let used_at = last_uses(&frame.entry_states[resource]);
        let found = self.residents.iter().enumerate().find_map(|(index, resident)| match resident.home {
            Home::External { id, known_until } if id == wanted => Some((index, known_until)),
            _ => None,
        });
        let index = match found {
            Some((index, known_until)) => {
                let old = &self.residents[index];
                let reshaped = (old.node.mips, old.node.layers) != (node.mips, node.layers);
                let used_elsewhere = (0..3).any(|queue| used_at[queue] > known_until[queue]);
                if reshaped || used_elsewhere || old.is_unused() {
                    self.residents[index] = self.adopt(frame, resource);
                }
                index
            }
            None => {
                self.residents.push(self.adopt(frame, resource));
                self.residents.len() - 1
            }
        };
        let resident = &mut self.residents[index];
        resident.last_frame = self.frame;
        for cell in &mut resident.cells {
            let is_blank = node.is_image && cell.layout == vk::ImageLayout::UNDEFINED;
            cell.version = if is_blank { Version::Unspecified } else { Version::Initial };
        }
        index
    }

    /// An external whose past the checker has not seen.
    fn adopt(&self, frame: &CheckedFrame<'_>, resource: usize) -> Resident {
        let (node, state) = (frame.structure.resources[resource], &frame.entry_states[resource]);
        let known_until = last_uses(state);
        let mut resident =
            Resident::new(Home::External { id: frame.resource_ids[resource], known_until }, node, self.frame);
        for cell in &mut resident.cells {
            cell.layout = state.layout;
            cell.owner = frame.device.families[state.owner.index()].or(frame.device.families[0]);
        }
        let was_uploaded = known_until == [0; 3] && !(node.is_image && state.layout == vk::ImageLayout::UNDEFINED);
        if was_uploaded {
            resident.starting_with(Access::outside(self.origin(Actor::Upload, resource as u32), true))
        } else {
            resident
        }
    }

    /// Notes that the frame's externals may now show these timeline values.
    pub fn end_frame(&mut self, signalled: TimelineValues) {
        for resident in self.residents.iter_mut().filter(|resident| resident.last_frame == self.frame) {
            if let Home::External { known_until, .. } = &mut resident.home {
                *known_until = std::array::from_fn(|queue| known_until[queue].max(signalled[queue]));
            }
        }
    }

    pub fn origin(&self, actor: Actor, resource: u32) -> Origin {
        Origin { actor, frame: self.frame, resource }
    }

    /// Whether this is a transient that nothing has named yet.
    pub fn is_unused(&self, resident: usize) -> bool {
        matches!(self.residents[resident].home, Home::Heap { tenure: Tenure::Unused, .. })
    }

    /// Gives a transient its bytes. Whatever shares them, or shares a page with it as a buffer with
    /// an image, loses its contents and leaves it its accesses.
    pub fn occupy(&mut self, newcomer: usize, granularity: u64) {
        let Home::Heap { id: heap, bytes, tenure: Tenure::Unused | Tenure::Displaced, .. } =
            &self.residents[newcomer].home
        else {
            return;
        };
        let (heap, bytes, is_image) = (*heap, bytes.clone(), self.residents[newcomer].node.is_image);
        let page = granularity.max(1);
        let pages = bytes.start / page * page..bytes.end.div_ceil(page).saturating_mul(page);

        let mut inherited = Vec::new();
        for resident in &mut self.residents {
            let reach = if resident.node.is_image == is_image { &bytes } else { &pages };
            let Home::Heap { id, held, tenure, .. } = &mut resident.home else { continue };
            if *id != heap || !held.iter().any(|span| span.start < reach.end && reach.start < span.end) {
                continue;
            }
            *tenure = Tenure::Displaced;
            *held = without(held, &bytes);
            let is_gone = held.is_empty();
            resident.outstanding(&mut inherited);
            for cell in &mut resident.cells {
                cell.layout = vk::ImageLayout::UNDEFINED;
                cell.version = Version::Lost("another resource has used its memory");
                if is_gone {
                    cell.accesses.clear();
                }
            }
            if is_gone {
                resident.inherited.clear();
            }
        }

        let resident = &mut self.residents[newcomer];
        resident.cells.iter_mut().for_each(|cell| cell.accesses.clear());
        resident.inherited = inherited;
        if let Home::Heap { held, tenure, .. } = &mut resident.home {
            (*held, *tenure) = (vec![bytes], Tenure::InPlace);
        }
    }

    pub fn for_each_access(&mut self, mut visit: impl FnMut(&mut Access)) {
        for resident in &mut self.residents {
            resident.inherited.iter_mut().for_each(&mut visit);
            for cell in &mut resident.cells {
                cell.accesses.iter_mut().for_each(&mut visit);
            }
        }
    }
}

fn last_uses(state: &ResourceState) -> TimelineValues {
    std::array::from_fn(|queue| state.writes[queue].value.max(state.reads[queue].value))
}

fn without(spans: &[Range<u64>], hole: &Range<u64>) -> Vec<Range<u64>> {
    let sides = |span: &Range<u64>| [span.start..span.end.min(hole.start), span.start.max(hole.end)..span.end];
    spans.iter().flat_map(sides).filter(|span| !span.is_empty()).collect()
}
