//! Cloth: against a reference on the CPU, by physical facts, and in pictures.

mod frames;
#[cfg(feature = "standard")]
mod looks;
mod physics;
mod reference;
mod refusals;

use glam::{Affine3A, Vec3};
use stagger_features::cloth::{Cloth, ClothFeature, ClothPacket, Cloths, Sheet};
use stagger_features::phases::{DEPTH, Shadow};
use stagger_framework::{Device, Format, Frame, Graph, Image, ImageDesc, Renderer, RendererBuilder, Result, View};
use stagger_testkit::{TestDevice, on_each_driver};

type Extract = dyn Fn(&[Cloth], &mut ClothPacket) + Send + Sync;

/// What an extract job was told to do, and the cloths that it may name.
struct World {
    cloths: Vec<Cloth>,
    extract: Box<Extract>,
}

struct Rig {
    renderer: Renderer<World>,
    collection: Cloths,
    world: World,
    views: Vec<View>,
    screen: Image,
}

fn on_each_device(test: impl Fn(&Device) + Sync) {
    on_each_driver(|driver| test(&TestDevice::builder(driver).three_queues().shuffle(5).build()));
}

/// 1 m by 1 m, in 9 by 9 particles.
fn square() -> Sheet {
    Sheet::new(1.0, 1.0).resolution(9, 9)
}

fn at(x: f32, y: f32, z: f32) -> Affine3A {
    Affine3A::from_translation(Vec3::new(x, y, z))
}

fn furthest_apart(first: &[Vec3], second: &[Vec3]) -> f32 {
    assert_eq!(first.len(), second.len());
    assert!(first.iter().chain(second).all(|position| position.is_finite()));
    first.iter().zip(second).map(|(a, b)| a.distance(*b)).fold(0.0, f32::max)
}

/// The most that any link along a row or column is longer than `spacing`, as a fraction.
fn stretch(positions: &[Vec3], columns: usize, spacing: f32) -> f32 {
    assert!(positions.iter().all(|position| position.is_finite()));
    let across = positions.chunks(columns).flat_map(|row| row.windows(2)).map(|pair| pair[0].distance(pair[1]));
    let down = positions.iter().zip(&positions[columns..]).map(|(a, b)| a.distance(*b));
    across.chain(down).fold(0.0, f32::max) / spacing - 1.0
}

impl Rig {
    /// A renderer that simulates and draws nothing.
    fn new(device: &Device) -> Self {
        Self::with(device, (1, 1), |builder| builder.graph(|_: &mut Graph, _: &Frame| Ok(())))
    }

    /// A renderer whose camera draws depth alone.
    fn drawing(device: &Device) -> Self {
        let mut rig = Self::with(device, (4, 4), |builder| {
            builder.phase::<Shadow>().graph(|graph, frame| {
                for view in frame.cameras() {
                    let mut depth = graph.image("depth", view.image(DEPTH));
                    graph.raster("depth").depth(&mut depth).side_effects().draw_phase::<Shadow>(view);
                }
                Ok(())
            })
        });
        rig.views.push(View::perspective(1.0, 0.1).look_at(Vec3::Z * 3.0, Vec3::ZERO));
        rig
    }

    fn with(
        device: &Device,
        size: (u32, u32),
        build: impl FnOnce(RendererBuilder<World>) -> RendererBuilder<World>,
    ) -> Self {
        let collection = Cloths::new(device);
        let screen = device.create_image("screen", &ImageDesc::new(size, Format::R32G32B32A32_SFLOAT)).unwrap();
        let builder = Renderer::builder(device).target(&screen).threads(1);
        let builder = builder.feature(collection.feature(), |world: &World, packet| {
            (world.extract)(&world.cloths, packet);
            Ok(())
        });
        let mut renderer = build(builder).build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        let world = World { cloths: Vec::new(), extract: Box::new(|_, _| {}) };
        Self { renderer, collection, world, views: Vec::new(), screen }
    }

    fn spawn(&mut self, sheet: Sheet) {
        self.world.cloths.push(self.collection.spawn(sheet).unwrap());
    }

    fn extract(&mut self, extract: impl Fn(&[Cloth], &mut ClothPacket) + Send + Sync + 'static) {
        self.world.extract = Box::new(extract);
    }

    fn set_full_detail(&mut self, count: usize) {
        self.renderer.with_feature(|feature: &mut ClothFeature| feature.set_full_detail(count)).unwrap();
    }

    fn try_frame(&mut self) -> Result {
        self.renderer.render(&self.world, &self.views).and(self.renderer.flush())
    }

    /// Renders `frames`, and returns each cloth's positions in the last.
    fn run(&mut self, frames: u32) -> Vec<Vec<Vec3>> {
        (1..frames).for_each(|_| self.renderer.render(&self.world, &self.views).unwrap());
        let requests: Vec<_> = self.world.cloths.iter().map(Cloth::read_positions).collect();
        self.try_frame().unwrap();
        requests.iter().map(|request| request.wait().unwrap()).collect()
    }
}
