//! The retained objects, in flat arrays by index, and the moves that the GPU has yet to get.

use std::mem;

use glam::{Mat4, Vec3};
use stagger_framework::api::Ring;
use stagger_framework::{Bounds, ObjectEvent, ObjectId, Result, RingSlice};

use super::batches::{Batches, Key};
use super::moves::{Move, Moves, Rows, Transform, VOID, rows_of};
use super::object::{Change, Spawn};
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

/// A list of moves, and its length.
pub(super) type Uploaded = (RingSlice, u32);

#[derive(Default)]
pub(super) struct Scene {
    slots: Vec<Slot>,
    pub keys: Vec<Key>,
    pub bounds: Bounds,
    pub batches: Batches,
    /// The transforms of new objects, and moves from frames that were not submitted.
    due: Vec<Move<Rows>>,
    /// The packet's own lists, held until the frame ends.
    moves: Moves,
    /// The packet's general moves, its rigid ones and those that were due, in this frame's memory.
    pub uploaded: [Option<Uploaded>; 3],
    updates: u32,
}

impl Scene {
    /// Applies every change, whichever fails.
    pub fn update(&mut self, packet: &mut MeshPacket, mut ring: Option<&mut Ring>) -> Result {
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
        let applied = [
            self.apply(&mut moves.general, ring.as_deref_mut()),
            self.apply(&mut moves.rigid, ring.as_deref_mut()),
            self.apply(&mut due, ring),
        ];
        (self.moves, self.due) = (moves, due);
        self.uploaded = applied.map(|list| {
            list.unwrap_or_else(|error| {
                outcome = Err(error);
                None
            })
        });
        outcome
    }

    /// Returns the packet's lists, to be used again.
    pub fn finish(&mut self, uploaded: bool) -> Moves {
        if uploaded {
            self.due.clear();
            self.due.shrink_to(KEPT_MOVES);
        } else {
            self.due.extend_from_slice(&self.moves.general);
            self.due.extend(self.moves.rigid.iter().map(|record| record.to_rows()));
            self.due.retain(|record| record.index != VOID);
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
    fn apply<T: Transform>(&mut self, moves: &mut [Move<T>], ring: Option<&mut Ring>) -> Result<Option<Uploaded>> {
        let count = moves.len();
        // With no memory they are still applied, and stay due.
        let (uploaded, memory) = match ring.map(|ring| ring.allocate::<Move<T>>(count.max(1))) {
            Some(Ok((slice, memory))) => (Ok(Some((slice, count as u32))), memory),
            Some(Err(error)) => (Err(error), Default::default()),
            None => (Ok(None), Default::default()),
        };
        let mut copies = memory.iter_mut();
        let (slots, keys, now) = (&mut self.slots[..], &mut self.keys[..], self.updates);
        for record in moves.iter_mut().rev() {
            let index = record.index as usize;
            let (copy, held) = (copies.next(), *record);
            match slots.get_mut(index) {
                Some(slot) if slot.generation == held.generation && slot.moved != now => slot.moved = now,
                _ => {
                    copy.into_iter().chain([record]).for_each(|record| record.index = VOID);
                    continue;
                }
            }
            if let Some(copy) = copy {
                *copy = held;
            }
            let (key, transform) = (keys[index], held.transform);
            let (center, radius, mut is_mirrored) = transform.place(self.batches.spheres[key.batch()]);
            if key.has(Key::DEFORMS)
                && let Some(pose) = &mut self.batches.get_mut(key).pose
            {
                pose.transform = transform.rows();
                is_mirrored ^= pose.is_mirrored;
            }
            if key.is_mirrored() != is_mirrored {
                keys[index] = key.mirrored(is_mirrored);
            }
            self.bounds.set_sphere(index, center, radius);
        }
        uploaded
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
        self.due.push(Move::new(id, rows_of(placement.transform)));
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
        let (center, radius, is_mirrored) = Rows::place(&pose.transform.map(Into::into), sphere);
        self.keys[id.index()] = key.mirrored(is_mirrored != pose.is_mirrored);
        self.batches.spheres[key.batch()] = sphere;
        self.bounds.set_sphere(id.index(), center, radius);
        Ok(())
    }
}
