//! All the mods of a game, and one choice among them with its slots resolved.

use std::any::{Any, TypeId, type_name};
use std::collections::BTreeMap;
use std::sync::Arc;

use stagger_api::{Error, Result};

use super::entries::EntryInfo;
use super::pass::PassInfo;
use super::problems::Problems;
use super::resolve::{Resolved, resolve};
use super::slot::SlotInfo;
use crate::Phases;

/// A mod without its features, which go to a renderer.
#[derive(Default)]
pub(super) struct Registered {
    pub name: String,
    pub is_base: bool,
    pub passes: Vec<(SlotInfo, Arc<PassInfo>)>,
    pub disables: Vec<(SlotInfo, String)>,
    pub settings: Vec<Setting>,
    pub entries: Vec<Arc<EntryInfo>>,
    pub phases: Phases,
}

impl Registered {
    pub fn slots(&self) -> impl Iterator<Item = &SlotInfo> {
        self.passes.iter().map(|(slot, _)| slot).chain(self.disables.iter().map(|(slot, _)| slot))
    }
}

#[derive(Clone)]
pub(super) struct Setting {
    pub id: TypeId,
    pub name: &'static str,
    value: Arc<dyn Any + Send + Sync>,
}

impl Setting {
    pub fn new<T: Send + Sync + 'static>(value: T) -> Self {
        Self { id: TypeId::of::<T>(), name: type_name::<T>(), value: Arc::new(value) }
    }
}

pub(super) fn no_setting<T>() -> Error {
    Error::misuse(format_args!("no mod has a setting `{}`", type_name::<T>()))
}

/// Which mods are on and with what settings. It never changes, so a frame sees one throughout.
pub(crate) struct Selection {
    /// By name.
    pub(super) mods: Arc<[Registered]>,
    /// Beside `mods`.
    pub(super) enabled: Vec<bool>,
    pub(super) settings: Vec<Setting>,
    pub(super) slots: Vec<Resolved>,
}

impl Selection {
    pub(super) fn new(mods: Arc<[Registered]>, enabled: Vec<bool>, settings: Vec<Setting>) -> Result<Arc<Self>> {
        let mut selection = Self { mods, enabled, settings, slots: Vec::new() };
        let mut problems = Problems::default();
        check_unique(&selection, &mut problems);
        let mut slots = BTreeMap::new();
        for module in selection.running() {
            for slot in module.slots() {
                let (first, user) = *slots.entry(slot.head.name).or_insert((slot, &module.name));
                if first != slot {
                    let (name, own) = (slot.head.name, &module.name);
                    problems.add(own, format_args!("mods `{user}` and `{own}` disagree on the contract of `{name}`"));
                }
            }
        }
        selection.slots = slots.values().map(|(slot, _)| resolve(slot, &selection, &mut problems)).collect();
        problems.check().map(|()| Arc::new(selection))
    }

    /// The same settings, with the base mods and those that `keep` accepts, given whether each is on.
    pub(super) fn with(&self, keep: impl Fn(&str, bool) -> bool) -> Result<Arc<Self>> {
        let enabled = self.mods.iter().zip(&self.enabled).map(|(module, on)| module.is_base || keep(&module.name, *on));
        Self::new(self.mods.clone(), enabled.collect(), self.settings.clone())
    }

    pub(super) fn running(&self) -> impl Iterator<Item = &Registered> {
        self.mods.iter().zip(&self.enabled).filter_map(|(module, on)| on.then_some(module))
    }

    pub(super) fn is_base(&self, name: &str) -> bool {
        name.is_empty() || self.mods.iter().any(|module| module.is_base && module.name == name)
    }

    pub(super) fn setting<T: 'static>(&self) -> Result<&T> {
        self.settings.iter().find_map(|setting| setting.value.downcast_ref()).ok_or_else(no_setting::<T>)
    }
}

fn check_unique(selection: &Selection, problems: &mut Problems) {
    let mut owners = BTreeMap::new();
    let mut claim = |what: &'static str, id: Option<TypeId>, name: &str, owner: &str| {
        if let Some(first) = owners.insert((what, id, name.to_owned()), owner.to_owned()) {
            problems.add(owner, format_args!("{what} `{name}` is registered twice, by `{first}` and by `{owner}`"));
        }
    };
    for module in selection.mods.iter() {
        claim("mod", None, &module.name, &module.name);
        module.settings.iter().for_each(|setting| claim("setting", Some(setting.id), setting.name, &module.name));
    }
    for module in selection.running() {
        for reading in module.entries.iter().flat_map(|entry| &entry.readings) {
            claim("entry", Some(reading.id), reading.name, &module.name);
        }
    }
}
