//! Where [mods](stagger_framework::mods) meet the standard graphs. Both paths run the same slots, in
//! this order, for each camera that has a 3D phase.

use stagger_framework::ImageHandle;
use stagger_framework::mods::{Open, Port, Reads, Slot, Writes};

use crate::phases;

type Read = Reads<ImageHandle>;
type Write = Writes<ImageHandle>;

/// The picture, in linear colour.
pub const COLOR: Port<ImageHandle> = Port::image("color").format(phases::HDR);
/// Reversed depth, which is 0 where there is no solid surface.
pub const DEPTH: Port<ImageHandle> = Port::image("depth").format(phases::DEPTH);
/// Motion vectors, with [`NO_MOTION`](crate::post::NO_MOTION) where no surface gave any.
pub const MOTION: Port<ImageHandle> = Port::image("motion").format(phases::MOTION);
/// The bloom of [`COLOR`] at half its size, or with bloom off [`COLOR`] itself.
pub const GLOW: Port<ImageHandle> = Port::image("glow").format(phases::HDR).samples(1);
/// The camera's target, of any format, with the viewport as its area.
pub const TARGET: Port<ImageHandle> = Port::image("target").in_place();

const SWAPPABLE: Open = Open::REPLACE.union(Open::WRAP);

/// All drawing and lighting of solid surfaces, before the sky. The images start cleared, and have
/// four samples under [`Settings::msaa`](super::Settings::msaa).
///
/// A mod that needs the G-buffer registers [`GBufferFill`](phases::GBufferFill); see [`Settings::of`](super::Settings::of).
pub const OPAQUE: Slot<(Write, Write, Write)> =
    Slot::new("standard::opaque", (COLOR.create(), DEPTH.create(), MOTION.create())).open().built_in(SWAPPABLE);

/// Effects on scene light, after transparent surfaces and before TAA and bloom.
pub const HDR_EFFECTS: Slot<(Write, Read, Read)> =
    Slot::new("standard::hdr", (COLOR.samples(1).modify(), DEPTH.samples(1).read(), MOTION.samples(1).read())).open();

/// The tone mapper, which also scales the area of [`COLOR`] onto that of [`TARGET`].
pub const TONEMAP: Slot<(Read, Read, Write)> =
    Slot::new("standard::tonemap", (COLOR.samples(1).read(), GLOW.read(), TARGET.modify())).built_in(SWAPPABLE);

/// Effects on the tone-mapped picture, under the overlay. [`COLOR`] runs from 0 to 1 and has the
/// viewport's full size, while [`DEPTH`] keeps the render scale.
pub const DISPLAY_EFFECTS: Slot<(Write, Read)> =
    Slot::new("standard::display", (COLOR.samples(1).modify(), DEPTH.samples(1).read())).open();
