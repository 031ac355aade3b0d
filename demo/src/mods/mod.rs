//! The example mods.

/// Each mod's name, and what it does.
pub fn descriptions() -> impl Iterator<Item = (&'static str, &'static str)> {
    [].into_iter()
}

/// What `--mod` takes.
pub fn names() -> impl Iterator<Item = &'static str> {
    descriptions().map(|(name, _)| name)
}
