//! The render side's storage of retained objects.

use std::num::NonZeroU32;

use super::ObjectId;

/// A value for each live object of one [`Objects`](super::Objects), in a flat array by index.
///
/// Access by id checks the generation, so the id of a despawned object never reaches the object that
/// took over its index. Access by index serves the results of culling and sorting.
#[derive(Clone, Debug)]
pub struct ObjectTable<T> {
    slots: Vec<Option<(NonZeroU32, T)>>,
    len: usize,
}

impl<T> ObjectTable<T> {
    /// Stores an object's value, and returns the value that was at its index.
    ///
    /// If a later object holds the index, the table is left alone and `value` itself is returned.
    pub fn insert(&mut self, id: ObjectId, value: T) -> Option<T> {
        if id.index() >= self.slots.len() {
            self.slots.resize_with(id.index() + 1, || None);
        }
        let slot = &mut self.slots[id.index()];
        match slot {
            Some((generation, _)) if *generation > id.generation => return Some(value),
            Some(_) => {}
            None => self.len += 1,
        }
        slot.replace((id.generation, value)).map(|(_, old)| old)
    }

    /// Takes out an object's value, if the object is in the table.
    pub fn remove(&mut self, id: ObjectId) -> Option<T> {
        let (_, value) = self.slots.get_mut(id.index())?.take_if(|(generation, _)| *generation == id.generation)?;
        self.len -= 1;
        Some(value)
    }

    /// An object's value, if the object is in the table.
    #[inline]
    pub fn get(&self, id: ObjectId) -> Option<&T> {
        let (generation, value) = self.slots.get(id.index())?.as_ref()?;
        (*generation == id.generation).then_some(value)
    }

    /// An object's value to change, if the object is in the table.
    #[inline]
    pub fn get_mut(&mut self, id: ObjectId) -> Option<&mut T> {
        let (generation, value) = self.slots.get_mut(id.index())?.as_mut()?;
        (*generation == id.generation).then_some(value)
    }

    /// The value of whichever object holds this index.
    #[inline]
    pub fn at(&self, index: usize) -> Option<&T> {
        self.slots.get(index)?.as_ref().map(|(_, value)| value)
    }

    /// The value of whichever object holds this index, to change.
    #[inline]
    pub fn at_mut(&mut self, index: usize) -> Option<&mut T> {
        self.slots.get_mut(index)?.as_mut().map(|(_, value)| value)
    }

    /// The objects, by ascending index.
    pub fn iter(&self) -> impl Iterator<Item = (ObjectId, &T)> {
        self.slots.iter().zip(0..).filter_map(|(slot, index)| {
            slot.as_ref().map(|(generation, value)| (ObjectId { index, generation: *generation }, value))
        })
    }

    /// The objects to change, by ascending index.
    pub fn iter_mut(&mut self) -> impl Iterator<Item = (ObjectId, &mut T)> {
        self.slots.iter_mut().zip(0..).filter_map(|(slot, index)| {
            slot.as_mut().map(|(generation, value)| (ObjectId { index, generation: *generation }, value))
        })
    }

    /// The number of objects. An index may be higher, where others below it are vacant.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the table holds no object.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

impl<T> Default for ObjectTable<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), len: 0 }
    }
}
