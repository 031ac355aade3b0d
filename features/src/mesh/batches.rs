//! Batches: the objects that one draw can serve.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::Vec4;
use stagger_framework::Image;

use super::geometry::Geometry;
use super::pose::ObjectPose;
use super::{Material, Mesh};
use crate::model::AlphaMode;

/// All that prepare needs to know of an object. The low bits are its *bucket*: whether it is
/// mirrored, its level of detail, and its batch. The high bits send it off the fast path.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Key(pub u32);

impl Key {
    pub const BUCKETS_PER_BATCH: usize = 16;
    pub const VACANT: Self = Self(!0);
    pub const HAS_LEVELS: u32 = 1 << 29;
    pub const BLENDS: u32 = 1 << 30;
    pub const DEFORMS: u32 = 1 << 31;

    #[inline]
    pub fn has(self, flags: u32) -> bool {
        self.0 & flags != 0
    }

    #[inline]
    pub fn bucket(self) -> usize {
        (self.0 & (Self::HAS_LEVELS - 1)) as usize
    }

    #[inline]
    pub fn batch(self) -> usize {
        self.bucket() / Self::BUCKETS_PER_BATCH
    }

    #[inline]
    pub fn level(self) -> usize {
        (self.0 as usize >> 1) & 7
    }

    /// An object's own key is at level 0.
    #[inline]
    pub fn at_level(self, level: usize) -> Self {
        Self(self.0 | (level as u32) << 1)
    }

    #[inline]
    pub fn is_mirrored(self) -> bool {
        self.has(1)
    }

    #[inline]
    pub fn mirrored(self, is_mirrored: bool) -> Self {
        Self(self.0 & !1 | u32::from(is_mirrored))
    }
}

pub(super) struct Batch {
    pub mesh: Mesh,
    pub material: Material,
    pub casts_shadow: bool,
    /// An object that deforms has a batch to itself.
    pub pose: Option<Box<ObjectPose>>,
    objects: u32,
}

impl Batch {
    #[inline]
    pub fn geometry(&self, key: Key) -> &Geometry {
        &self.mesh.0.levels[key.level()].0
    }

    fn identity(&self) -> Identity {
        identity(&self.mesh, &self.material, self.casts_shadow)
    }
}

/// The addresses of a mesh and a material, which their batch keeps alive, and whether it casts a shadow.
type Identity = (usize, usize, bool);

fn identity(mesh: &Mesh, material: &Material, casts_shadow: bool) -> Identity {
    (Arc::as_ptr(&mesh.0).addr(), Arc::as_ptr(&material.0).addr(), casts_shadow)
}

#[derive(Default)]
pub(super) struct Batches {
    batches: Vec<Option<Batch>>,
    vacant: Vec<usize>,
    shared: HashMap<Identity, usize>,
    /// By batch, the sphere around its mesh. It stands apart because every move reads it.
    pub spheres: Vec<Vec4>,
    /// The batches that have a pose.
    posed: Vec<usize>,
    /// The images that the game gave to materials, by id, with their uses. A graph may track any of them.
    pub tracked: BTreeMap<u64, (Image, u32)>,
    /// The levels of all batches together.
    pub levels: usize,
    pub blended_objects: usize,
}

impl Batches {
    #[inline]
    pub fn get(&self, key: Key) -> &Batch {
        self.batches[key.batch()].as_ref().expect("an object keeps its batch")
    }

    pub fn get_mut(&mut self, key: Key) -> &mut Batch {
        self.batches[key.batch()].as_mut().expect("an object keeps its batch")
    }

    pub fn buckets(&self) -> usize {
        self.batches.len() * Key::BUCKETS_PER_BATCH
    }

    /// Adds an object.
    pub fn join(&mut self, mesh: Mesh, material: Material, casts_shadow: bool) -> Key {
        let flags = [
            (mesh.0.levels.len() > 1, Key::HAS_LEVELS),
            (material.0.alpha_mode == AlphaMode::Blend, Key::BLENDS),
            (mesh.deforms(), Key::DEFORMS),
        ];
        let flags: u32 = flags.into_iter().filter(|(holds, _)| *holds).map(|(_, flag)| flag).sum();
        let index = match self.shared.get(&identity(&mesh, &material, casts_shadow)) {
            Some(index) => *index,
            None => {
                let pose = mesh.deforms().then(|| Box::new(ObjectPose::new(&mesh)));
                self.open(Batch { mesh, material, casts_shadow, pose, objects: 0 })
            }
        };
        let key = Key((index * Key::BUCKETS_PER_BATCH) as u32 | flags);
        self.get_mut(key).objects += 1;
        self.blended_objects += usize::from(key.has(Key::BLENDS));
        key
    }

    /// Takes an object out, and with the last one its batch.
    pub fn leave(&mut self, key: Key) {
        self.blended_objects -= usize::from(key.has(Key::BLENDS));
        self.get_mut(key).objects -= 1;
        let Some(batch) = self.batches[key.batch()].take_if(|batch| batch.objects == 0) else { return };
        self.vacant.push(key.batch());
        self.levels -= batch.mesh.0.levels.len();
        self.shared.remove(&batch.identity());
        for image in &batch.material.0.tracked {
            self.tracked.entry(image.id()).and_modify(|(_, uses)| *uses -= 1);
            if self.tracked.get(&image.id()).is_some_and(|(_, uses)| *uses == 0) {
                self.tracked.remove(&image.id());
            }
        }
    }

    /// Moves an object to the batch for another material or shadow, and keeps its pose.
    pub fn rejoin(&mut self, key: Key, material: Option<Material>, casts_shadow: Option<bool>) -> Key {
        let old = self.get_mut(key);
        let (mesh, pose) = (old.mesh.clone(), old.pose.take());
        let material = material.unwrap_or_else(|| old.material.clone());
        let casts_shadow = casts_shadow.unwrap_or(old.casts_shadow);
        let new = self.join(mesh, material, casts_shadow);
        self.get_mut(new).pose = pose;
        self.spheres[new.batch()] = self.spheres[key.batch()];
        self.leave(key);
        new.mirrored(key.is_mirrored())
    }

    /// Visits every pose.
    pub fn for_each_pose(&mut self, mut visit: impl FnMut(&mut ObjectPose)) {
        // Batches that have closed leave the list here, which spares `leave` a search.
        self.posed.sort_unstable();
        self.posed.dedup();
        self.posed.retain(|index| {
            self.batches[*index].as_mut().and_then(|batch| batch.pose.as_deref_mut()).map(&mut visit).is_some()
        });
    }

    fn open(&mut self, batch: Batch) -> usize {
        let index = self.vacant.pop().unwrap_or_else(|| {
            self.batches.push(None);
            self.spheres.push(Vec4::NAN);
            self.batches.len() - 1
        });
        if batch.pose.is_some() {
            self.posed.push(index);
        } else {
            self.shared.insert(batch.identity(), index);
        }
        for image in &batch.material.0.tracked {
            self.tracked.entry(image.id()).or_insert_with(|| (image.clone(), 0)).1 += 1;
        }
        self.levels += batch.mesh.0.levels.len();
        self.spheres[index] = batch.mesh.0.sphere;
        self.batches[index] = Some(batch);
        index
    }
}
