//! Post effects: temporal anti-aliasing, bloom and tone mapping, each a function from handles to handles.
//!
//! ```no_run
//! use stagger_features::post::{self, PostSettings};
//! use stagger_framework::{FrameView, Graph, ImageHandle};
//!
//! fn show(graph: &mut Graph, view: &FrameView, [color, depth, motion]: [ImageHandle; 3], settings: &PostSettings) {
//!     let color = if settings.taa { post::taa(graph, view, &color, &depth, &motion) } else { color };
//!     let glow = settings.has_bloom().then(|| post::bloom(graph, &color, settings));
//!     let mut target = graph.target(view);
//!     post::tonemap(graph, &color, glow.as_ref(), &mut target, settings);
//! }
//! ```

mod area;
mod bloom;
mod feature;
mod taa;
mod tonemap;

pub use bloom::bloom;
pub use feature::PostFeature;
pub use taa::{NO_MOTION, jitter, taa};
pub use tonemap::{ToneMapper, tonemap};

/// Which post effects run, and how.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct PostSettings {
    /// Whether cameras are jittered and [`taa()`] runs. On by default.
    pub taa: bool,
    /// The share of each pixel's light that [`bloom()`] spreads, from 0, which is off, to 1. The default is 0.04.
    pub bloom: f32,
    /// What light is multiplied by before the tone curve. The default is 1.
    pub exposure: f32,
    /// The tone curve.
    pub tone_mapper: ToneMapper,
}

impl Default for PostSettings {
    fn default() -> Self {
        Self { taa: true, bloom: 0.04, exposure: 1.0, tone_mapper: ToneMapper::PbrNeutral }
    }
}

impl PostSettings {
    /// Tone mapping by this curve, and no other effect.
    pub fn only(tone_mapper: ToneMapper) -> Self {
        Self { taa: false, bloom: 0.0, exposure: 1.0, tone_mapper }
    }

    /// With temporal anti-aliasing on or off.
    pub fn with_taa(self, taa: bool) -> Self {
        Self { taa, ..self }
    }

    /// With this share of the light spread by bloom.
    pub fn with_bloom(self, bloom: f32) -> Self {
        Self { bloom, ..self }
    }

    /// With light multiplied by `exposure`.
    pub fn with_exposure(self, exposure: f32) -> Self {
        Self { exposure, ..self }
    }

    /// With this tone curve.
    pub fn with_tone_mapper(self, tone_mapper: ToneMapper) -> Self {
        Self { tone_mapper, ..self }
    }

    /// Whether bloom spreads any light.
    pub fn has_bloom(&self) -> bool {
        self.bloom > 0.0
    }

    /// Never zero, infinite or NaN, so that shaders can multiply and divide by it.
    fn finite_exposure(&self) -> f32 {
        if self.exposure.is_nan() { 1.0 } else { self.exposure.clamp(1e-20, 1e20) }
    }
}
