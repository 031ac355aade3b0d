//! Fits the costs that a render scale does not reach to the size of the picture.

use stagger_features::light::ShadowSettings;
use stagger_framework::{Device, Size, Target};

/// The height in pixels that the scene is built for.
#[derive(Clone, Copy)]
pub struct Detail(u32);

impl Detail {
    /// On a software driver, a window ends up rendering at a fraction of its size.
    pub fn new(device: &Device, target: &Target, size: Size) -> Self {
        let is_slow_window = matches!(target, Target::Window(_)) && device.adapter().is_software();
        Self(if is_slow_window { size.height / 4 } else { size.height })
    }

    pub fn height(self) -> u32 {
        self.0
    }

    /// The segments for a curve that needs `full` at 720 pixels.
    pub fn segments(self, full: u32) -> u32 {
        // A chord's error goes with the square of its length.
        ((full as f32 * (self.0 as f32 / 720.0).sqrt().clamp(0.4, 1.5)) as u32).max(6)
    }

    pub fn shadows(self, distance: f32) -> ShadowSettings {
        let map_size = (self.0.clamp(192, 768) * 8 / 3).next_multiple_of(128);
        ShadowSettings::default().distance(distance).cascades(if self.0 < 360 { 1 } else { 2 }).map_size(map_size)
    }
}
