//! The order in which sprites are submitted, which settles ties in a phase.

use super::quad::Routing;

/// Indices of the sprites in the world and of those on the screen.
#[derive(Default)]
pub(super) struct LayerOrder {
    /// By layer, and within a layer as they were pushed.
    world: Vec<u32>,
    /// As they were pushed, since the overlay phase sorts by layer itself.
    screen: Vec<u32>,
    starts: Vec<u32>,
}

impl LayerOrder {
    pub fn indices(&self, on_screen: bool) -> &[u32] {
        if on_screen { &self.screen } else { &self.world }
    }

    pub fn sort(&mut self, sprites: &[Routing]) {
        self.world.clear();
        self.screen.clear();
        let (mut lowest, mut highest, mut is_sorted) = (i16::MAX, i16::MIN, true);
        for (index, sprite) in (0..).zip(sprites) {
            if sprite.on_screen {
                self.screen.push(index);
            } else {
                self.world.push(index);
                is_sorted &= sprite.layer >= highest;
                (lowest, highest) = (lowest.min(sprite.layer), highest.max(sprite.layer));
            }
        }
        if is_sorted {
            return;
        }

        // A counting sort: the standard stable sort would allocate.
        let in_world = (0..).zip(sprites).filter(|(_, sprite)| !sprite.on_screen);
        let bucket = |layer: i16| usize::from(layer.abs_diff(lowest));
        self.starts.clear();
        self.starts.resize(bucket(highest) + 1, 0);
        in_world.clone().for_each(|(_, sprite)| self.starts[bucket(sprite.layer)] += 1);
        self.starts.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for (index, sprite) in in_world {
            let next = &mut self.starts[bucket(sprite.layer)];
            self.world[*next as usize] = index;
            *next += 1;
        }
    }
}
