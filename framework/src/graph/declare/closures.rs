//! Keeps a frame's closures with no allocation: a reused `Vec` for each closure type.

use std::any::{Any, TypeId};

use rustc_hash::FxHashMap;
use stagger_api::Result;

use crate::graph::Pass;

#[derive(Default)]
pub(in crate::graph) struct Closures {
    slabs: Vec<Box<dyn Slab>>,
    by_type: FxHashMap<TypeId, u32>,
}

trait Slab: Any + Send + Sync {
    fn clear(&mut self);
}

impl<F: Send + Sync + 'static> Slab for Vec<Option<F>> {
    fn clear(&mut self) {
        Vec::clear(self);
    }
}

/// The slab and the place in it.
pub(super) type Place = (u32, u32);

/// A pass's closure.
pub(in crate::graph) struct Stored {
    place: Place,
    call: fn(&Closures, Place, &mut Pass<'_>) -> Result,
}

impl Closures {
    pub fn clear(&mut self) {
        self.slabs.iter_mut().for_each(|slab| slab.clear());
    }

    pub fn store<F: Fn(&mut Pass<'_>) -> Result + Send + Sync + 'static>(&mut self, closure: F) -> Stored {
        Stored {
            place: self.put(closure),
            call: |closures, place, pass| closures.get::<F>(place).map_or(Ok(()), |closure| closure(pass)),
        }
    }

    pub fn call(&self, stored: &Stored, pass: &mut Pass<'_>) -> Result {
        (stored.call)(self, stored.place, pass)
    }

    pub(super) fn put<F: Send + Sync + 'static>(&mut self, closure: F) -> Place {
        let slab = *self.by_type.entry(TypeId::of::<F>()).or_insert_with(|| {
            self.slabs.push(Box::new(Vec::<Option<F>>::new()));
            self.slabs.len() as u32 - 1
        });
        let closures = self.slab_mut(slab);
        closures.push(Some(closure));
        (slab, closures.len() as u32 - 1)
    }

    pub(super) fn take<F: 'static>(&mut self, (slab, index): Place) -> Option<F> {
        self.slab_mut(slab).get_mut(index as usize)?.take()
    }

    fn get<F: 'static>(&self, (slab, index): Place) -> Option<&F> {
        let slab: &dyn Any = &*self.slabs[slab as usize];
        slab.downcast_ref::<Vec<Option<F>>>()?.get(index as usize)?.as_ref()
    }

    fn slab_mut<F: 'static>(&mut self, slab: u32) -> &mut Vec<Option<F>> {
        let slab: &mut dyn Any = &mut *self.slabs[slab as usize];
        slab.downcast_mut().expect("a slab is found by its own type")
    }
}
