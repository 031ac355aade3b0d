//! The mesh feature's jobs.

use stagger_framework::{
    Access, Bounds, Draw, Error, Feature, Frame, Graph, Phases, Prepare, Result, ShaderStages, SubmitNode, Update,
};

use super::buckets::Buckets;
use super::draw::Painter;
use super::instances::Instances;
use super::scene::Scene;
use super::{MeshPacket, Meshes, lock};
use crate::phases::{DepthPrepass, GBufferFill, Opaque, Transparent};

/// The vertex buffer slot of the index list.
const OBJECTS_SLOT: u32 = 1;

/// Draws the objects of one [`Meshes`]; see [`Meshes::feature`].
///
/// It registers [`Opaque`] and [`Transparent`], and also submits to the prepass, the G-buffer and
/// shadows in views that run them.
pub struct MeshFeature {
    /// `None` if another feature draws the collection.
    meshes: Option<Meshes>,
    scene: Scene,
    buckets: Buckets,
    instances: Instances,
}

impl MeshFeature {
    pub(super) fn new(meshes: &Meshes, is_first: bool) -> Self {
        Self {
            meshes: is_first.then(|| meshes.clone()),
            scene: Scene::default(),
            buckets: Buckets::default(),
            instances: Instances::default(),
        }
    }
}

impl Feature for MeshFeature {
    type Packet = MeshPacket;

    fn name(&self) -> &str {
        "meshes"
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Opaque>();
        phases.add::<Transparent>();
    }

    fn new_packet(&self) -> MeshPacket {
        MeshPacket { meshes: self.meshes.clone(), ..MeshPacket::default() }
    }

    fn update(&mut self, packet: &mut MeshPacket, frame: &mut Update<'_>) -> Result {
        if self.meshes.is_none() {
            return Err(Error::misuse("`Meshes::feature` was called before; each renderer needs its own `Meshes`"));
        }
        let mut outcome = self.scene.update(packet, frame.ring());
        for (material, bytes) in packet.parameters.drain(..) {
            match material.0.parameters.as_ref().map(lock).filter(|held| held.len() == bytes.len()) {
                Some(mut held) => held.copy_from_slice(&packet.bytes[bytes]),
                None => {
                    let problem = format_args!("{material:?} was not built with parameters of {} bytes", bytes.len());
                    outcome = outcome.and(Err(Error::misuse(problem)));
                }
            }
        }
        outcome
    }

    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.scene.bounds)
    }

    fn prepare(&mut self, _: &MeshPacket, frame: &mut Prepare<'_>) -> Result {
        self.buckets.prepare(&mut self.scene, frame)
    }

    fn passes(&mut self, _: &MeshPacket, graph: &mut Graph, frame: &Frame) -> Result {
        // Whether in view or not, so that the graph keeps its structure.
        for (image, _) in self.scene.batches.tracked.values().filter(|(image, _)| !image.is_static()) {
            let image = graph.import_image(image);
            graph.draws_read(&image, Access::Sampled, ShaderStages::Fragment);
            // That leaves out a camera that draws to the image. It may still see its own last picture,
            // except in an overlay, which has the target as its attachment.
            for view in frame.cameras() {
                if graph.target(view).is_same_image(&image) {
                    graph.view_reads::<DepthPrepass>(view, &image, Access::Sampled, ShaderStages::Fragment);
                    graph.view_reads::<GBufferFill>(view, &image, Access::Sampled, ShaderStages::Fragment);
                    graph.view_reads::<Opaque>(view, &image, Access::Sampled, ShaderStages::Fragment);
                    graph.view_reads::<Transparent>(view, &image, Access::Sampled, ShaderStages::Fragment);
                }
            }
        }
        self.instances.declare(graph, self.scene.keys.len(), self.scene.uploaded)
    }

    fn write(&self, _: &MeshPacket, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        let (Some(indices), Some(poses)) = (self.buckets.indices, self.buckets.poses) else { return Ok(()) };
        let (batches, keys) = (&self.scene.batches, &self.scene.keys);
        let mut painter = Painter::new(draw, self.instances.buffer()?, poses, self.instances.frame);
        if !draw.is_phase::<Transparent>() {
            draw.vertex_buffer(OBJECTS_SLOT, indices);
            return (run.iter().map(|node| &self.buckets.buckets[node.index() as usize])).try_for_each(|bucket| {
                painter.draw(draw, batches.get(bucket.key), bucket.key, bucket.instances.clone())
            });
        }

        for (index, node) in draw.vertex_data(OBJECTS_SLOT, run.len())?.iter_mut().zip(run) {
            *index = node.index();
        }
        let key = |node: &SubmitNode| keys[node.index() as usize].at_level(node.tag().into());
        let mut first = 0;
        for equal in run.chunk_by(|a, b| key(a) == key(b)) {
            let (key, end) = (key(&equal[0]), first + equal.len() as u32);
            painter.draw(draw, batches.get(key), key, first..end)?;
            first = end;
        }
        Ok(())
    }

    fn finish(&mut self, submitted: bool) {
        let moves = self.scene.finish(self.instances.finish(submitted));
        if let Some(meshes) = self.meshes.as_ref().filter(|_| moves.has_memory()) {
            lock(&meshes.0.spare_moves).push(moves);
        }
    }
}
