//! Cuts every resource into cells: blocks of subresources that no use tells apart.
//!
//! Later stages keep their state per cell, in flat arrays. A buffer, or an image that is only used
//! whole, is one cell however many layers it has, so images and buffers share one path.

use stagger_api::{Subresources, vk};

use super::{Effect, Lifetime, Structure, Use};

pub(super) struct Cells {
    grids: Vec<Grid>,
    /// The boundaries of the grids' rows (mip levels) and columns (layers).
    cuts: Vec<u16>,
    /// Per use.
    blocks: Vec<Block>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Grid {
    whole: Subresources,
    first_cell: u32,
    first_cut: u32,
    rows: u16,
    columns: u16,
}

/// A rectangle of one resource's cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Block {
    first: u32,
    rows: u16,
    columns: u16,
    stride: u16,
}

impl IntoIterator for Block {
    type Item = usize;
    type IntoIter = BlockCells;

    #[inline]
    fn into_iter(self) -> BlockCells {
        let next = self.first as usize;
        BlockCells { block: self, next, row_end: next + usize::from(self.columns) }
    }
}

pub(super) struct BlockCells {
    block: Block,
    next: usize,
    row_end: usize,
}

impl Iterator for BlockCells {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.next == self.row_end {
            if self.block.rows <= 1 {
                return None;
            }
            self.block.rows -= 1;
            self.row_end += usize::from(self.block.stride);
            self.next = self.row_end - usize::from(self.block.columns);
        }
        self.next += 1;
        Some(self.next - 1)
    }
}

impl Cells {
    pub fn new(structure: &Structure) -> Self {
        let boundaries = boundaries(structure);
        let mut rest = boundaries.as_slice();
        let mut count = 0;
        let mut grids = Vec::with_capacity(structure.resources.len());
        for (resource, node) in (0..).zip(&structure.resources) {
            let first_cut = (boundaries.len() - rest.len()) as u32;
            let [rows, columns] = [Axis::Mips, Axis::Layers].map(|axis| {
                let cuts = rest.iter().take_while(|cut| (cut.0, cut.1) == (resource, axis)).count();
                rest = &rest[cuts..];
                (cuts.max(2) - 1) as u16
            });
            let whole = Subresources::whole(node.mips, node.layers);
            grids.push(Grid { whole, first_cell: count, first_cut, rows, columns });
            count += u32::from(rows) * u32::from(columns);
        }
        let cuts = boundaries.iter().map(|cut| cut.2).collect();
        let mut cells = Self { grids, cuts, blocks: Vec::new(), count: count as usize };
        cells.blocks = structure.uses.iter().map(|usage| cells.locate(usage)).collect();
        cells
    }

    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn of_use(&self, index: u32) -> Block {
        self.blocks[index as usize]
    }

    #[inline]
    pub fn of_resource(&self, resource: u32) -> Block {
        let Grid { first_cell, rows, columns, .. } = self.grids[resource as usize];
        Block { first: first_cell, rows, columns, stride: columns }
    }

    #[inline]
    pub fn is_single(&self, resource: u32) -> bool {
        let grid = &self.grids[resource as usize];
        grid.rows == 1 && grid.columns == 1
    }

    /// A value per cell: whether its resource's lifetime passes `test`.
    pub fn flags(&self, structure: &Structure, test: impl Fn(Lifetime) -> bool) -> Vec<bool> {
        let mut flags = vec![false; self.count];
        for (resource, node) in (0..).zip(&structure.resources) {
            if test(node.lifetime) {
                self.of_resource(resource).into_iter().for_each(|cell| flags[cell] = true);
            }
        }
        flags
    }

    #[inline]
    pub fn subresources(&self, resource: u32, cell: usize) -> Subresources {
        let grid = &self.grids[resource as usize];
        if self.is_single(resource) {
            return grid.whole;
        }
        let (mips, layers) = self.cuts_of(grid);
        let index = cell - grid.first_cell as usize;
        let (row, column) = (index / usize::from(grid.columns), index % usize::from(grid.columns));
        Subresources {
            first_mip: mips[row],
            mips: mips[row + 1] - mips[row],
            first_layer: layers[column],
            layers: layers[column + 1] - layers[column],
        }
    }

    fn cuts_of(&self, grid: &Grid) -> (&[u16], &[u16]) {
        let (mips, rest) = self.cuts[grid.first_cut as usize..].split_at(usize::from(grid.rows) + 1);
        (mips, &rest[..=usize::from(grid.columns)])
    }

    fn locate(&self, usage: &Use) -> Block {
        if self.is_single(usage.resource) {
            return self.of_resource(usage.resource);
        }
        let grid = &self.grids[usage.resource as usize];
        let (mips, layers) = self.cuts_of(grid);
        let span = |cuts: &[u16], first: u16, count: u16| {
            let start = cuts.partition_point(|&cut| cut < first);
            (start as u32, (cuts.partition_point(|&cut| cut < first + count) - start) as u16)
        };
        let (row, rows) = span(mips, usage.range.first_mip, usage.range.mips);
        let (column, columns) = span(layers, usage.range.first_layer, usage.range.layers);
        let first = grid.first_cell + row * u32::from(grid.columns) + column;
        Block { first, rows, columns, stride: grid.columns }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Axis {
    Mips,
    Layers,
}

/// The sorted boundaries of every resource that needs more than one cell.
fn boundaries(structure: &Structure) -> Vec<(u32, Axis, u16)> {
    let whole = |usage: &Use| {
        let node = &structure.resources[usage.resource as usize];
        Subresources::whole(node.mips, node.layers)
    };
    let mut partial = structure.uses.iter().filter(|usage| usage.range != whole(usage)).peekable();
    let mut cuts = Vec::new();
    if partial.peek().is_none() {
        return cuts;
    }
    let changes = changes(structure);
    for usage in partial.filter(|usage| changes[usage.resource as usize]) {
        for range in [usage.range, whole(usage)] {
            cuts.extend([
                (usage.resource, Axis::Mips, range.first_mip),
                (usage.resource, Axis::Mips, range.first_mip + range.mips),
                (usage.resource, Axis::Layers, range.first_layer),
                (usage.resource, Axis::Layers, range.first_layer + range.layers),
            ]);
        }
    }
    cuts.sort_unstable();
    cuts.dedup();
    cuts
}

/// Per resource, false for an external one that is only read, and in one layout. That stays one
/// cell, since the state it leaves the frame in has to hold for all of it.
fn changes(structure: &Structure) -> Vec<bool> {
    let mut changes: Vec<_> = structure.resources.iter().map(|node| !node.lifetime.is_external()).collect();
    let mut layouts: Vec<Option<vk::ImageLayout>> = vec![None; changes.len()];
    for usage in &structure.uses {
        let layout = *layouts[usage.resource as usize].get_or_insert(usage.layout);
        changes[usage.resource as usize] |= usage.effect != Effect::Read || usage.layout != layout;
    }
    changes
}
