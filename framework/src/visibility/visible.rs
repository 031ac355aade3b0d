//! The result of culling for one view.

use super::bounds::BLOCK_LEN;

/// The objects of a [`Bounds`](super::Bounds) that one view sees, as a bit for each index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Visible {
    pub(super) words: Vec<u64>,
}

impl Visible {
    /// Counts the visible objects.
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether the object at this index is visible.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.words.get(index / BLOCK_LEN).is_some_and(|word| word >> (index % BLOCK_LEN) & 1 != 0)
    }

    /// The visible indices, in ascending order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = u32> + Clone + '_ {
        let mut words = self.words.iter();
        let (mut bits, mut base) = (0u64, 0u32.wrapping_sub(u64::BITS));
        std::iter::from_fn(move || {
            while bits == 0 {
                bits = *words.next()?;
                base = base.wrapping_add(u64::BITS);
            }
            let index = base + bits.trailing_zeros();
            bits &= bits - 1;
            Some(index)
        })
    }

    /// Calls `visit` with each visible index, in ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(u32)) {
        for (position, &word) in self.words.iter().enumerate() {
            let base = (position * BLOCK_LEN) as u32;
            let mut bits = word;
            while bits != 0 {
                visit(base + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    /// The mask itself: index `i` is bit `i % 64` of word `i / 64`. Bits past the last object are zero.
    #[cfg(test)]
    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    /// Empties the mask and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.words.clear();
    }
}
