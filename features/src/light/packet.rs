//! What the game hands over each frame.

use stagger_framework::Packet;

use super::{Light, Sky};

/// One frame's lights and sky. It starts each frame empty.
#[derive(Debug, Default)]
pub struct LightPacket {
    pub(super) lights: Vec<Light>,
    pub(super) sky: Option<Sky>,
}

impl LightPacket {
    /// Adds a light. One with a number that is not finite, or with no direction, range or brightness, is left out.
    pub fn push(&mut self, light: Light) {
        if light.shines() {
            self.lights.push(light);
        }
    }

    /// Sets the sky, which is filtered again only when it differs from the last one.
    pub fn set_sky(&mut self, sky: &Sky) {
        self.sky = Some(sky.clone());
    }
}

impl Extend<Light> for LightPacket {
    fn extend<I: IntoIterator<Item = Light>>(&mut self, lights: I) {
        lights.into_iter().for_each(|light| self.push(light));
    }
}

impl Packet for LightPacket {
    fn reset(&mut self) {
        self.lights.clear();
        self.sky = None;
    }
}
