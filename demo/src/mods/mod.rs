//! The example mods. Each is one file that uses only the public API, and knows nothing of the others.

mod filmic;
mod outline;
mod toon;

use stagger_framework::Result;
use stagger_framework::mods::{Mod, Mods};

pub use outline::Ink;

type Example = (&'static str, &'static str, fn() -> Mod);

const EXAMPLES: [Example; 3] = [
    ("outline", "inserts ink lines along silhouettes and creases", outline::outline),
    ("filmic", "replaces the tone mapper with the look of a print film", filmic::filmic),
    ("toon", "replaces all opaque lighting with flat bands and hatched shadows", toon::toon),
];

/// All of them, switched off.
pub fn all() -> Result<Mods> {
    EXAMPLES.iter().fold(Mods::builder(), |builder, (_, _, make)| builder.disabled(make())).build()
}

/// Each mod's name, and what it does.
pub fn descriptions() -> impl Iterator<Item = (&'static str, &'static str)> {
    EXAMPLES.into_iter().map(|(name, about, _)| (name, about))
}

/// What `--mod` takes.
pub fn names() -> impl Iterator<Item = &'static str> {
    descriptions().map(|(name, _)| name)
}
