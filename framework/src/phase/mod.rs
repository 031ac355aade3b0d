//! Phases: lists of submit nodes, each in its own order.

mod node;
mod registry;
mod sort;

pub use node::SubmitNode;
pub use registry::Phases;
pub(crate) use registry::Registry;
pub(crate) use sort::Sorter;

use self::node::depth_bits;

/// A list of draws that each view has, such as the opaque or the transparent ones.
///
/// ```
/// use stagger_framework::{Order, Phase};
///
/// struct Decals;
///
/// impl Phase for Decals {
///     const ORDER: Order = Order::BackToFront;
/// }
/// ```
pub trait Phase: 'static {
    /// The order in which its nodes are drawn.
    const ORDER: Order;
}

/// The order of a phase. Ties go to the feature that was added first, then to the node that was
/// submitted first, on any number of threads.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Order {
    /// The nearest first.
    FrontToBack,
    /// The farthest first.
    BackToFront,
    /// By feature, then by the state that the feature gives, so that equal state is adjacent.
    ByState,
    /// By this key, the lowest first.
    Custom(fn(SortInput) -> u64),
}

/// What a feature says about a node, for [`Order::Custom`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SortInput {
    /// The distance along the view's axis.
    pub depth: f32,
    /// The feature's own number for its pipeline, material or layer.
    pub state: u32,
    /// The feature's place in the order that they were added.
    pub feature: u16,
}

impl SortInput {
    /// The depth as an integer of the same order. NaN is beyond infinity.
    #[inline]
    pub fn depth_key(&self) -> u32 {
        depth_bits(self.depth)
    }
}

impl Order {
    #[inline]
    pub(crate) fn key(self, input: SortInput) -> u64 {
        match self {
            Self::FrontToBack => input.depth_key().into(),
            Self::BackToFront => (!input.depth_key()).into(),
            Self::ByState => u64::from(input.feature) << 32 | u64::from(input.state),
            Self::Custom(key) => key(input),
        }
    }
}
