//! One thread's short cut to the device's pipelines.

use std::sync::atomic::Ordering;

use rustc_hash::FxHashMap;

use super::{ComputeDesc, Key, Pipeline, RasterDesc, TargetFormats};
use crate::{Device, Result};

/// Finds pipelines with no lock and no reference count, once it has seen them.
#[doc(hidden)]
pub struct PipelineLookup {
    device: Device,
    generation: u64,
    pipelines: Vec<Pipeline>,
    indices: FxHashMap<Key, usize>,
    /// Neighbouring passes and draws often use the same pipeline.
    latest: usize,
}

impl PipelineLookup {
    /// An empty lookup.
    pub fn new(device: &Device) -> Self {
        Self { device: device.clone(), generation: 0, pipelines: Vec::new(), indices: FxHashMap::default(), latest: 0 }
    }

    /// Picks up replaced shaders. Indices from before the call are no longer valid.
    pub fn refresh(&mut self) {
        let generation = self.device.0.pipelines.generation.load(Ordering::Acquire);
        if std::mem::replace(&mut self.generation, generation) != generation {
            self.pipelines.clear();
            self.indices.clear();
        }
    }

    /// The index in [`PipelineLookup::pipelines`] of a compute pipeline.
    #[inline]
    pub fn compute(&mut self, desc: &ComputeDesc<'_>) -> Result<usize> {
        self.find(&desc.key(), |device| device.compute_pipeline(*desc))
    }

    /// The index in [`PipelineLookup::pipelines`] of a graphics pipeline.
    #[inline]
    pub fn raster(&mut self, desc: &RasterDesc<'_>, targets: &TargetFormats) -> Result<usize> {
        self.find(&desc.key(targets), |device| device.raster_pipeline(desc, targets))
    }

    /// The pipelines found so far.
    #[inline]
    pub fn pipelines(&self) -> &[Pipeline] {
        &self.pipelines
    }

    #[inline]
    fn find(&mut self, key: &Key, fetch: impl FnOnce(&Device) -> Result<Pipeline>) -> Result<usize> {
        if self.pipelines.get(self.latest).is_none_or(|latest| latest.0.key != *key) {
            self.latest = match self.indices.get(key) {
                Some(index) => *index,
                None => {
                    self.pipelines.push(fetch(&self.device)?);
                    self.indices.insert(*key, self.pipelines.len() - 1);
                    self.pipelines.len() - 1
                }
            };
        }
        Ok(self.latest)
    }
}
