//! The inner loop of culling: its portable form, and the choice of a wider one at run time.

use glam::{Vec4, Vec4Swizzles};

use super::bounds::{BLOCK_LEN, Block};
use super::frustum::Plane;

/// Writes a word for each block: the objects that are in one of the layers and touch the planes.
pub(super) type Kernel = fn(blocks: &[Block], planes: &[Plane], layers: u32, words: &mut [u64]);

/// The kernels that this processor can run, fastest first.
pub(super) fn supported() -> impl Iterator<Item = Kernel> {
    #[cfg(target_arch = "x86_64")]
    let wide = super::x86::supported();
    #[cfg(not(target_arch = "x86_64"))]
    let wide = std::iter::empty();
    wide.chain([portable as Kernel])
}

pub(super) fn fastest() -> Kernel {
    supported().next().unwrap_or(portable)
}

/// Four lanes at a time, which glam maps to NEON, SSE2 or WebAssembly's vectors.
fn portable(blocks: &[Block], planes: &[Plane], layers: u32, words: &mut [u64]) {
    const LANES: usize = 4;
    const VECTORS: usize = 4;
    for (block, word) in blocks.iter().zip(words) {
        let mut touching = 0;
        for first in (0..BLOCK_LEN).step_by(LANES * VECTORS) {
            let load = |values: &[f32; BLOCK_LEN], vector: usize| Vec4::from_slice(&values[first + vector * LANES..]);
            let mut least = [Vec4::INFINITY; VECTORS];
            for &plane in planes {
                let plane = Vec4::from_array(plane);
                for (vector, least) in least.iter_mut().enumerate() {
                    let distance = load(&block.x, vector) * plane.xxxx()
                        + load(&block.y, vector) * plane.yyyy()
                        + load(&block.z, vector) * plane.zzzz()
                        + plane.wwww();
                    *least = least.min(distance);
                }
            }
            for (vector, least) in least.into_iter().enumerate() {
                let bits = least.cmpge(-load(&block.radius, vector)).bitmask();
                touching |= u64::from(bits) << (first + vector * LANES);
            }
        }
        *word = touching & in_layers(block, layers);
    }
}

#[inline]
fn in_layers(block: &Block, layers: u32) -> u64 {
    // The usual answer, found by a loop that vectorises well everywhere.
    if block.layers.iter().fold(layers, |common, own| common & own) != 0 {
        return u64::MAX;
    }
    block.layers.iter().rev().fold(0, |bits, own| bits << 1 | u64::from(own & layers != 0))
}
