//! A feature with retained objects, culling, a render resource and a compute pass of its own.

use stagger_framework::glam::Vec3;
use stagger_framework::{
    Access, Bounds, BufferHandle, Device, Draw, Feature, Format, Frame, Graph, ImageDesc, ObjectEvent, ObjectTable,
    Objects, Order, Phase, Phases, Prepare, RasterDesc, Renderer, Result, ShaderStages, Size, SubmitNode, Update, View,
    read_image, vk,
};

use crate::shaders::{COLOR_FRAG, FOUNTAIN_VERT, RIPPLE_COMP, fountain_vert, ripple_comp};

const JETS: u32 = 32;

static PIPELINE: RasterDesc =
    RasterDesc::new(&FOUNTAIN_VERT, &COLOR_FRAG).topology(vk::PrimitiveTopology::TRIANGLE_STRIP);

/// The phase that fountains are drawn in.
pub struct Water;

impl Phase for Water {
    const ORDER: Order = Order::BackToFront;
}

/// A render resource: the game's time in seconds.
pub struct Clock(pub f32);

/// The feature. A fountain is its position.
#[derive(Default)]
pub struct Fountains {
    positions: ObjectTable<Vec3>,
    bounds: Bounds,
    heights: Option<BufferHandle>,
}

impl Feature for Fountains {
    type Packet = Vec<ObjectEvent<Vec3>>;

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Water>();
    }

    fn update(&mut self, events: &mut Self::Packet, _: &mut Update) -> Result {
        for event in events.drain(..) {
            match event {
                ObjectEvent::Spawned(id, position) | ObjectEvent::Replaced(id, position) => {
                    self.positions.insert(id, position);
                    self.bounds.set(id.index(), position + Vec3::Y * 0.5, 0.75, 1);
                }
                ObjectEvent::Despawned(id) => {
                    self.positions.remove(id);
                    self.bounds.remove(id.index());
                }
            }
        }
        Ok(())
    }

    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.bounds)
    }

    fn prepare(&mut self, _: &Self::Packet, frame: &mut Prepare) -> Result {
        for view in frame.views() {
            for index in frame.visible(view).iter() {
                frame.submit::<Water>(view, index, view.depth_of(self.bounds.center(index as usize)));
            }
        }
        Ok(())
    }

    fn passes(&mut self, _: &Self::Packet, graph: &mut Graph, frame: &Frame) -> Result {
        let Clock(seconds) = frame.resource()?;
        let mut heights = graph.buffer("jet heights", u64::from(JETS) * 4);
        let pass = graph.compute("ripple").overwrite(ripple_comp::HEIGHTS, &mut heights);
        pass.push(seconds).dispatch_threads(&RIPPLE_COMP, [JETS, 1, 1]);
        graph.draws_read(&heights, Access::Storage, ShaderStages::Vertex);
        self.heights = Some(heights);
        Ok(())
    }

    fn write(&self, _: &Self::Packet, run: &[SubmitNode], draw: &mut Draw) -> Result {
        let Some(heights) = &self.heights else { return Ok(()) };
        let heights = draw.buffer(heights)?;
        draw.pipeline(&PIPELINE).bind_buffer(1, fountain_vert::HEIGHTS, heights);
        for position in run.iter().filter_map(|node| self.positions.at(node.index() as usize)) {
            draw.push(position).draw(0..4, 0..JETS)?;
        }
        Ok(())
    }
}

/// Spawns three fountains, despawns the middle one, and returns the last frame's pixels.
pub fn render(device: &Device, size: Size) -> Result<Vec<u8>> {
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let fountains = Objects::default();
    let [_left, middle, _right] = [-1.2, 0.0, 1.2].map(|x| fountains.spawn(Vec3::new(x, -0.5, 0.0)));
    let mut renderer = Renderer::builder(device)
        .feature(Fountains::default(), move |_, events| {
            fountains.drain(events);
            Ok(())
        })
        .resource(Clock(0.0))
        .graph(|graph, frame| {
            for camera in frame.cameras() {
                let mut target = graph.target(camera);
                graph.raster("water").color(&mut target).draw_phase::<Water>(camera);
            }
            Ok(())
        })
        .target(&screen)
        .build()?;

    let views = [View::orthographic(2.0, 0.1, 10.0).look_at(Vec3::Z * 5.0, Vec3::ZERO)];
    renderer.render(&(), &views)?;
    drop(middle);
    renderer.set_resource(Clock(0.5));
    renderer.render(&(), &views)?;
    renderer.finish()?;
    read_image(device, &screen)
}
