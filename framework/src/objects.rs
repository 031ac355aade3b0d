//! Retained objects for any ECS: handles on the game's side, events between, a table on the other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::{fmt, mem};

use parking_lot::Mutex;

mod table;
#[cfg(test)]
mod tests;

pub use table::ObjectTable;

/// An event queue of up to this size is never shrunk.
const KEPT_QUEUE_BYTES: usize = 256 << 10;

/// Names one object of one [`Objects`]. No later object of that set has an equal id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId {
    index: u32,
    generation: NonZeroU32,
}

impl ObjectId {
    /// The object's place in flat arrays. It is given to another object once this one is despawned.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Tells apart the objects that have had this index. It counts from 1.
    #[inline]
    pub fn generation(self) -> u32 {
        self.generation.get()
    }
}

/// A change to a set of [`Objects`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectEvent<T> {
    /// A new object. Any earlier object at its index has been reported as despawned.
    Spawned(ObjectId, T),
    /// A new value for a live object.
    Replaced(ObjectId, T),
    /// The object's handle was dropped.
    Despawned(ObjectId),
}

/// A set of retained objects, shared by a game and a feature. Its clones are the same set.
///
/// The game spawns objects and stores their handles as components. The feature drains the changes in
/// its extract job, and applies them to an [`ObjectTable`] when it prepares. What changes in every
/// frame, such as a transform, is best extracted from the world beside [`Object::id`], with no lock.
///
/// ```
/// use stagger_framework::{ObjectEvent, ObjectTable, Objects};
///
/// let lamps = Objects::default();
/// let lamp = lamps.spawn("red");
/// lamp.replace("green");
///
/// let (mut events, mut table) = (Vec::new(), ObjectTable::default());
/// lamps.drain(&mut events);
/// for event in events.drain(..) {
///     match event {
///         ObjectEvent::Spawned(id, color) | ObjectEvent::Replaced(id, color) => table.insert(id, color),
///         ObjectEvent::Despawned(id) => table.remove(id),
///     };
/// }
/// assert_eq!(table.get(lamp.id()), Some(&"green"));
/// ```
pub struct Objects<T> {
    shared: Arc<Mutex<Shared<T>>>,
}

/// No `T` is dropped while this is locked, so a value may own handles of the same set.
struct Shared<T> {
    events: Vec<ObjectEvent<T>>,
    /// The next id of each vacant index. Taking the lowest keeps the live objects packed.
    vacant: BinaryHeap<Reverse<ObjectId>>,
    indices: u32,
    last_drained: usize,
}

impl<T> Objects<T> {
    /// Adds an object, which lives until its handle is dropped.
    pub fn spawn(&self, value: T) -> Object<T> {
        let mut shared = self.shared.lock();
        let id = shared.vacant.pop().map(|Reverse(id)| id).unwrap_or_else(|| {
            let index = shared.indices;
            shared.indices = index.checked_add(1).expect("a set holds fewer than 2^32 objects");
            ObjectId { index, generation: NonZeroU32::MIN }
        });
        shared.events.push(ObjectEvent::Spawned(id, value));
        Object { id, shared: Arc::clone(&self.shared) }
    }

    /// Appends the changes since the last call to `into`, in the order in which they happened.
    ///
    /// Changes are kept until they are drained, and each is handed over once. Reuse `into`: its
    /// memory is traded with the set's own, so a steady rate of change allocates nothing, and the
    /// room that a burst needed is given back over the next calls.
    pub fn drain(&self, into: &mut Vec<ObjectEvent<T>>) {
        let shared = &mut *self.shared.lock();
        let drained = shared.events.len();
        if into.is_empty() {
            mem::swap(into, &mut shared.events);
        } else {
            into.append(&mut shared.events);
        }
        let recent = drained.max(mem::replace(&mut shared.last_drained, drained));
        let kept = (recent * 4).max(KEPT_QUEUE_BYTES / size_of::<ObjectEvent<T>>());
        for queue in [into, &mut shared.events] {
            if queue.capacity() > kept {
                queue.shrink_to(kept / 2);
            }
        }
    }
}

impl<T> Default for Objects<T> {
    fn default() -> Self {
        let shared = Shared { events: Vec::new(), vacant: BinaryHeap::new(), indices: 0, last_drained: 0 };
        Self { shared: Arc::new(Mutex::new(shared)) }
    }
}

impl<T> Clone for Objects<T> {
    fn clone(&self) -> Self {
        Self { shared: Arc::clone(&self.shared) }
    }
}

impl<T> fmt::Debug for Objects<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Objects").finish_non_exhaustive()
    }
}

/// Owns one object of a set of [`Objects`], in 16 bytes. Dropping it despawns the object.
#[must_use = "dropping the handle despawns the object"]
pub struct Object<T> {
    id: ObjectId,
    shared: Arc<Mutex<Shared<T>>>,
}

impl<T> Object<T> {
    /// The object's id, read with no lock.
    #[inline]
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// Gives the object a new value. This takes the set's lock, so it suits rare changes.
    pub fn replace(&self, value: T) {
        self.shared.lock().events.push(ObjectEvent::Replaced(self.id, value));
    }
}

impl<T> Drop for Object<T> {
    fn drop(&mut self) {
        let mut shared = self.shared.lock();
        shared.events.push(ObjectEvent::Despawned(self.id));
        // An index that has run out of generations is retired, so that no id ever comes back.
        if let Some(generation) = self.id.generation.checked_add(1) {
            shared.vacant.push(Reverse(ObjectId { generation, ..self.id }));
        }
    }
}

impl<T> fmt::Debug for Object<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Object").field(&self.id).finish()
    }
}
