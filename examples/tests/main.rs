//! Runs every example under validation.

mod by_hand;
mod documents;
mod ecs;
mod pictures;
mod program;

use stagger_framework::{Device, Result, Size};
use stagger_testkit::Picture;

/// Odd, so that a pixel lies at the very middle.
const SIZE: Size = Size::new(81, 45);
const BLACK: [u8; 4] = [0, 0, 0, 255];

fn picture(pixels: Result<Vec<u8>>) -> Picture {
    Picture::from_rgba8(SIZE.width, SIZE.height, pixels.unwrap())
}

fn shoot(device: &Device, render: fn(&Device, Size) -> Result<Vec<u8>>) -> Picture {
    picture(render(device, SIZE))
}

/// The channel that is well above the other two, if one is.
fn hue([red, green, blue, _]: [u8; 4]) -> Option<char> {
    let leads = |own: u8, others: u8| own > 60 && f32::from(own) > 1.3 * f32::from(others);
    let channels = [('r', red, green.max(blue)), ('g', green, red.max(blue)), ('b', blue, red.max(green))];
    channels.into_iter().find(|(_, own, others)| leads(*own, *others)).map(|(name, ..)| name)
}

fn count(picture: &Picture, wanted: char) -> usize {
    picture.pixels().iter().filter(|pixel| hue(**pixel) == Some(wanted)).count()
}
