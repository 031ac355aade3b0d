use crate::model::error::Result;
use crate::model::{ModelError, ModelErrorKind};

/// The most that one model may ask for. A refusal names the field to raise.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of any one file. Default: 1 GiB.
    pub file_bytes: u64,
    /// Files, parsed JSON, pixels, geometry and keyframes together, by a generous estimate.
    /// Default: 4 GiB.
    pub memory_bytes: u64,
    /// The width or height of an image. Default: 16,384.
    pub image_side: u64,
    /// The pixels of one image. Default: 16,384 x 8,192.
    pub image_pixels: u64,
    /// JSON objects: nodes, meshes, primitives, accessors and the rest. Default: 2 million.
    pub objects: u64,
    /// The vertices, indices, keys or instances in one accessor. Default: 2<sup>26</sup>.
    pub accessor_elements: u64,
    /// Nodes from a root to a leaf. Default: 4,096.
    pub hierarchy_depth: u64,
    /// Primitives placed, counting every node and instance. Default: 4 million.
    pub placed_primitives: u64,
    /// The indices of all placed primitives. Default: 2<sup>32</sup>.
    pub placed_indices: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 1 << 30,
            memory_bytes: 4 << 30,
            image_side: 16_384,
            image_pixels: 16_384 * 8_192,
            objects: 2_000_000,
            accessor_elements: 1 << 26,
            hierarchy_depth: 4_096,
            placed_primitives: 4_000_000,
            placed_indices: 1 << 32,
        }
    }
}

impl Limits {
    pub(super) fn check_file(&self, bytes: u64) -> Result<()> {
        within(bytes, "bytes in a file", self.file_bytes, "file_bytes")
    }
}

pub(super) fn within(amount: u64, what: &str, limit: u64, field: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    let cause = format_args!("{amount} {what} is past the limit of {limit} (Limits::{field})");
    Err(ModelError::new(ModelErrorKind::Limit, cause))
}

/// A sum that stops at the top of the range, which is past any limit.
pub(super) fn total(amounts: impl IntoIterator<Item = u64>) -> u64 {
    amounts.into_iter().fold(0, u64::saturating_add)
}
