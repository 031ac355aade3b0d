//! A view's choice of phases or features, by type, with no allocation.

use std::any::TypeId;

use stagger_api::{Error, Result};

const MOST: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TypeMask {
    /// Each with whether it is included or left out.
    named: [Option<(TypeId, bool)>; MOST],
    overflowed: bool,
}

impl TypeMask {
    pub fn name(&mut self, id: TypeId, included: bool) {
        match self.named.iter_mut().find(|slot| slot.is_none_or(|(other, _)| other == id)) {
            Some(slot) => *slot = Some((id, included)),
            None => self.overflowed = true,
        }
    }

    /// A bit for each of `registered` that passes: all but those left out, or if any is included, only those.
    pub fn bits(&self, registered: impl Iterator<Item = TypeId>) -> Result<u64> {
        if self.overflowed {
            return Err(Error::misuse(format_args!("a view can name at most {MOST} phases and {MOST} features")));
        }
        let named = || self.named.iter().flatten();
        let default = !named().any(|(_, included)| *included);
        let passes = |id: TypeId| named().find(|(other, _)| *other == id).map_or(default, |(_, included)| *included);
        Ok(registered.enumerate().filter(|(_, id)| passes(*id)).map(|(index, _)| 1 << index).sum())
    }
}
