//! Culls, submits and draws sprites.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use stagger_framework::{
    Access, Blend, Depth, Draw, Feature, Frame, FrameView, Graph, ObjectEvent, ObjectTable, Objects, Phase, Phases,
    Prepare, RasterDesc, Result, SamplerDesc, ShaderStages, SubmitNode, Update, vk,
};

use super::atlas::Texture;
use super::order::LayerOrder;
use super::quad::Quad;
use super::{Alpha, SpritePacket};
use crate::phases::{Overlay, Transparent};
use crate::shaders::{SPRITE_FRAG, SPRITE_VERT, sprite_frag};

static PIPELINE: RasterDesc = RasterDesc::new(&SPRITE_VERT, &SPRITE_FRAG)
    .vertex_layouts(&[Quad::LAYOUT])
    .topology(vk::PrimitiveTopology::TRIANGLE_STRIP)
    .blend(Blend::Premultiplied);

/// Draws [`Sprite`](super::Sprite)s: those in the world in [`Transparent`], and those on the screen in [`Overlay`].
pub struct SpriteFeature {
    source: Objects<Texture>,
    textures: ObjectTable<Slot>,
    order: LayerOrder,
    /// Where this frame shows images that the graph tracks.
    showings: Vec<Showing>,
}

struct Slot {
    texture: Texture,
    /// Whether the list being prepared has a sprite of it.
    is_shown: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct Showing {
    texture: usize,
    view: usize,
    on_screen: bool,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Batch {
    viewport: [f32; 2],
    texel: Vec2,
    straight_alpha: u32,
}

impl Texture {
    fn is_tracked(&self) -> bool {
        !self.image.is_static()
    }
}

impl SpriteFeature {
    pub(super) fn new(source: Objects<Texture>) -> Self {
        Self { source, textures: ObjectTable::default(), order: LayerOrder::default(), showings: Vec::new() }
    }

    /// Submits the sprites in the world, or those on the screen, for which `depth_if_seen` has a depth.
    fn submit<P: Phase>(
        &mut self,
        packet: &SpritePacket,
        frame: &mut Prepare<'_>,
        (view, on_screen): (&FrameView, bool),
        depth_if_seen: impl Fn(&Quad, f32) -> Option<f32>,
    ) {
        let (indices, layers) = (self.order.indices(on_screen), view.layers());
        let Some(mut nodes) = frame.phase::<P>(view).filter(|_| !indices.is_empty()) else { return };
        nodes.reserve(indices.len());
        for &index in indices {
            let (quad, routing) = (&packet.quads[index as usize], &packet.routings[index as usize]);
            let radius = quad.radius();
            if routing.view_layers & layers != 0
                && radius.is_finite()
                && let Some(depth) = depth_if_seen(quad, radius)
                && let Some(slot) = self.textures.get_mut(routing.atlas)
            {
                slot.is_shown = true;
                nodes.submit_tagged(
                    index,
                    routing.atlas.index() as u16,
                    depth,
                    routing.layer.abs_diff(i16::MIN).into(),
                );
            }
        }
        for (id, slot) in self.textures.iter_mut() {
            if std::mem::take(&mut slot.is_shown) && slot.texture.is_tracked() {
                self.showings.push(Showing { texture: id.index(), view: view.index(), on_screen });
            }
        }
    }
}

impl Feature for SpriteFeature {
    type Packet = SpritePacket;

    fn name(&self) -> &str {
        "sprite"
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Transparent>();
        phases.add::<Overlay>();
    }

    fn new_packet(&self) -> SpritePacket {
        SpritePacket { textures: self.source.clone(), ..Default::default() }
    }

    fn update(&mut self, packet: &mut SpritePacket, _: &mut Update<'_>) -> Result {
        for event in packet.texture_events.drain(..) {
            match event {
                ObjectEvent::Spawned(id, texture) | ObjectEvent::Replaced(id, texture) => {
                    self.textures.insert(id, Slot { texture, is_shown: false })
                }
                ObjectEvent::Despawned(id) => self.textures.remove(id),
            };
        }
        self.showings.clear();
        Ok(())
    }

    fn prepare(&mut self, packet: &SpritePacket, frame: &mut Prepare<'_>) -> Result {
        self.order.sort(&packet.routings);
        for view in frame.views() {
            self.submit::<Transparent>(packet, frame, (view, false), |quad, radius| {
                view.frustum().intersects_sphere(quad.position, radius).then(|| view.depth_of(quad.position))
            });
            let middle = Vec2::from(view.size().to_f32()) / 2.0;
            self.submit::<Overlay>(packet, frame, (view, true), |quad, radius| {
                (quad.position.truncate() - middle).abs().cmple(middle + radius).all().then_some(0.0)
            });
        }
        Ok(())
    }

    fn passes(&mut self, _: &SpritePacket, graph: &mut Graph, frame: &Frame) -> Result {
        self.showings.retain(|showing| {
            let Some(slot) = self.textures.at(showing.texture) else { return false };
            let (view, image) = (&frame.views()[showing.view], graph.import_image(&slot.texture.image));
            if !showing.on_screen {
                graph.view_reads::<Transparent>(view, &image, Access::Sampled, ShaderStages::Fragment);
            } else if view.is_camera() && graph.target(view).is_same_image(&image) {
                // An overlay cannot sample the image that it is drawn onto.
                return false;
            } else {
                graph.view_reads::<Overlay>(view, &image, Access::Sampled, ShaderStages::Fragment);
            }
            true
        });
        Ok(())
    }

    fn write(&self, packet: &SpritePacket, run: &[SubmitNode], draw: &mut Draw<'_, '_>) -> Result {
        for (instance, node) in draw.vertex_data(0, run.len())?.iter_mut().zip(run) {
            *instance = packet.quads[node.index() as usize];
        }
        let (view, on_screen) = (draw.view(), draw.is_phase::<Overlay>());
        draw.pipeline(&PIPELINE.depth(if on_screen { Depth::Ignore } else { Depth::Test }));

        let mut instances = 0..0;
        for nodes in run.chunk_by(|first, second| first.tag() == second.tag()) {
            instances = instances.end..instances.end + nodes.len() as u32;
            let showing = Showing { texture: nodes[0].tag().into(), view: view.index(), on_screen };
            let Some(Slot { texture, .. }) = self.textures.at(showing.texture) else { continue };
            if texture.is_tracked() && !self.showings.contains(&showing) {
                continue;
            }
            let batch = Batch {
                viewport: view.size().to_f32(),
                texel: Vec2::from(texture.image.size().to_f32()).recip(),
                straight_alpha: (texture.alpha == Alpha::Straight).into(),
            };
            draw.bind_texture(1, sprite_frag::ATLAS, &texture.image, SamplerDesc::LINEAR)
                .push(&batch)
                .draw(0..4, instances.clone())?;
        }
        Ok(())
    }
}
