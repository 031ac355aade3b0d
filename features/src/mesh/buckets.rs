//! Prepare: sorts each view's visible objects into buckets, and submits a node for each bucket.

use std::ops::Range;

use glam::{Vec3, Vec4};
use stagger_framework::{FrameView, Phase, Prepare, Result, RingSlice, Visible};

use super::batches::{Batch, Key};
use super::draw::{Stage, sort_state};
use super::lengthen;
use super::scene::Scene;
use crate::phases::{DepthPrepass, GBufferFill, Opaque, Shadow, Transparent};

/// The index list has room for every object in this many views, so that a moving camera does not grow it.
const RESERVED_VIEWS: usize = 4;

/// One instanced draw, which all the solid phases of its view share.
pub(super) struct Bucket {
    pub key: Key,
    /// Its part of the index list.
    pub instances: Range<u32>,
}

#[derive(Default)]
pub(super) struct Buckets {
    /// Those of every view. A node's index is a place here, except in [`Transparent`], where it is an object.
    pub buckets: Vec<Bucket>,
    pub indices: Option<RingSlice>,
    pub poses: Option<RingSlice>,
    /// By bucket: first its objects, then where its next one goes. All zero between views.
    counts: Vec<u32>,
    /// One view's solid objects, each with its bucket.
    solid: Vec<[u32; 2]>,
    /// The index list is put together here, since scattered writes to a GPU's mapped memory are slow.
    sorted: Vec<u32>,
    /// The objects with a pose that any view sees.
    posed: Vec<Key>,
    lenses: Vec<Lens>,
}

/// How large things look to a camera.
#[derive(Clone, Copy)]
struct Lens {
    /// `None` if its rays are parallel.
    position: Option<Vec3>,
    zoom: f32,
}

impl Lens {
    fn new(view: &FrameView) -> Self {
        Self {
            position: (!view.is_orthographic()).then(|| view.position()),
            zoom: view.clip_from_view().y_axis.y.abs(),
        }
    }

    /// The share of its height that a sphere covers. Distance, unlike depth, holds as the camera turns.
    fn share(&self, center: Vec3, radius: f32) -> f32 {
        radius * self.zoom / self.position.map_or(1.0, |position| position.distance(center))
    }
}

impl Buckets {
    pub fn prepare(&mut self, scene: &mut Scene, frame: &mut Prepare<'_>) -> Result {
        let (objects, reserved_views) = (scene.keys.len(), frame.views().count().min(RESERVED_VIEWS));
        self.counts.resize(scene.batches.buckets(), 0);
        lengthen(&mut self.solid, objects, [0; 2]);
        self.buckets.clear();
        self.buckets.reserve(objects.min(scene.batches.levels * 2) * reserved_views);
        self.lenses.clear();
        self.lenses.extend(frame.views().filter(|view| view.is_camera()).map(Lens::new));
        let (mut pose_rows, mut poses) = (0, 0);
        scene.batches.for_each_pose(|pose| {
            pose.offset = pose_rows as u32;
            (pose_rows, poses) = (pose_rows + pose.data.len(), poses + 1);
        });
        self.posed.clear();
        self.posed.reserve(poses * frame.views().count());

        let visible: usize = frame.views().map(|view| frame.visible(view).count()).sum();
        let room = visible.max(objects * reserved_views);
        lengthen(&mut self.sorted, room, 0);
        let mut used = 0;
        for view in frame.views() {
            let first = self.buckets.len();
            let solid = self.count(scene, frame, view);
            used = self.scatter(first, solid, used);
            self.submit(scene, frame, view, first);
        }
        let (slice, indices) = frame.ring().allocate::<u32>(room)?;
        indices[..used].copy_from_slice(&self.sorted[..used]);
        self.indices = Some(slice);

        let (slice, rows) = frame.ring().allocate::<Vec4>(pose_rows)?;
        self.posed.sort_unstable_by_key(|key| key.0);
        self.posed.dedup();
        for pose in self.posed.iter().filter_map(|key| scene.batches.get(*key).pose.as_ref()) {
            rows[pose.offset as usize..][..pose.data.len()].copy_from_slice(&pose.data);
        }
        self.poses = Some(slice);
        Ok(())
    }

    /// Counts the solid objects of each bucket and returns their sum. Blended ones get their nodes here.
    fn count(&mut self, scene: &Scene, frame: &mut Prepare<'_>, view: &FrameView) -> usize {
        let visible = frame.visible(view);
        let mut blended = if view.has_phase::<Transparent>() { frame.phase::<Transparent>(view) } else { None };
        if let Some(nodes) = &mut blended {
            nodes.reserve(scene.batches.blended_objects);
        }
        // A shadow takes the finest level that any camera would, or a mesh would shade itself.
        let own = [Lens::new(view)];
        let lenses = if view.is_camera() || self.lenses.is_empty() { &own[..] } else { &self.lenses };
        let mut refine = |index: u32, mut key: Key| {
            let center = scene.bounds.center(index as usize);
            if key.has(Key::DEFORMS) {
                self.posed.push(key);
            }
            if key.has(Key::HAS_LEVELS) {
                let radius = scene.bounds.radius(index as usize);
                let share = lenses.iter().map(|lens| lens.share(center, radius)).fold(0.0, f32::max);
                let coarser = &scene.batches.get(key).mesh.0.levels[1..];
                key = key.at_level(coarser.iter().take_while(|(_, below)| share < *below).count());
            }
            if let Some(nodes) = blended.as_mut().filter(|_| key.has(Key::BLENDS)) {
                nodes.submit_tagged(index, key.level() as u16, view.depth_of(center), 0);
            }
            key
        };
        tally(visible, &scene.keys, &mut refine, (&mut self.counts, &mut self.solid), &mut self.buckets)
    }

    /// Lays out the buckets from `first` in the index list from `start`, and returns where they end.
    fn scatter(&mut self, first: usize, solid: usize, start: usize) -> usize {
        let (counts, sorted, mut end) = (&mut self.counts[..], &mut self.sorted[..], start as u32);
        for bucket in &mut self.buckets[first..] {
            bucket.instances = end..end + std::mem::replace(&mut counts[bucket.key.bucket()], end);
            end = bucket.instances.end;
        }
        for &[index, bucket] in &self.solid[..solid] {
            let next = &mut counts[bucket as usize];
            sorted[*next as usize] = index;
            *next += 1;
        }
        self.buckets[first..].iter().for_each(|bucket| counts[bucket.key.bucket()] = 0);
        end as usize
    }

    fn submit(&self, scene: &Scene, frame: &mut Prepare<'_>, view: &FrameView, first: usize) {
        let is_deferred = view.has_phase::<GBufferFill>();
        let fills = |batch: &Batch| is_deferred && batch.material.0.shader.gbuffer.is_some();
        let mut list = List { scene, frame, view, buckets: &self.buckets, first };
        list.submit::<DepthPrepass>(Stage::Prepass, |_| true);
        list.submit::<GBufferFill>(Stage::GBuffer, fills);
        list.submit::<Opaque>(Stage::Forward, |batch| !fills(batch));
        list.submit::<Shadow>(Stage::Shadow, |batch| batch.casts_shadow);
    }
}

/// The loop over every visible object, kept apart from `refine` so that it stays in registers.
#[inline(never)]
fn tally(
    visible: &Visible,
    keys: &[Key],
    refine: &mut impl FnMut(u32, Key) -> Key,
    (counts, solid): (&mut [u32], &mut [[u32; 2]]),
    buckets: &mut Vec<Bucket>,
) -> usize {
    let mut length = 0;
    visible.for_each(|index| {
        let mut key = keys[index as usize];
        if key.has(Key::HAS_LEVELS | Key::BLENDS | Key::DEFORMS) {
            key = aside(|| refine(index, key));
            if key.has(Key::BLENDS) {
                return;
            }
        }
        let count = &mut counts[key.bucket()];
        *count += 1;
        if *count == 1 {
            aside(|| buckets.push(Bucket { key, instances: 0..0 }));
        }
        solid[length] = [index, key.bucket() as u32];
        length += 1;
    });
    length
}

#[cold]
#[inline(never)]
fn aside<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// One view's buckets, on their way to its phases.
struct List<'a, 'f> {
    scene: &'a Scene,
    frame: &'a mut Prepare<'f>,
    view: &'a FrameView,
    buckets: &'a [Bucket],
    first: usize,
}

impl List<'_, '_> {
    fn submit<P: Phase>(&mut self, stage: Stage, takes: impl Fn(&Batch) -> bool) {
        let Some(mut nodes) = self.view.has_phase::<P>().then(|| self.frame.phase::<P>(self.view)).flatten() else {
            return;
        };
        nodes.reserve(self.scene.keys.len().min(self.scene.batches.levels * 2));
        for (index, bucket) in self.buckets.iter().enumerate().skip(self.first) {
            let batch = self.scene.batches.get(bucket.key);
            if takes(batch) {
                nodes.submit(index as u32, 0.0, sort_state(batch, bucket.key, stage));
            }
        }
    }
}
