//! What the extract job hands over.

use stagger_framework::{ObjectEvent, Objects, Packet};

use super::Sprite;
use super::atlas::Texture;
use super::quad::{Quad, Routing};

/// The sprites of one frame. It starts each frame empty.
#[derive(Default)]
pub struct SpritePacket {
    pub(super) quads: Vec<Quad>,
    /// One for each quad.
    pub(super) routings: Vec<Routing>,
    pub(super) textures: Objects<Texture>,
    pub(super) texture_events: Vec<ObjectEvent<Texture>>,
}

impl SpritePacket {
    /// Draws `sprite` in this frame.
    #[inline]
    pub fn push(&mut self, sprite: Sprite) {
        self.quads.push(sprite.quad);
        self.routings.push(sprite.routing);
    }
}

impl Extend<Sprite> for SpritePacket {
    fn extend<I: IntoIterator<Item = Sprite>>(&mut self, sprites: I) {
        sprites.into_iter().for_each(|sprite| self.push(sprite));
    }
}

impl Packet for SpritePacket {
    fn reset(&mut self) {
        self.quads.clear();
        self.routings.clear();
    }

    fn extracted(&mut self) {
        self.textures.drain(&mut self.texture_events);
    }
}
