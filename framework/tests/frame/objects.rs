//! Retained objects: culled by bounds and layers, and despawned while a frame still draws them.

use stagger_framework::glam::Vec3;
use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, on_each_driver};

use super::scene::*;

/// Its vertices, its centre and radius, and its layers.
struct Thing(Buffer, Vec3, f32, u32);

struct Things {
    table: ObjectTable<Thing>,
    bounds: Bounds,
    pipeline: RasterDesc<'static>,
    /// Frames wait in prepare until this is raised.
    released: Signal,
}

impl Feature for Things {
    type Packet = Vec<ObjectEvent<Thing>>;

    fn update(&mut self, events: &mut Self::Packet, _: &mut Update) -> Result {
        for event in events.drain(..) {
            match event {
                ObjectEvent::Spawned(id, thing) | ObjectEvent::Replaced(id, thing) => {
                    self.bounds.set(id.index(), thing.1, thing.2, thing.3);
                    self.table.insert(id, thing);
                }
                ObjectEvent::Despawned(id) => {
                    self.bounds.remove(id.index());
                    self.table.remove(id);
                }
            }
        }
        Ok(())
    }

    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.bounds)
    }

    fn prepare(&mut self, _: &Self::Packet, frame: &mut Prepare) -> Result {
        self.released.wait_for(1);
        for view in frame.views() {
            frame.visible(view).for_each(|index| frame.submit::<Paint>(view, index, 0.0));
        }
        Ok(())
    }

    fn write(&self, _: &Self::Packet, run: &[SubmitNode], draw: &mut Draw) -> Result {
        run.iter().try_for_each(|node| {
            let thing = self.table.at(node.index() as usize).unwrap();
            draw.pipeline(&self.pipeline).vertex_buffer(0, &thing.0).draw(0..4, 0..1)
        })
    }
}

/// With no target but those of its views. A world of `true` makes the extract job fail.
fn renderer(device: &Device, objects: &Objects<Thing>, released: &Signal) -> Renderer<bool> {
    let things = Things {
        table: Default::default(),
        bounds: Bounds::default(),
        pipeline: pipeline(),
        released: released.clone(),
    };
    let objects = objects.clone();
    let builder = Renderer::builder(device).phase::<Paint>().feature(things, move |fails, events| {
        objects.drain(events);
        if *fails { Err(Error::other("planted")) } else { Ok(()) }
    });
    let builder = builder.graph(|graph, frame| {
        for view in frame.cameras() {
            let (color, mut target) = (paint(graph, view), graph.target(view));
            graph.transfer("show").blit(&color, &mut target);
        }
        Ok(())
    });
    builder.build().unwrap()
}

fn thing(device: &Device, column: Column) -> Thing {
    Thing(device.create_buffer_with("column", &[column]).unwrap(), Vec3::NEG_Z * 5.0, 1.0, 1)
}

#[test]
fn a_frame_in_flight_draws_a_despawned_object_and_the_next_only_the_one_in_its_slot() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).shuffle(4).build();
        let (objects, released, screens) = (Objects::default(), Signal::default(), [(); 2].map(|()| screen(&device)));
        let mut renderer = renderer(&device, &objects, &released);
        let old = objects.spawn(thing(&device, Column(0, RED)));
        renderer.render(&false, &[camera().target(&screens[0])]).unwrap();
        let slot = old.id().index();
        drop(old);
        let new = objects.spawn(thing(&device, Column(1, BLUE)));
        drop(objects.spawn(thing(&device, Column(2, GREEN))));
        assert_eq!(new.id().index(), slot);
        released.raise();
        renderer.render(&false, &[camera().target(&screens[1])]).unwrap();
        renderer.finish().unwrap();
        assert_eq!(pixels(&device, &screens[0]), [RED, BLACK, BLACK, BLACK]);
        assert_eq!(pixels(&device, &screens[1]), [BLACK, BLUE, BLACK, BLACK]);
    });
}

#[test]
fn views_see_their_own_layers_and_frusta_whatever_other_bounds_hold_and_after_a_failed_extract() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (objects, released, screens) = (Objects::default(), Signal::default(), [(); 3].map(|()| screen(&device)));
    released.raise();
    let mut renderer = renderer(&device, &objects, &released);
    let spawn = |column, center, radius, layers| objects.spawn(Thing(thing(&device, column).0, center, radius, layers));
    let _objects = [
        spawn(Column(0, RED), Vec3::NEG_Z * 5.0, 1.0, 1),
        spawn(Column(3, BLACK), Vec3::NAN, f32::NAN, 3),
        spawn(Column(1, BLUE), Vec3::NEG_Z * 5.0, -0.0, 2),
        spawn(Column(3, BLACK), Vec3::INFINITY, f32::INFINITY, 3),
        spawn(Column(2, GREEN), Vec3::Z * 5.0, 1.0, 3),
    ];
    assert_fails(renderer.render(&true, &[]), ErrorKind::Other, &["planted"]);
    let views = [
        camera().target(&screens[0]),
        camera().target(&screens[1]).layers(2),
        camera().target(&screens[2]).look_at(Vec3::ZERO, Vec3::Z),
    ];
    renderer.render(&false, &views).unwrap();
    renderer.finish().unwrap();
    let expected = [[RED, BLUE, BLACK, BLACK], [BLACK, BLUE, BLACK, BLACK], [BLACK, BLACK, GREEN, BLACK]];
    assert_eq!(screens.each_ref().map(|screen| pixels(&device, screen)), expected);
}
