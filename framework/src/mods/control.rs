//! The game's handle on its mods.

use std::any::TypeId;
use std::sync::Arc;

use parking_lot::Mutex;
use stagger_api::{Error, Result};

use super::Mod;
use super::catalog::{Registered, Selection, Setting, no_setting};
use super::package::ModFeature;
use super::problems::nearest;
use crate::Phases;

/// Errors that nobody takes must not pile up.
const MOST_ERRORS: usize = 16;

/// All of a game's mods. Clones are handles on the same mods, for any thread.
///
/// Give it to [`RendererBuilder::mods`](crate::RendererBuilder::mods) or
/// [`GraphRunner::set_mods`](crate::GraphRunner::set_mods). A change holds from the next frame that the
/// game asks for. One that does not build is undone, and the last good graph keeps running.
#[derive(Clone)]
pub struct Mods {
    mods: Arc<[Registered]>,
    shared: Arc<Mutex<Shared>>,
}

struct Shared {
    selection: Arc<Selection>,
    errors: Vec<Error>,
    /// With the index of their mod, until a renderer takes them.
    features: Option<Vec<(usize, ModFeature)>>,
}

/// Gathers mods, in any order; see [`Mods::builder`].
#[derive(Default)]
#[must_use]
pub struct ModsBuilder(Vec<(Mod, bool)>);

impl ModsBuilder {
    /// Adds the graph's author's own passes. They are always on, and need nothing to be opened for them.
    pub fn base(self, mut module: Mod) -> Self {
        module.registered.is_base = true;
        self.enabled(module)
    }

    /// Adds a mod that starts on.
    pub fn enabled(mut self, module: Mod) -> Self {
        self.0.push((module, true));
        self
    }

    /// Adds a mod that starts off.
    pub fn disabled(mut self, module: Mod) -> Self {
        self.0.push((module, false));
        self
    }

    /// Resolves the mods that are on. The error lists every problem with names, order and contracts.
    pub fn build(mut self) -> Result<Mods> {
        self.0.sort_by(|(a, _), (b, _)| a.name().cmp(b.name()));
        let (mut mods, mut enabled, mut features) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (module, on)) in self.0.into_iter().enumerate() {
            features.extend(module.features.into_iter().map(|feature| (index, feature)));
            mods.push(module.registered);
            enabled.push(on);
        }
        let mods: Arc<[Registered]> = mods.into();
        let settings = mods.iter().flat_map(|module| module.settings.clone()).collect();
        let selection = Selection::new(mods.clone(), enabled, settings)?;
        Ok(Mods {
            mods,
            shared: Arc::new(Mutex::new(Shared { selection, errors: Vec::new(), features: Some(features) })),
        })
    }
}

impl Mods {
    /// Starts gathering mods.
    pub fn builder() -> ModsBuilder {
        ModsBuilder::default()
    }

    /// The mods that can be switched, in alphabetical order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.mods.iter().filter(|module| !module.is_base).map(|module| module.name.as_str())
    }

    /// Whether there is such a mod, and it is on.
    pub fn is_enabled(&self, name: &str) -> bool {
        self.selection().running().any(|module| module.name == name)
    }

    /// Switches a mod on or off. The error lists every problem with names, order and contracts.
    pub fn set_enabled(&self, name: &str, enabled: bool) -> Result {
        self.check_name(name)?;
        if self.is_enabled(name) == enabled {
            return Ok(());
        }
        self.change(|selection| selection.with(|other, on| if other == name { enabled } else { on }))
    }

    /// Switches these mods on and all others off, in one step, for mods that need each other.
    pub fn enable_only(&self, names: &[impl AsRef<str>]) -> Result {
        names.iter().try_for_each(|name| self.check_name(name.as_ref()))?;
        self.change(|selection| selection.with(|other, _| names.iter().any(|name| name.as_ref() == other)))
    }

    /// Changes the [setting](Mod::setting) of type `T`, which rebuilds. It is not for what changes every frame.
    pub fn set<T: Send + Sync + 'static>(&self, value: T) -> Result {
        self.change(|selection| {
            let mut settings = selection.settings.clone();
            let setting = settings.iter_mut().find(|setting| setting.id == TypeId::of::<T>());
            *setting.ok_or_else(no_setting::<T>)? = Setting::new(value);
            Selection::new(selection.mods.clone(), selection.enabled.clone(), settings)
        })
    }

    /// The builds that have failed in a `configure` step or an initialiser since the last call, oldest first.
    ///
    /// Their frames were still rendered. A change was undone; after a resize, the mods at fault were switched off.
    pub fn take_errors(&self) -> Vec<Error> {
        std::mem::take(&mut self.shared.lock().errors)
    }

    fn check_name(&self, name: &str) -> Result {
        if self.names().any(|other| other == name) {
            return Ok(());
        }
        Err(Error::misuse(format_args!("there is no mod `{name}` to switch{}", nearest(name, self.names()))))
    }

    fn change(&self, change: impl FnOnce(&Selection) -> Result<Arc<Selection>>) -> Result {
        let mut shared = self.shared.lock();
        shared.selection = change(&shared.selection)?;
        Ok(())
    }

    pub(crate) fn selection(&self) -> Arc<Selection> {
        self.shared.lock().selection.clone()
    }

    /// Reports that `running` runs in place of `failed`. A later change by the game stands.
    pub(super) fn undo(&self, failed: &Arc<Selection>, running: &Arc<Selection>, error: Error) {
        tracing::error!("{error}");
        let mut shared = self.shared.lock();
        if Arc::ptr_eq(&shared.selection, failed) {
            shared.selection = running.clone();
        }
        if shared.errors.len() == MOST_ERRORS {
            shared.errors.remove(0);
        }
        shared.errors.push(error);
    }

    /// The phases of each mod.
    pub(crate) fn phases(&self) -> impl Iterator<Item = &Phases> {
        self.mods.iter().map(|module| &module.phases)
    }

    pub(crate) fn take_features(&self) -> Result<Vec<(usize, ModFeature)>> {
        let features = &mut self.shared.lock().features;
        if features.as_ref().is_some_and(Vec::is_empty) {
            return Ok(Vec::new());
        }
        features.take().ok_or_else(|| Error::misuse("these mods bring features, which another renderer has taken"))
    }
}
