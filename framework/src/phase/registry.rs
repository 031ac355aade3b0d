//! The phases and features of one renderer, by index.

use std::any::{TypeId, type_name};

use stagger_api::{Error, Result};

use super::Phase;

/// The phases of a renderer that is being built; see [`Feature::phases`](crate::Feature::phases).
#[derive(Default)]
pub struct Phases(Vec<TypeId>);

impl Phases {
    /// Registers `P`, unless it already is.
    pub fn add<P: Phase>(&mut self) -> &mut Self {
        self.insert(TypeId::of::<P>());
        self
    }

    /// Registers all of `other`, and returns their indices.
    pub(crate) fn include(&mut self, other: &Self) -> Vec<usize> {
        other.0.iter().map(|id| self.insert(*id)).collect()
    }

    fn insert(&mut self, id: TypeId) -> usize {
        self.0.iter().position(|other| *other == id).unwrap_or_else(|| {
            self.0.push(id);
            self.0.len() - 1
        })
    }
}

#[derive(Default)]
pub(crate) struct Registry {
    pub phases: Phases,
    pub features: Vec<(TypeId, String)>,
}

impl Registry {
    /// Views keep their phases and features as 64-bit masks.
    pub const MOST: usize = 64;

    pub fn phase_count(&self) -> usize {
        self.phases.0.len()
    }

    pub fn phase_ids(&self) -> impl Iterator<Item = TypeId> {
        self.phases.0.iter().copied()
    }

    #[inline]
    pub fn phase_index(&self, (id, name): (TypeId, &str)) -> Result<usize> {
        let index = self.phase_ids().position(|other| other == id);
        index.ok_or_else(|| {
            Error::misuse(format_args!("the phase `{name}` is not registered; add it with `RendererBuilder::phase`"))
        })
    }

    #[inline]
    pub fn index_of<P: Phase>(&self) -> Result<usize> {
        self.phase_index((TypeId::of::<P>(), type_name::<P>()))
    }

    #[inline]
    pub fn find<P: Phase>(&self) -> Option<usize> {
        self.phase_ids().position(|id| id == TypeId::of::<P>())
    }

    #[inline]
    pub fn is_phase<P: Phase>(&self, index: usize) -> bool {
        self.phases.0[index] == TypeId::of::<P>()
    }

    /// A bit for each feature of this type.
    pub fn feature_mask(&self, id: TypeId) -> u64 {
        self.features.iter().enumerate().filter(|(_, (other, _))| *other == id).map(|(index, _)| 1 << index).sum()
    }

    pub fn feature_name(&self, index: u16) -> &str {
        &self.features[usize::from(index)].1
    }
}
