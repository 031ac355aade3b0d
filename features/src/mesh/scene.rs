//! The retained objects, in flat arrays by index, and the moves that the GPU has yet to get.

use std::mem;
use std::slice::IterMut;

use glam::{Mat4, Vec3, Vec3A, Vec4, Vec4Swizzles};
use stagger_framework::api::Ring;
use stagger_framework::{Bounds, ObjectEvent, ObjectId, Result, RingSlice};

use super::batches::{Batches, Key};
use super::object::{Change, Spawn};
use super::packet::Move;
use super::{MeshPacket, lengthen};

/// A list of moves that are due keeps room for this many when it is emptied.
const KEPT_MOVES: usize = 4096;

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Zero while it is vacant.
    generation: u32,
    /// The last update that moved it.
    moved: u32,
}

#[derive(Default)]
pub(super) struct Scene {
    slots: Vec<Slot>,
    pub keys: Vec<Key>,
    pub bounds: Bounds,
    pub batches: Batches,
    /// The transforms of new objects, and moves from frames that were not submitted.
    due: Vec<Move>,
    /// The packet's own list, held until the frame ends.
    moves: Vec<Move>,
    /// Both lists in this frame's memory, and their length.
    pub uploaded: Option<(RingSlice, usize)>,
    updates: u32,
}

impl Scene {
    /// Applies every change, whichever fails.
    pub fn update(&mut self, packet: &mut MeshPacket, ring: Option<&mut Ring>) -> Result {
        let mut outcome = Ok(());
        for event in packet.events.drain(..) {
            match event {
                ObjectEvent::Spawned(id, change) | ObjectEvent::Replaced(id, change) => {
                    outcome = outcome.and(self.change(id, change));
                }
                ObjectEvent::Despawned(id) => self.despawn(id),
            }
        }
        for (id, joints, weights) in packet.poses.drain(..) {
            outcome = outcome.and(self.set_pose(id, &packet.joints[joints], &packet.weights[weights]));
        }

        self.updates = self.updates.checked_add(1).unwrap_or_else(|| {
            self.slots.iter_mut().for_each(|slot| slot.moved = 0);
            1
        });
        let (mut moves, mut due) = (mem::take(&mut packet.moves), mem::take(&mut self.due));
        let count = moves.len() + due.len();
        let memory = ring.map(|ring| ring.allocate::<Move>(count.max(1))).transpose();
        let (memory, failure) = memory.map_or_else(|error| (None, Err(error)), |memory| (memory, Ok(())));
        self.uploaded = memory.as_ref().map(|(slice, _)| (*slice, count));
        let mut copies = memory.map(|(_, copies)| copies).unwrap_or_default().iter_mut();
        self.apply(&mut moves, &mut copies);
        self.apply(&mut due, &mut copies);
        (self.moves, self.due) = (moves, due);
        outcome.and(failure)
    }

    /// Returns the packet's list, to be used again.
    pub fn finish(&mut self, uploaded: bool) -> Vec<Move> {
        if uploaded {
            self.due.clear();
            self.due.shrink_to(KEPT_MOVES);
        } else {
            self.due.extend_from_slice(&self.moves);
            self.due.retain(|record| record.index != Move::VOID);
        }
        self.batches.for_each_pose(|pose| {
            if uploaded {
                pose.settle();
            }
        });
        mem::take(&mut self.moves)
    }

    /// Goes from the last move to the first, and voids each that is stale or replaced. They are
    /// copied for the GPU in the same loop, whose arithmetic hides the wait for memory.
    fn apply(&mut self, moves: &mut [Move], copies: &mut IterMut<'_, Move>) {
        let (slots, keys, now) = (&mut self.slots[..], &mut self.keys[..], self.updates);
        for record in moves.iter_mut().rev() {
            let index = record.index as usize;
            match slots.get_mut(index) {
                Some(slot) if slot.generation == record.generation && slot.moved != now => slot.moved = now,
                _ => record.index = Move::VOID,
            }
            if let Some(copy) = copies.next() {
                *copy = *record;
            }
            if record.index == Move::VOID {
                continue;
            }
            let (key, transform) = (keys[index], record.rows.map(Vec4::from));
            let (center, radius, mut is_mirrored) = place(transform, self.batches.spheres[key.batch()]);
            if key.has(Key::DEFORMS)
                && let Some(pose) = &mut self.batches.get_mut(key).pose
            {
                pose.transform = transform;
                is_mirrored ^= pose.is_mirrored;
            }
            keys[index] = key.mirrored(is_mirrored);
            self.bounds.set_sphere(index, center, radius);
        }
    }

    fn key(&self, id: ObjectId) -> Option<Key> {
        self.slots.get(id.index()).filter(|slot| slot.generation == id.generation()).map(|_| self.keys[id.index()])
    }

    fn change(&mut self, id: ObjectId, change: Change) -> Result {
        match (change, self.key(id)) {
            (Change::Spawn(spawn), _) => self.spawn(id, spawn),
            (Change::Material(material), Some(key)) => {
                self.keys[id.index()] = self.batches.rejoin(key, Some(material), None);
            }
            (Change::Shadow(casts), Some(key)) => self.keys[id.index()] = self.batches.rejoin(key, None, Some(casts)),
            (Change::Layers(layers), Some(_)) => self.bounds.set_layers(id.index(), layers),
            (Change::Pose(joints, weights), _) => return self.set_pose(id, &joints, &weights),
            (_, None) => {}
        }
        Ok(())
    }

    fn spawn(&mut self, id: ObjectId, Spawn { mesh, material, placement }: Spawn) {
        let index = id.index();
        lengthen(&mut self.slots, index + 1, Slot::default());
        lengthen(&mut self.keys, index + 1, Key::VACANT);
        self.slots[index].generation = id.generation();
        self.keys[index] = self.batches.join(mesh, material, placement.casts_shadow);
        self.bounds.set(index, Vec3::NAN, f32::NAN, placement.layers);
        self.due.push(Move::new(id, placement.transform));
    }

    fn despawn(&mut self, id: ObjectId) {
        if let Some(key) = self.key(id) {
            self.batches.leave(key);
            self.bounds.remove(id.index());
            (self.slots[id.index()].generation, self.keys[id.index()]) = (0, Key::VACANT);
        }
    }

    fn set_pose(&mut self, id: ObjectId, joints: &[Mat4], weights: &[f32]) -> Result {
        let Some(key) = self.key(id) else { return Ok(()) };
        let batch = self.batches.get_mut(key);
        let Some(pose) = &mut batch.pose else { return Ok(()) };
        let sphere = pose.set(&batch.mesh, joints, weights)?;
        let (center, radius, is_mirrored) = place(pose.transform, sphere);
        self.keys[id.index()] = key.mirrored(is_mirrored != pose.is_mirrored);
        self.batches.spheres[key.batch()] = sphere;
        self.bounds.set_sphere(id.index(), center, radius);
        Ok(())
    }
}

/// A sphere around `sphere` after a transform, and whether the transform mirrors. If anything is
/// not finite, the radius is NaN or the centre not finite, which culling rejects.
#[inline]
fn place([x, y, z]: [Vec4; 3], sphere: Vec4) -> (Vec3, f32, bool) {
    let point = sphere.with_w(1.0);
    let center = Vec3::new(x.dot(point), y.dot(point), z.dot(point));
    // The greatest stretch is bounded by the row sums of the columns' dot products: exactly without
    // shear, and safely with it, where the longest column would fall short.
    let lengths = x * x + y * y + z * z;
    let shear = (x * x.yzxw() + y * y.yzxw() + z * z.yzxw()).abs();
    let radius = sphere.w * Vec3A::from_vec4(lengths + shear + shear.zxyw()).max_element().sqrt();
    let [x, y, z] = [x, y, z].map(Vec3A::from_vec4);
    (center, radius + 0.0 * radius, x.dot(y.cross(z)) < 0.0)
}

#[cfg(test)]
mod tests {
    use glam::Affine3A;

    use super::*;

    #[test]
    fn a_placed_sphere_holds_the_transformed_one_even_under_shear() {
        let mut rng = fastrand::Rng::with_seed(3);
        let mut number = || rng.f32() * 4.0 - 2.0;
        for _ in 0..200 {
            let transform = Affine3A::from_cols_array(&std::array::from_fn(|_| number()));
            let local = Vec3::new(number(), number(), number());
            let (center, radius, is_mirrored) = place(crate::mesh::rows(transform), local.extend(0.5));
            assert_eq!(is_mirrored, transform.matrix3.determinant() < 0.0);
            for _ in 0..50 {
                let point = local + Vec3::new(number(), number(), number()).normalize() * 0.5;
                assert!(transform.transform_point3(point).distance(center) <= radius * 1.001);
            }
        }
    }

    #[test]
    fn without_shear_the_radius_grows_by_the_greatest_scale() {
        let transform = Affine3A::from_rotation_x(0.7) * Affine3A::from_scale(Vec3::new(1.0, -3.0, 2.0));
        let (_, radius, _) = place(crate::mesh::rows(transform), Vec4::W * 2.0);
        assert!((radius - 6.0).abs() < 1e-4, "{radius}");
    }
}
