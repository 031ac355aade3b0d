//! Blackboard entries that last across frames.

use std::any::{Any, TypeId, type_name};
use std::sync::Arc;

use stagger_api::{Device, Error, Result};

use crate::Graph;

type Stored = Box<dyn Any + Send + Sync>;
type Initialise = Box<dyn Fn(&Device) -> Result<Stored> + Send + Sync>;
type Cast<D> = Box<dyn Fn(&dyn Any) -> Option<&D> + Send + Sync>;

pub(super) struct EntryInfo {
    /// The types that it can be read as, its own first.
    pub readings: Vec<Reading>,
    pub initialise: Initialise,
}

pub(super) struct Reading {
    pub id: TypeId,
    pub name: &'static str,
    /// A `Cast` to the type.
    cast: Stored,
}

pub(super) struct Entry {
    pub info: Arc<EntryInfo>,
    pub value: Stored,
}

impl EntryInfo {
    pub fn new<T: Send + Sync + 'static>(initialise: impl Fn(&Device) -> Result<T> + Send + Sync + 'static) -> Self {
        let initialise: Initialise = Box::new(move |device| Ok(Box::new(initialise(device)?)));
        Self { readings: Vec::new(), initialise }.readable_as::<T, T>(|entry| entry)
    }

    pub fn readable_as<T: 'static, D: ?Sized + 'static>(mut self, cast: fn(&T) -> &D) -> Self {
        let cast: Cast<D> = Box::new(move |value| value.downcast_ref().map(cast));
        self.readings.push(Reading { id: TypeId::of::<D>(), name: type_name::<D>(), cast: Box::new(cast) });
        self
    }
}

impl Graph {
    /// The lasting entry that a running mod registered as `T`: its own type, or a trait object.
    pub fn entry<T: ?Sized + 'static>(&self) -> Result<&T> {
        let mut entries = self.mods.iter().flat_map(|host| &host.entries);
        let found = entries.find_map(|entry| {
            entry.info.readings.iter().find_map(|reading| reading.cast.downcast_ref::<Cast<T>>())?(&*entry.value)
        });
        found.ok_or_else(missing::<T>)
    }

    /// The lasting entry of type `T`, to change.
    pub fn entry_mut<T: 'static>(&mut self) -> Result<&mut T> {
        let mut entries = self.mods.iter_mut().flat_map(|host| &mut host.entries);
        entries.find_map(|entry| entry.value.downcast_mut()).ok_or_else(missing::<T>)
    }
}

fn missing<T: ?Sized>() -> Error {
    Error::misuse(format_args!("no running mod has an entry `{}`", type_name::<T>()))
}
