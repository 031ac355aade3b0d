//! A stable radix sort of submit nodes.
//!
//! Digits are cut from the bits in which the keys differ, wherever those lie. Only the top few
//! digits are sorted for the whole list, since they tell nearly all nodes apart; the runs that they
//! leave tied are then sorted on their own.

use super::node::SubmitNode;

/// Up to this length, insertion beats clearing and summing counters.
const INSERTION_LEN: usize = 32;
const MAX_DIGIT_BITS: u32 = 11;
const MAX_DIGITS: usize = 3;
/// A list this long does not fit in the cache, so one digit cuts it into runs that do.
const UNCACHED_LEN: usize = 200_000;
const BUCKETS: usize = 1 << MAX_DIGIT_BITS;

type Counts = [u32; BUCKETS];

/// Sorts lists of nodes. It allocates only for a list longer than any that it has sorted.
#[derive(Default)]
pub(crate) struct Sorter {
    /// Never swapped with a list, so that every list keeps the capacity that it has grown to.
    scratch: Vec<SubmitNode>,
    counts: Vec<Counts>,
}

#[derive(Clone, Copy, Default)]
struct Digit {
    shift: u32,
    mask: usize,
}

impl Digit {
    #[inline(always)]
    fn of(self, key: u64) -> usize {
        // The constant mask spares a bounds check.
        (key >> self.shift) as usize & self.mask & (BUCKETS - 1)
    }
}

impl Sorter {
    /// Makes room to sort `len` nodes, so that a list that grows to that does not allocate here.
    pub fn reserve(&mut self, len: usize) {
        if len > INSERTION_LEN {
            self.scratch.reserve_exact(len.saturating_sub(self.scratch.len()));
            self.counts.resize(MAX_DIGITS, [0; BUCKETS]);
        }
    }

    /// Orders by ascending key. Nodes with equal keys keep their order.
    pub fn sort(&mut self, nodes: &mut [SubmitNode]) {
        if nodes.len() <= INSERTION_LEN {
            return insertion_sort(nodes);
        }
        // Sized before looking at the order, so that a list that is only now out of order does not allocate.
        if self.scratch.len() < nodes.len() {
            self.scratch.resize(nodes.len(), nodes[0]);
            self.counts.resize(MAX_DIGITS, [0; BUCKETS]);
        }
        if nodes.is_sorted_by_key(|node| node.key) {
            return;
        }

        let first = nodes[0].key;
        let mut unsorted_bits = nodes.iter().fold(0, |bits, node| bits | (node.key ^ first));
        let width = nodes.len().ilog2().min(MAX_DIGIT_BITS);
        let mut digits = [Digit::default(); MAX_DIGITS];
        let most = if nodes.len() < UNCACHED_LEN { MAX_DIGITS } else { 1 };
        let mut len = 0;
        while unsorted_bits != 0 && len < most {
            let top = unsorted_bits.ilog2() + 1;
            let bottom = top.saturating_sub(width);
            let shift = bottom + (unsorted_bits >> bottom).trailing_zeros();
            digits[len] = Digit { shift, mask: (1 << (top - shift)) - 1 };
            unsorted_bits &= (1 << shift) - 1;
            len += 1;
        }
        let [high, middle, low] = digits;
        match len {
            1 => self.sort_by_digits(nodes, [high]),
            2 => self.sort_by_digits(nodes, [middle, high]),
            _ => self.sort_by_digits(nodes, [low, middle, high]),
        }
        if unsorted_bits != 0 {
            self.sort_ties(nodes, digits[len - 1].shift);
        }
    }

    /// One counting sort for each digit, the least significant first.
    fn sort_by_digits<const N: usize>(&mut self, nodes: &mut [SubmitNode], digits: [Digit; N]) {
        let counts = &mut self.counts[..N];
        for (counts, digit) in counts.iter_mut().zip(digits) {
            counts[..=digit.mask].fill(0);
        }
        for &SubmitNode { key, .. } in &*nodes {
            for (counts, digit) in counts.iter_mut().zip(digits) {
                counts[digit.of(key)] += 1;
            }
        }

        let scratch = &mut self.scratch[..nodes.len()];
        let (mut from, mut to) = (nodes, scratch);
        for (offsets, digit) in counts.iter_mut().zip(digits) {
            let mut total = 0;
            for offset in &mut offsets[..=digit.mask] {
                total += std::mem::replace(offset, total);
            }
            for node in &*from {
                let offset = &mut offsets[digit.of(node.key)];
                let position = *offset;
                *offset = position + 1;
                to[position as usize] = *node;
            }
            (from, to) = (to, from);
        }
        if N % 2 == 1 {
            to.copy_from_slice(from);
        }
    }

    /// Finishes a list that is in order by the bits from `shift` upwards.
    fn sort_ties(&mut self, nodes: &mut [SubmitNode], shift: u32) {
        let mut next = 1;
        while let Some(skipped) = nodes[next - 1..].windows(2).position(|pair| pair[0].key > pair[1].key) {
            let descent = next + skipped;
            let prefix = nodes[descent].key >> shift;
            let tied = |node: &&SubmitNode| node.key >> shift == prefix;
            let start = descent - nodes[..descent].iter().rev().take_while(tied).count();
            next = descent + nodes[descent..].iter().take_while(tied).count();
            self.sort(&mut nodes[start..next]);
        }
    }
}

fn insertion_sort(nodes: &mut [SubmitNode]) {
    for next in 1..nodes.len() {
        let node = nodes[next];
        let mut hole = next;
        while hole > 0 && nodes[hole - 1].key > node.key {
            nodes[hole] = nodes[hole - 1];
            hole -= 1;
        }
        nodes[hole] = node;
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::super::node::depth_bits;
    use super::*;

    fn nodes(len: usize, mut key: impl FnMut() -> u64) -> Vec<SubmitNode> {
        let node = |index| SubmitNode { key: key(), index, feature: (index % 3) as u16, tag: !index as u16 };
        (0..len as u32).map(node).collect()
    }

    fn assert_sorts_stably(sorter: &mut Sorter, mut nodes: Vec<SubmitNode>) {
        let mut expected = nodes.clone();
        expected.sort_by_key(SubmitNode::key);
        sorter.sort(&mut nodes);
        assert!(nodes == expected, "{} nodes are out of order", nodes.len());
    }

    #[test]
    fn matches_a_stable_sort_whichever_bits_differ() {
        let (mut rng, mut sorter) = (Rng::with_seed(1), Sorter::default());
        for len in [0, 1, 2, 32, 33, 5000, 64, 257, 1000] {
            let sparse = rng.u64(..) & rng.u64(..) & rng.u64(..);
            for mask in [0, 1, 1 << 63, 0xf << 20, 0xffff, 0xffff_ffff, 0x8000_0100_0010_0001, sparse, u64::MAX] {
                let fixed = rng.u64(..) & !mask;
                assert_sorts_stably(&mut sorter, nodes(len, || fixed | rng.u64(..) & mask));
            }
        }
    }

    #[test]
    fn matches_a_stable_sort_on_few_or_clustered_keys() {
        let (mut rng, mut sorter) = (Rng::with_seed(2), Sorter::default());
        for len in [40, 300, 6000] {
            let keys: [u64; 16] = std::array::from_fn(|_| rng.u64(..));
            for spread in [0, 3, 0xf_ffff] {
                assert_sorts_stably(&mut sorter, nodes(len, || keys[rng.usize(..16)] ^ rng.u64(..=spread)));
            }
            assert_sorts_stably(&mut sorter, nodes(len, || rng.u64(..) >> rng.u32(..64)));
        }
    }

    #[test]
    fn matches_a_stable_sort_on_depths_in_any_first_order() {
        let (mut rng, mut sorter) = (Rng::with_seed(3), Sorter::default());
        for odd in [5.0, f32::NAN, f32::NEG_INFINITY, -0.0] {
            let mut depth = || if rng.u8(..) == 0 { odd } else { 1.0 + rng.f32() * 500.0 };
            let mut list = nodes(20_000, || depth_bits(depth()).into());
            assert_sorts_stably(&mut sorter, list.clone());
            list.sort_by_key(SubmitNode::key);
            assert_sorts_stably(&mut sorter, list.clone());
            list.reverse();
            assert_sorts_stably(&mut sorter, list);
        }
    }

    #[test]
    fn matches_a_stable_sort_on_a_list_that_is_cut_up_first() {
        let mut rng = Rng::with_seed(5);
        assert_sorts_stably(&mut Sorter::default(), nodes(UNCACHED_LEN, || rng.u64(..) & 0x0300_0010_0000_0007));
    }

    #[test]
    fn lists_of_different_lengths_share_a_sorter_without_moving_memory() {
        let (mut rng, mut sorter) = (Rng::with_seed(4), Sorter::default());
        sorter.sort(&mut nodes(3000, || 7));
        let memory = (sorter.scratch.as_ptr(), sorter.scratch.capacity(), sorter.counts.as_ptr());
        for (len, most) in [(100, 15), (3000, u64::MAX), (10, 15), (3000, 15)] {
            sorter.sort(&mut nodes(len, || rng.u64(..=most)));
            assert_eq!((sorter.scratch.as_ptr(), sorter.scratch.capacity(), sorter.counts.as_ptr()), memory);
        }
    }
}
