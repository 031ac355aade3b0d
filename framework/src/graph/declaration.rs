//! A declared frame, as flat lists that keep their memory from one frame to the next.

use std::ops::Range;

use stagger_api::{Buffer, Error, Image, ImageDesc, Rect, Result, RingSlice, SamplerDesc, Subresources, Tracking, vk};

use super::declare::{Closures, ListRef, Stored};
use super::handle::HandleId;
use super::plan::{Role, Structure};

#[derive(Default)]
pub(super) struct Declaration {
    pub stamp: u64,
    /// With `shapes`, all that the plan depends on.
    pub structure: Structure,
    pub shapes: Vec<Shape>,
    /// Beside `structure.resources`.
    pub resources: Vec<Resource>,
    /// Beside `structure.passes`.
    pub passes: Vec<PassBody>,
    pub bindings: Vec<PassBinding>,
    /// For a frame that is drawn by hand: views, each with a part of `bindings`.
    pub view_bindings: Vec<(usize, Range<u32>)>,
    pub lists: Vec<ListRef>,
    pub clears: Vec<(Role, [f32; 4])>,
    pub push_constants: Vec<u8>,
    pub closures: Closures,
    pub names: String,
}

/// What a transient is made from. An import keeps only its usage, so resizing it plans nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Image(ImageDesc),
    Buffer(u64),
}

#[derive(Clone)]
pub(super) enum Object {
    Image(Image),
    Buffer(Buffer),
}

impl Object {
    pub fn id(&self) -> u64 {
        match self {
            Self::Image(image) => image.id(),
            Self::Buffer(buffer) => buffer.id(),
        }
    }

    pub fn tracking(&self) -> &Tracking {
        match self {
            Self::Image(image) => image.tracking(),
            Self::Buffer(buffer) => buffer.tracking(),
        }
    }

    pub fn is_shared(&self) -> bool {
        match self {
            Self::Image(image) => image.is_shared(),
            Self::Buffer(buffer) => buffer.is_shared(),
        }
    }
}

pub(super) struct Resource {
    pub name: Range<u32>,
    /// `None` for a transient.
    pub object: Option<Object>,
    /// Whether nothing that it held before the frame counts.
    pub starts_empty: bool,
    pub written: bool,
    /// How many of the registered passes that are running have it as an input.
    pub read_only: u16,
    /// How many uses were declared before it was.
    pub uses_before: u32,
    /// The value to give it before its first write, or its first use if it starts empty.
    pub pending_clear: Option<[f32; 4]>,
    pub render_scale: Option<f32>,
}

pub(super) struct PassBody {
    pub name: Range<u32>,
    pub bindings: Range<u32>,
    pub lists: Range<u32>,
    pub clears: Range<u32>,
    pub push_constants: Range<u32>,
    pub area: Rect,
    /// Roughly how many commands it records, besides its draw lists.
    pub cost: u32,
    pub action: Action,
}

/// Pipelines are indices into the graph's `PipelineLookup`.
pub(super) enum Action {
    DrawLists,
    Draw { pipeline: u32, vertices: Range<u32>, instances: Range<u32> },
    Dispatch { pipeline: u32, groups: [u32; 3] },
    DispatchIndirect { pipeline: u32, resource: u32, offset: u64, size: u64 },
    Clear { resource: u32, range: Subresources, value: [f32; 4] },
    Run(Stored),
}

pub(super) struct PassBinding {
    pub number: u32,
    /// Its place among the pass's uses, if it is a resource of the graph.
    pub use_offset: u32,
    pub was_written: bool,
    pub bound: Bound,
}

#[derive(Clone, Copy, Debug)]
pub enum Bound {
    Image { resource: u32, range: Subresources, view_type: vk::ImageViewType, sampler: Option<SamplerDesc> },
    Buffer { resource: u32, offset: u64, size: u64 },
    Ring(RingSlice),
    Sampler(SamplerDesc),
}

/// The part of a flat list that a range names.
#[inline]
pub(super) fn part<'a, T>(list: &'a [T], range: &Range<u32>) -> &'a [T] {
    &list[range.start as usize..range.end as usize]
}

/// The empty range at the end of a flat list.
#[inline]
pub(super) fn end_of<T>(list: &[T]) -> Range<u32> {
    list.len() as u32..list.len() as u32
}

impl Declaration {
    pub fn clear(&mut self) {
        self.structure.resources.clear();
        self.shapes.clear();
        self.resources.clear();
        self.names.clear();
        self.clear_passes();
    }

    pub fn clear_passes(&mut self) {
        self.structure.passes.clear();
        self.structure.uses.clear();
        self.passes.clear();
        self.bindings.clear();
        self.view_bindings.clear();
        self.lists.clear();
        self.clears.clear();
        self.push_constants.clear();
        self.closures.clear();
    }

    #[inline]
    pub fn add_name(&mut self, name: &str) -> Range<u32> {
        let start = self.names.len() as u32;
        self.names.push_str(name);
        start..self.names.len() as u32
    }

    pub fn pass_name(&self, pass: u32) -> &str {
        self.name(&self.passes[pass as usize].name)
    }

    pub fn resource_name(&self, resource: u32) -> &str {
        self.name(&self.resources[resource as usize].name)
    }

    fn name(&self, range: &Range<u32>) -> &str {
        &self.names[range.start as usize..range.end as usize]
    }

    #[inline]
    pub fn whole(&self, resource: u32) -> Subresources {
        let node = self.structure.resources[resource as usize];
        Subresources::whole(node.mips, node.layers)
    }

    /// A bit for each layer of an attachment that holds nothing yet.
    #[inline]
    pub fn empty_layers(&self, resource: u32, range: Subresources) -> u32 {
        let (state, mut empty) = (&self.resources[resource as usize], (1 << range.layers) - 1);
        if !state.starts_empty || (state.written && self.whole(resource) == Subresources::whole(1, 1)) {
            return 0;
        }
        let earlier = self.structure.uses.get(state.uses_before as usize..).filter(|_| state.written);
        let uses = earlier.unwrap_or_default().iter().rev().filter(|usage| usage.resource == resource);
        // A read counts too: it is an error unless it follows a write.
        for usage in uses {
            for layer in 0..range.layers {
                if range.layers(layer.into()..u32::from(layer) + 1).is_within(usage.range) {
                    empty &= !(1 << layer);
                }
            }
            if empty == 0 {
                break;
            }
        }
        empty
    }

    /// The resource that a handle stands for.
    #[inline]
    pub fn index_of(&self, id: &HandleId) -> Result<u32> {
        if id.stamp != self.stamp {
            return Err(Error::misuse(format_args!("the handle {id:?} is from an earlier frame or another graph")));
        }
        Ok(id.index)
    }

    /// Puts a pass's name in front of an error.
    #[cold]
    pub fn in_pass(&self, pass: u32, error: Error) -> Error {
        error.context(format_args!("pass `{}`", self.pass_name(pass)))
    }
}
