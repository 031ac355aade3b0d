//! The render thread's side of cloth.

use stagger_framework::{
    Access, Bounds, BufferHandle, Draw, Error, Feature, Format, Frame, Graph, Image, ImageDesc, ObjectEvent, ObjectId,
    ObjectTable, Prepare, Result, ShaderStages, SubmitNode, Update,
};

use super::body::Body;
use super::detail::Ranking;
use super::gpu::particle_bytes;
use super::positions::Request;
use super::solver::Solver;
use super::{ClothPacket, Link, draw};

/// Simulates and draws the cloths of one [`Cloths`](super::Cloths).
pub struct ClothFeature {
    link: Link,
    full_detail: usize,
    bodies: ObjectTable<Body>,
    bounds: Bounds,
    ranking: Ranking,
    solver: Solver,
    requests: Vec<Request>,
    /// From the frame's passes until it ends.
    particles: Option<BufferHandle>,
    white: Option<Image>,
}

impl ClothFeature {
    pub(super) fn new(link: Link) -> Self {
        Self {
            link,
            full_detail: 8,
            bodies: ObjectTable::default(),
            bounds: Bounds::default(),
            ranking: Ranking::default(),
            solver: Solver::default(),
            requests: Vec::new(),
            particles: None,
            white: None,
        }
    }

    /// Gives full detail to this many cloths, 8 by default: those with the greatest size on screen
    /// times priority. The rest take half as many substeps.
    #[must_use]
    pub fn full_detail(mut self, count: usize) -> Self {
        self.set_full_detail(count);
        self
    }

    /// Changes [`ClothFeature::full_detail`] in a running renderer, through `Renderer::with_feature`.
    pub fn set_full_detail(&mut self, count: usize) {
        self.full_detail = count;
    }

    /// Whether the cloth had full detail in the last frame.
    pub fn has_full_detail(&self, cloth: ObjectId) -> bool {
        self.bodies.get(cloth).is_some_and(|body| body.has_full_detail)
    }
}

impl Feature for ClothFeature {
    type Packet = ClothPacket;

    fn name(&self) -> &str {
        "cloth"
    }

    fn new_packet(&self) -> ClothPacket {
        ClothPacket::new(self.link.clone())
    }

    fn update(&mut self, packet: &mut ClothPacket, _: &mut Update<'_>) -> Result {
        for event in packet.events.drain(..) {
            match event {
                ObjectEvent::Spawned(id, weave) | ObjectEvent::Replaced(id, weave) => {
                    self.bodies.insert(id, Body::new(weave));
                }
                ObjectEvent::Despawned(id) => {
                    self.bodies.remove(id);
                    self.bounds.remove(id.index());
                }
            }
        }
        self.requests.append(&mut packet.requests);
        self.requests.retain(|request| {
            let is_alive = self.bodies.get(request.cloth).is_some();
            if !is_alive {
                request.answer(Err(Error::misuse("the cloth was dropped before its positions were read")));
            }
            is_alive
        });
        if self.bodies.is_empty() {
            self.solver.release();
        } else {
            self.solver.advance(packet.time_step);
        }

        // A bad value fails the frame, but only after every good change has been kept.
        let mut outcome = packet.check();
        for (id, change) in &packet.changes {
            outcome = outcome.and(self.bodies.get_mut(*id).map_or(Ok(()), |body| body.apply(*change)));
        }
        outcome?;
        for (id, body) in self.bodies.iter_mut() {
            body.place_pins();
            let (center, radius) = body.bounds(&packet.colliders, |_| {});
            self.bounds.set(id.index(), center, radius, body.weave.sheet.layers);
        }
        Ok(())
    }

    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.bounds)
    }

    fn prepare(&mut self, _: &ClothPacket, frame: &mut Prepare<'_>) -> Result {
        self.ranking.assign(&mut self.bodies, frame, self.full_detail);
        for view in frame.views() {
            draw::submit(&self.bodies, frame, view);
        }
        Ok(())
    }

    fn passes(&mut self, packet: &ClothPacket, graph: &mut Graph, _: &Frame) -> Result {
        if self.bodies.is_empty() {
            return Ok(());
        }
        if self.white.is_none() {
            let desc = ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM);
            self.white = Some(graph.device().create_texture("plain cloth", &desc, &[u8::MAX; 4])?);
        }
        let particles = self.solver.declare(&mut self.bodies, packet, graph)?;
        graph.draws_read(&particles, Access::Vertex, ShaderStages::Vertex);
        // A texture that a graph has copied from is no longer static.
        let textures = self.bodies.iter().filter_map(|(_, body)| body.weave.sheet.texture.as_ref());
        for texture in textures.filter(|texture| !texture.is_static()) {
            let texture = graph.import_image(texture);
            graph.draws_read(&texture, Access::Sampled, ShaderStages::Fragment);
        }
        for request in &mut self.requests {
            if let Some(body) = self.bodies.get(request.cloth) {
                let bytes = particle_bytes(body.first_particle, body.weave.sheet.particles());
                request.copy = Some(graph.read_buffer(&particles.slice(bytes))?);
            }
        }
        self.particles = Some(particles);
        Ok(())
    }

    fn write(&self, _: &ClothPacket, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        let (Some(particles), Some(white)) = (&self.particles, &self.white) else { return Ok(()) };
        let mut bodies = run.iter().filter_map(|node| self.bodies.at(node.index() as usize));
        bodies.try_for_each(|body| draw::draw(body, particles, white, draw))
    }

    fn finish(&mut self, submitted: bool) {
        let simulated = self.particles.take().is_some() && submitted;
        if simulated {
            self.solver.commit(&mut self.bodies);
        }
        self.requests.retain_mut(|request| {
            let copy = request.copy.take().filter(|_| simulated);
            copy.map(|copy| request.answer(Ok(copy))).is_none()
        });
    }
}
