//! The features and phases that mods bring to a renderer.

use std::any::{Any, type_name};

use stagger_api::{Error, Result};

use crate::feature::{ErasedExtract, ErasedFeature};
use crate::mods::Mods;
use crate::phase::Registry;
use crate::{Frame, Graph};

pub(super) struct Modding<W: ?Sized> {
    pub mods: Mods,
    /// Made where `W` is known to be `'static`, so that a renderer without mods does not need that.
    for_this_world: fn(Box<dyn Any + Send>) -> Option<ErasedExtract<W>>,
}

#[derive(Default)]
pub(super) struct ModMasks {
    /// For each mod, a bit for each of its features and for each of its phases.
    of_mods: Vec<(u64, u64)>,
    /// The phases that the renderer has without mods.
    own_phases: u64,
}

/// A renderer with too many for its masks is refused afterwards.
fn bit(index: usize) -> u64 {
    1 << (index % Registry::MOST)
}

impl<W: ?Sized> Modding<W> {
    pub fn new(mods: &Mods) -> Self
    where
        W: 'static,
    {
        let for_this_world = |extract: Box<dyn Any + Send>| match extract.downcast::<ErasedExtract<W>>() {
            Ok(extract) => Some(*extract),
            Err(extract) => {
                let mut extract = extract.downcast::<ErasedExtract<()>>().ok()?;
                Some(Box::new(move |_: &W, packet: &mut _| extract(&(), packet)) as ErasedExtract<W>)
            }
        };
        Self { mods: mods.clone(), for_this_world }
    }

    pub fn install(
        &self,
        registry: &mut Registry,
        features: &mut Vec<Box<dyn ErasedFeature>>,
        extracts: &mut Vec<ErasedExtract<W>>,
    ) -> Result<ModMasks> {
        let own_phases = (0..registry.phase_count()).fold(0, |mask, index| mask | bit(index));
        let mut include = |phases| registry.phases.include(phases).into_iter().fold(0, |mask, index| mask | bit(index));
        let mut masks: Vec<_> = self.mods.phases().map(|phases| (0, include(phases))).collect();
        let brought = self.mods.take_features()?;
        brought.iter().for_each(|(owner, feature)| masks[*owner].1 |= include(&feature.phases));
        for (owner, feature) in brought {
            extracts.push((self.for_this_world)(feature.extract).ok_or_else(|| {
                let (name, world, own) = (&feature.name, feature.world, type_name::<W>());
                Error::misuse(format_args!("feature `{name}` extracts from `{world}`, but the world is `{own}`"))
            })?);
            masks[owner].0 |= bit(features.len());
            features.push(feature.feature);
            registry.features.push((feature.id, feature.name));
        }
        Ok(ModMasks { of_mods: masks, own_phases })
    }
}

impl ModMasks {
    /// Tells the frame what running mods want, and returns the features and the phases that are
    /// left when those that only stopped mods want are taken out.
    pub fn apply(&self, graph: &Graph, frame: &mut Frame) -> (u64, u64) {
        let enabled = graph.mods.as_ref().map_or(&[][..], |host| host.enabled());
        let union = |on: bool| {
            let masks = self.of_mods.iter().zip(enabled).filter(|(_, enabled)| **enabled == on);
            masks.fold((0, 0), |all, (mask, _)| (all.0 | mask.0, all.1 | mask.1))
        };
        let (on, off) = (union(true), union(false));
        frame.mod_phases = on.1;
        (!off.0, self.own_phases | on.1 | !off.1)
    }
}
