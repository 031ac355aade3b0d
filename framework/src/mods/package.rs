//! What one mod registers.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use stagger_api::{Device, Result};

use super::catalog::{Registered, Setting};
use super::entries::EntryInfo;
use super::pass::{Body, PassInfo};
use super::{Configure, ModPass, Port, PortKind, Ports, Slot};
use crate::feature::{ErasedFeature, erase};
use crate::{Feature, Phase, Phases};

/// Passes, resources, settings, entries, phases and features under one name, switched on and off together.
#[must_use]
pub struct Mod {
    pub(super) registered: Registered,
    pub(super) features: Vec<ModFeature>,
}

/// A feature, with an extract job whose world is checked when a renderer takes it.
pub(crate) struct ModFeature {
    pub id: TypeId,
    pub name: String,
    pub phases: Phases,
    pub feature: Box<dyn ErasedFeature>,
    /// An `ErasedExtract` of the world.
    pub extract: Box<dyn Any + Send>,
    pub world: &'static str,
}

impl Mod {
    /// An empty mod. Its name is the namespace of its passes and groups.
    pub fn new(name: &str) -> Self {
        Self { registered: Registered { name: name.to_owned(), ..Default::default() }, features: Vec::new() }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.registered.name
    }

    /// Registers a pass, which runs wherever the graph hosts `slot`.
    pub fn pass(mut self, slot: &Slot<impl Ports>, ModPass(mut pass): ModPass) -> Self {
        let owner = self.name();
        pass.name = format!("{owner}::{}", pass.name);
        pass.group = pass.group.map(|group| format!("{owner}::{group}"));
        pass.owner = owner.to_owned();
        self.registered.passes.push((slot.info(), Arc::new(pass)));
        self
    }

    /// Registers a resource of `slot` that no pass creates, for passes to modify and read. It lives for one run of the slot.
    pub fn resource<H: PortKind>(
        mut self,
        slot: &Slot<impl Ports>,
        port: Port<H>,
        configure: impl Fn(&Configure<'_>) -> Result<H::Desc> + Send + Sync + 'static,
    ) -> Self {
        let ModPass(mut pass) = ModPass(PassInfo::new(port.0.name, vec![port.create().0], Body::Resource))
            .configure(move |ports| ports.set(port, configure(ports)?));
        pass.owner = self.name().to_owned();
        self.registered.passes.push((slot.info(), Arc::new(pass)));
        self
    }

    /// Leaves out a pass or a group of `slot`, with its wrappers. Passes that need what it creates must have a default.
    pub fn disable(mut self, slot: &Slot<impl Ports>, name: &str) -> Self {
        self.registered.disables.push((slot.info(), name.to_owned()));
        self
    }

    /// Registers a setting by its type, which the game changes with [`Mods::set`](super::Mods::set).
    pub fn setting<T: Send + Sync + 'static>(mut self, default: T) -> Self {
        self.registered.settings.push(Setting::new(default));
        self
    }

    /// Registers a blackboard entry by its type; see [`Graph::entry`](crate::Graph::entry). It is made
    /// when the mod is switched on, and lasts until that is switched off.
    pub fn entry<T: Send + Sync + 'static>(
        mut self,
        initialise: impl Fn(&Device) -> Result<T> + Send + Sync + 'static,
    ) -> Self {
        self.registered.entries.push(Arc::new(EntryInfo::new(initialise)));
        self
    }

    /// As [`Mod::entry`], and also readable as the trait object `D` by mods that do not know `T`. `cast` is `|entry| entry`.
    pub fn entry_as<T: Send + Sync + 'static, D: ?Sized + 'static>(
        mut self,
        initialise: impl Fn(&Device) -> Result<T> + Send + Sync + 'static,
        cast: fn(&T) -> &D,
    ) -> Self {
        self.registered.entries.push(Arc::new(EntryInfo::new(initialise).readable_as(cast)));
        self
    }

    /// Registers a phase. Unless the renderer has it anyway, views run it only while the mod is on.
    /// See also [`Frame::mods_want`](crate::Frame::mods_want).
    pub fn phase<P: Phase>(mut self) -> Self {
        self.registered.phases.add::<P>();
        self
    }

    /// Brings a feature, which is on while the mod is; see [`RendererBuilder::feature`](crate::RendererBuilder::feature).
    ///
    /// `W` is the game's world, or `()` for a mod that fits any game.
    pub fn feature<W: ?Sized + 'static, F: Feature>(
        mut self,
        feature: F,
        extract: impl FnMut(&W, &mut F::Packet) -> Result + Send + 'static,
    ) -> Self {
        let mut phases = Phases::default();
        feature.phases(&mut phases);
        self.features.push(ModFeature {
            id: TypeId::of::<F>(),
            name: format!("{}::{}", self.name(), feature.name()),
            phases,
            feature: Box::new(feature),
            extract: Box::new(erase::<W, F>(extract)),
            world: type_name::<W>(),
        });
        self
    }
}
