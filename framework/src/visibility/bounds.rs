//! The bounding spheres of a feature's objects.

use std::fmt;

use glam::Vec3;

/// The objects in a block: one for each bit in a word of the result.
pub(super) const BLOCK_LEN: usize = u64::BITS as usize;

/// Laid out for vector loads, none of which straddles a cache line.
#[derive(Clone)]
#[repr(C, align(64))]
pub(super) struct Block {
    pub x: [f32; BLOCK_LEN],
    pub y: [f32; BLOCK_LEN],
    pub z: [f32; BLOCK_LEN],
    /// NaN wherever the centre is not finite, so that culling need not look for that case.
    pub radius: [f32; BLOCK_LEN],
    pub layers: [u32; BLOCK_LEN],
}

impl Block {
    const VACANT: Self = Self {
        x: [f32::NAN; BLOCK_LEN],
        y: [f32::NAN; BLOCK_LEN],
        z: [f32::NAN; BLOCK_LEN],
        radius: [f32::NAN; BLOCK_LEN],
        layers: [0; BLOCK_LEN],
    };
}

/// World-space bounding spheres and layer masks by dense index, at 20 bytes an object.
///
/// A view sees an object if they share a layer and the sphere touches the view's frustum. An object
/// whose centre is not finite, or whose radius is NaN, is never visible. Otherwise an infinite
/// radius touches every frustum.
#[derive(Clone, Default)]
pub struct Bounds {
    blocks: Vec<Block>,
    len: usize,
}

impl Bounds {
    /// Adds or replaces an object. Any indices that this skips stay vacant.
    #[inline]
    pub fn set(&mut self, index: usize, center: Vec3, radius: f32, layers: u32) {
        if index >= self.len {
            self.blocks.resize(index / BLOCK_LEN + 1, Block::VACANT);
            self.len = index + 1;
        }
        self.set_sphere(index, center, radius);
        self.set_layers(index, layers);
    }

    /// Moves an object and keeps its layers. It never makes a vacant index visible.
    #[inline]
    pub fn set_sphere(&mut self, index: usize, center: Vec3, radius: f32) {
        if let Some(block) = self.blocks.get_mut(index / BLOCK_LEN) {
            let lane = index % BLOCK_LEN;
            block.x[lane] = center.x;
            block.y[lane] = center.y;
            block.z[lane] = center.z;
            // Zero times a finite number stays zero, and times any other is NaN. This has no branch.
            block.radius[lane] = radius + 0.0 * center.x * center.y * center.z;
        }
    }

    /// Changes an object's layers and keeps its sphere. It never makes a vacant index visible.
    #[inline]
    pub fn set_layers(&mut self, index: usize, layers: u32) {
        if index < self.len {
            self.blocks[index / BLOCK_LEN].layers[index % BLOCK_LEN] = layers;
        }
    }

    /// Makes an index vacant. The other objects keep their indices.
    pub fn remove(&mut self, index: usize) {
        self.set_sphere(index, Vec3::NAN, f32::NAN);
        self.set_layers(index, 0);
    }

    /// Removes every object and keeps the memory.
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.len = 0;
    }

    /// One more than the highest index set since the last [`clear`](Self::clear).
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether no index has been set since the last [`clear`](Self::clear).
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The centre of an object's sphere; NaN for a vacant index.
    #[inline]
    pub fn center(&self, index: usize) -> Vec3 {
        let lane = index % BLOCK_LEN;
        let block = self.blocks.get(index / BLOCK_LEN);
        block.map_or(Vec3::NAN, |block| Vec3::new(block.x[lane], block.y[lane], block.z[lane]))
    }

    /// The radius of an object's sphere; NaN for a vacant index or a centre that is not finite.
    #[inline]
    pub fn radius(&self, index: usize) -> f32 {
        let block = self.blocks.get(index / BLOCK_LEN);
        block.map_or(f32::NAN, |block| block.radius[index % BLOCK_LEN])
    }

    pub(super) fn blocks(&self) -> &[Block] {
        &self.blocks
    }
}

impl fmt::Debug for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Bounds").field("len", &self.len).finish_non_exhaustive()
    }
}
