//! Runs a kernel over all objects and views, in an order that suits the cache.

use super::bounds::{BLOCK_LEN, Block};
use super::kernel::{self, Kernel};
use super::{Bounds, Frustum, Visible};

/// 10 KiB of bounds, which stay in the first-level cache while each view is tested against them.
const TILE_BLOCKS: usize = 8;
/// The views served by one walk over the objects. Their masks are listed on the stack.
const BATCH_VIEWS: usize = 16;
/// About a millisecond of sphere tests. Waking a thread, and its spinning afterwards, costs too
/// large a share of anything less.
const SPLIT_TESTS: usize = 4_000_000;

/// Fills `out[i]` with what `views[i]` sees, given as its frustum and its layers.
///
/// Every mask gets a word for each 64 objects; one with no view or no layers gets zeros. Large
/// inputs are split over the rayon pool that the caller runs in, if it runs in one.
pub(crate) fn cull(bounds: &Bounds, views: &[(Frustum, u32)], out: &mut [Visible]) {
    // Outside a pool, rayon would start its global one.
    let has_helpers = rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1;
    let split_tests = if has_helpers { SPLIT_TESTS } else { usize::MAX };
    Culler { kernel: kernel::fastest(), split_tests }.cull(bounds, views, out);
}

#[derive(Clone, Copy)]
pub(super) struct Culler {
    pub kernel: Kernel,
    pub split_tests: usize,
}

/// A view, and the part of its mask that matches the blocks at hand.
struct Target<'a> {
    view: &'a (Frustum, u32),
    words: &'a mut [u64],
}

type Batch<'a> = [Option<Target<'a>>; BATCH_VIEWS];

impl Culler {
    pub fn cull(self, bounds: &Bounds, views: &[(Frustum, u32)], out: &mut [Visible]) {
        let blocks = bounds.blocks();
        let mut batch = Batch::default();
        let mut batched = 0;
        for (position, Visible { words }) in out.iter_mut().enumerate() {
            words.resize(blocks.len(), 0);
            let Some(view) = views.get(position).filter(|(_, layers)| *layers != 0) else {
                words.fill(0);
                continue;
            };
            batch[batched] = Some(Target { view, words });
            batched += 1;
            if batched == BATCH_VIEWS {
                self.walk(blocks, &mut batch);
                batched = 0;
            }
        }
        if batched != 0 {
            self.walk(blocks, &mut batch[..batched]);
        }
    }

    fn walk(self, blocks: &[Block], targets: &mut [Option<Target<'_>>]) {
        if blocks.len() > 1 && blocks.len() * BLOCK_LEN * targets.len() >= self.split_tests {
            return self.split(blocks, targets);
        }
        for (position, tile) in blocks.chunks(TILE_BLOCKS).enumerate() {
            for Target { view: (frustum, layers), words } in targets.iter_mut().flatten() {
                (self.kernel)(tile, frustum.planes(), *layers, &mut words[position * TILE_BLOCKS..]);
            }
        }
    }

    fn split(self, blocks: &[Block], targets: &mut [Option<Target<'_>>]) {
        let (views, middle) = (targets.len(), blocks.len() / 2);
        let (mut front, mut back) = (Batch::default(), Batch::default());
        for (position, Target { view, words }) in targets.iter_mut().flatten().enumerate() {
            let (front_words, back_words) = words.split_at_mut(middle);
            front[position] = Some(Target { view, words: front_words });
            back[position] = Some(Target { view, words: back_words });
        }
        rayon::join(
            || self.walk(&blocks[..middle], &mut front[..views]),
            || self.walk(&blocks[middle..], &mut back[..views]),
        );
    }
}
