//! The unit of sorting.

/// One thing that a feature draws in one phase of one view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SubmitNode {
    pub(crate) key: u64,
    pub(crate) index: u32,
    pub(crate) feature: u16,
    pub(crate) tag: u16,
}

impl SubmitNode {
    /// The node's place in its phase: lower keys are drawn first. Only the order of keys is
    /// promised, unless they come from [`Order::Custom`](crate::Order::Custom).
    #[inline]
    pub fn key(&self) -> u64 {
        self.key
    }

    /// The number that the feature submitted, usually the index of an object.
    #[inline]
    pub fn index(&self) -> u32 {
        self.index
    }

    /// A second number that is the feature's own, such as the part of an object.
    #[inline]
    pub fn tag(&self) -> u16 {
        self.tag
    }
}

/// An integer that orders as the depth does. Both zeros are equal, and NaN is beyond infinity.
#[inline]
pub(crate) fn depth_bits(depth: f32) -> u32 {
    const SIGN: u32 = 1 << 31;
    // Adding zero turns -0.0 into 0.0.
    let bits = (depth + 0.0).to_bits();
    let flipped = if bits & SIGN == 0 { bits | SIGN } else { !bits };
    if depth.is_nan() { u32::MAX } else { flipped }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_bits_order_as_depths_do() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut depths = vec![f32::NEG_INFINITY, f32::MIN, -1e-45, -0.0, 0.0, 1e-45, f32::MAX, f32::INFINITY];
        depths.extend((0..200).map(|_| f32::from_bits(rng.u32(..))).filter(|depth| !depth.is_nan()));
        for &a in &depths {
            for &b in &depths {
                assert_eq!(Some(depth_bits(a).cmp(&depth_bits(b))), a.partial_cmp(&b), "{a} and {b}");
            }
        }
    }

    #[test]
    fn every_nan_is_equally_far_beyond_infinity() {
        for nan in [-f32::NAN, f32::from_bits(0x7f80_0001), f32::from_bits(u32::MAX)] {
            assert_eq!(depth_bits(nan), depth_bits(f32::NAN));
        }
        assert!(depth_bits(f32::NAN) > depth_bits(f32::INFINITY));
    }

    #[test]
    fn a_node_takes_sixteen_bytes() {
        assert_eq!(size_of::<SubmitNode>(), 16);
    }
}
