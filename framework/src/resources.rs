//! A table with one value of each type.

use std::any::{Any, TypeId, type_name};

use rustc_hash::FxHashMap;
use stagger_api::{Error, Result};

/// At most one value of each type: the render resources, and a graph's blackboards.
///
/// A type keeps its place once it has had one, so refilling a table each frame allocates nothing.
#[derive(Default)]
pub struct Resources {
    slots: FxHashMap<TypeId, Box<dyn Slot>>,
}

trait Slot: Any + Send + Sync {
    fn clear(&mut self);
    fn move_to(&mut self, other: &mut Resources);
}

impl<T: Send + Sync + 'static> Slot for Option<T> {
    fn clear(&mut self) {
        *self = None;
    }

    fn move_to(&mut self, other: &mut Resources) {
        if let Some(value) = self.take() {
            other.insert(value);
        }
    }
}

impl Resources {
    /// Stores `value`, and returns the one that it replaces.
    pub fn insert<T: Send + Sync + 'static>(&mut self, value: T) -> Option<T> {
        self.slot().replace(value)
    }

    /// The value of type `T`, or an error that names the type.
    pub fn get<T: Send + Sync + 'static>(&self) -> Result<&T> {
        self.try_get().ok_or_else(missing::<T>)
    }

    /// The value of type `T`, if there is one.
    pub fn try_get<T: Send + Sync + 'static>(&self) -> Option<&T> {
        let slot: &dyn Any = &**self.slots.get(&TypeId::of::<T>())?;
        slot.downcast_ref::<Option<T>>()?.as_ref()
    }

    /// The value of type `T`, to change, or an error that names the type.
    pub fn get_mut<T: Send + Sync + 'static>(&mut self) -> Result<&mut T> {
        self.slot().as_mut().ok_or_else(missing::<T>)
    }

    /// The value of type `T`, made first if there is none.
    pub fn get_or_default<T: Default + Send + Sync + 'static>(&mut self) -> &mut T {
        self.slot().get_or_insert_default()
    }

    /// Takes the value of type `T` out.
    pub fn remove<T: Send + Sync + 'static>(&mut self) -> Option<T> {
        self.slot().take()
    }

    pub(crate) fn clear(&mut self) {
        self.slots.values_mut().for_each(|slot| slot.clear());
    }

    pub(crate) fn move_to(&mut self, other: &mut Self) {
        self.slots.values_mut().for_each(|slot| slot.move_to(other));
    }

    fn slot<T: Send + Sync + 'static>(&mut self) -> &mut Option<T> {
        let slot: &mut dyn Any = &mut **self.slots.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(None::<T>));
        slot.downcast_mut().expect("a slot is keyed by its own type")
    }
}

fn missing<T>() -> Error {
    Error::misuse(format_args!("no `{}` has been inserted", type_name::<T>()))
}
