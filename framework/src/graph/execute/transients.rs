//! The memory and the objects behind transient resources, shared by all of a graph's plans.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use stagger_api::{Device, MemoryHeap, MemoryNeeds, Result};

use super::plans::{CachedPlan, Placed};
use crate::graph::declaration::{Declaration, Object, Shape};

#[derive(Default)]
pub(super) struct Transients {
    /// With their ids. Heap `i` of every plan is heap `i` here.
    heaps: Vec<Option<(u64, MemoryHeap)>>,
    /// By shape, heap id, offset and the hash of the name, so that a new plan reuses what has not moved.
    objects: FxHashMap<(Shape, u64, u64, u64), Object>,
    last_id: u64,
}

fn serves(heap: MemoryNeeds, needs: &MemoryNeeds) -> bool {
    heap.size >= needs.size && heap.alignment >= needs.alignment && heap.memory_types & !needs.memory_types == 0
}

impl Transients {
    /// Gives the first plan its objects, if it has none.
    pub fn place(&mut self, device: &Device, declared: &Declaration, plans: &mut [CachedPlan]) -> Result {
        if plans[0].placed.is_some() {
            return Ok(());
        }
        let wanted = plans[0].plan.memory.heaps.clone();
        self.heaps.resize(self.heaps.len().max(wanted.len()), None);
        let mut heap_ids = Vec::new();
        for (index, needs) in wanted.iter().enumerate() {
            if !needs.dedicated && self.heaps[index].as_ref().is_none_or(|(_, heap)| !serves(heap.needs(), needs)) {
                self.release_heap(index, plans);
                self.heaps[index] = Some((self.new_id(), device.create_heap("transients", *needs)?));
            }
            heap_ids.push(match &self.heaps[index] {
                Some((id, _)) if !needs.dedicated => *id,
                _ => self.new_id(),
            });
        }

        let cached = &mut plans[0];
        let mut objects = Vec::with_capacity(cached.shapes.len());
        for (index, placement) in (0..).zip(&cached.plan.memory.placements) {
            let Some(placement) = placement else {
                objects.push(None);
                continue;
            };
            let (heap, shape, name) =
                (placement.heap as usize, cached.shapes[index as usize], declared.resource_name(index));
            let key = (shape, heap_ids[heap], placement.offset, FxBuildHasher.hash_one(name));
            if let Some(object) = self.objects.get(&key) {
                objects.push(Some(object.clone()));
                continue;
            }
            let place =
                self.heaps[heap].as_ref().filter(|_| !wanted[heap].dedicated).map(|(_, heap)| (heap, placement.offset));
            let object = match shape {
                Shape::Image(desc) => Object::Image(device.place_image(name, &desc, place)?),
                Shape::Buffer(size) => Object::Buffer(device.place_buffer(name, size, place)?),
            };
            self.objects.insert(key, object.clone());
            objects.push(Some(object));
        }
        cached.placed = Some(Placed { id: self.new_id(), heap_ids, objects });
        Ok(())
    }

    /// After plans were dropped: gives back their objects, and heaps much larger than the rest need.
    pub fn trim(&mut self, plans: &mut [CachedPlan]) {
        for index in 0..self.heaps.len() {
            let needs =
                plans.iter().filter_map(|cached| cached.plan.memory.heaps.get(index)).filter(|needs| !needs.dedicated);
            let most = needs.map(|needs| needs.size).max().unwrap_or(0);
            if self.heaps[index].as_ref().is_some_and(|(_, heap)| heap.needs().size > most + most / 8) {
                self.release_heap(index, plans);
            }
        }
        self.objects.retain(|_, object| object.is_shared());
    }

    fn release_heap(&mut self, index: usize, plans: &mut [CachedPlan]) {
        if let Some((id, _)) = self.heaps[index].take() {
            for cached in plans {
                cached.placed.take_if(|placed| placed.heap_ids.contains(&id));
            }
            self.objects.retain(|(_, heap, ..), _| *heap != id);
        }
    }

    fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}
