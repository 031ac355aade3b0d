use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use stagger_framework::{Feature, Order, Phase, Phases, Prepare, Renderer, View, effects, read_image};

use super::*;

const TARGET: Image = Port::image("target");
const FRAME: Slot<Writes<ImageHandle>> = Slot::new("game::frame", TARGET.in_place().modify()).open();

/// A whole graph: colour that starts as the view's background, and the standard library's blit to the target.
fn whole_graph() -> Mod {
    let start = ModPass::new("start", COLOR.create(), |graph, context, color| {
        graph.transfer("start").clear(color, context.view()?.background());
        Ok(())
    });
    let show = ModPass::new("show", (COLOR.read(), TARGET.modify()), |graph, _, (color, target)| {
        effects::blit(graph, color, target);
        Ok(())
    });
    let start = start.configure(|ports| ports.set(COLOR, ports.view_image(FLOAT)?)).open(Open::REPLACE);
    Mod::new("game").pass(&FRAME, show).pass(&FRAME, start)
}

#[test]
fn a_graph_of_registered_passes_runs_for_each_camera_and_a_toggle_never_reaches_an_earlier_frame() {
    let device = TestDevice::builder(Driver::SwiftShader).three_queues().build();
    let mods = build(Some(whole_graph()), [Mod::new("five").pass(&FRAME, appends("p", 5))]).unwrap();
    let mut renderer = Renderer::builder(&device).mods(&mods).graph(FRAME.for_each_camera()).build().unwrap();
    let screens = [(); 8].map(|()| device.create_image("screen", &ImageDesc::new((4, 1), FLOAT)).unwrap());
    for (frame, screen) in screens.iter().enumerate() {
        mods.set_enabled("five", frame % 2 == 0).unwrap();
        let part =
            |left, width, value| View::perspective(1.0, 0.1).viewport([left, 0.0, width, 1.0]).background([value; 4]);
        renderer.render(&(), &[part(0.0, 0.25, 1.0).target(screen), part(0.25, 0.75, 2.0).target(screen)]).unwrap();
    }
    renderer.finish().unwrap();
    for (frame, screen) in screens.iter().enumerate() {
        let expected = if frame % 2 == 0 { [15.0, 25.0, 25.0, 25.0] } else { [1.0, 2.0, 2.0, 2.0] };
        assert_eq!(read_image::<f32>(&device, screen).unwrap(), expected);
    }
}

struct Glow;

impl Phase for Glow {
    const ORDER: Order = Order::ByState;
}

struct Sparks;

impl Feature for Sparks {
    type Packet = Vec<u32>;

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Glow>();
    }

    fn prepare(&mut self, sparks: &Vec<u32>, frame: &mut Prepare<'_>) -> Result {
        for view in frame.views() {
            for spark in sparks {
                frame.submit::<Glow>(view, *spark, 1.0);
            }
        }
        Ok(())
    }
}

fn sparks_of_the_world() -> Mod {
    Mod::new("sparks").feature(Sparks, |count: &u32, sparks| {
        sparks.extend(0..*count);
        Ok(())
    })
}

#[test]
fn the_features_and_phases_of_a_mod_are_switched_with_it() {
    let device = TestDevice::new(Driver::SwiftShader);
    let screen = device.create_image("screen", &ImageDesc::new((1, 1), FLOAT)).unwrap();
    let any_world = Mod::new("spark").feature(Sparks, |(): &(), sparks| {
        sparks.push(0);
        Ok(())
    });
    let mods = build(None, [sparks_of_the_world(), any_world, Mod::new("phase").phase::<Glow>()]).unwrap();
    let glowing = Arc::new(AtomicU32::new(0));
    let seen = glowing.clone();
    let builder = Renderer::builder(&device).target(&screen).mods(&mods).graph(move |_, frame| {
        assert_eq!(frame.mods_want::<Glow>(), frame.views()[0].has_phase::<Glow>());
        seen.store(frame.cameras().filter(|view| view.has_phase::<Glow>()).count() as u32, Relaxed);
        Ok(())
    });
    let mut renderer = builder.build().unwrap();
    let mut with = |names: &[&str]| {
        mods.enable_only(names).unwrap();
        renderer.render(&3u32, &[View::perspective(1.0, 0.1)]).and_then(|()| renderer.flush()).unwrap();
        (renderer.stats().nodes, glowing.load(Relaxed))
    };
    assert_eq!(
        [with(&["sparks", "spark"]), with(&["spark"]), with(&["phase"]), with(&[])],
        [(4, 1), (1, 1), (0, 1), (0, 0)]
    );

    assert_says(Renderer::<u32>::builder(&device).mods(&mods).build(), &["another renderer has taken"]);
    let mods = build(None, [sparks_of_the_world()]).unwrap();
    assert_says(
        Renderer::<str>::builder(&device).mods(&mods).build(),
        &["`sparks::", "from `u32`, but the world is `str`"],
    );
}
