//! Sub-graphs, blackboards, and what cameras share.

use stagger_framework::{Format, Frame, FrameView, Graph, ImageHandle, Renderer, Result, View, effects, read_image};

use super::kit::*;

fn camera() -> View {
    View::perspective(1.0, 0.1)
}

#[test]
fn a_monitor_shows_a_camera_that_was_queued_after_it() {
    struct Offer(ImageHandle);
    struct Brightness(f32);

    fn monitor(graph: &mut Graph, frame: &Frame, view: &FrameView) -> Result {
        let filmed = graph.output_of(frame, &frame.views()[1])?;
        let Offer(offered) = *graph.view_blackboard(&frame.views()[1]).get()?;
        assert!(offered.is_same_image(&filmed) && graph.view_blackboard(view).try_get::<Offer>().is_none());
        let mut target = graph.target(view);
        draw_sum(graph, &filmed, 10.0, &mut target);
        Ok(())
    }

    fn film(graph: &mut Graph, _: &Frame, view: &FrameView) -> Result {
        let (mut target, brightness) = (graph.target(view), graph.blackboard().get::<Brightness>()?.0);
        paint(graph, &mut target, brightness);
        assert!(graph.view_blackboard(view).insert(Offer(target)).is_none(), "a sub-graph is declared once");
        Ok(())
    }

    on_devices(|device| {
        let targets = ["screen", "feed"].map(|name| device.create_image(name, &floats(1, 1)).unwrap());
        let mut renderer = renderer(Renderer::builder(device).graph(|graph, frame| {
            assert_fails(graph.blackboard().get::<Brightness>(), &["Brightness"]);
            graph.blackboard().insert(Brightness(frame.number() as f32));
            graph.queue(&frame.views()[0], monitor);
            graph.queue(&frame.views()[1], film);
            Ok(())
        }));
        for frame in [0.0, 1.0, 2.0] {
            renderer.render(&(), &targets.each_ref().map(|target| camera().target(target))).unwrap();
            assert_eq!(
                targets.each_ref().map(|target| read_image::<f32>(device, target).unwrap()[0]),
                [frame + 10.0, frame]
            );
        }
    });
}

#[test]
fn sub_graphs_that_never_end_are_refused() {
    fn again(graph: &mut Graph, _: &Frame, view: &FrameView) -> Result {
        graph.queue(view, again);
        Ok(())
    }

    let device = one_device();
    let screen = device.create_image("screen", &floats(1, 1)).unwrap();
    let mut renderer = renderer(Renderer::builder(&device).target(&screen).graph(|graph, frame| {
        for view in frame.cameras() {
            match frame.number() {
                0 => graph.queue(view, |graph, frame, view| {
                    graph.output_of(frame, &frame.views()[1 - view.index()]).map(drop)
                }),
                1 => graph.queue(view, again),
                2 => {
                    graph.queue(view, again);
                    let _ = graph.output_of(frame, view)?;
                }
                _ => {}
            }
        }
        Ok(())
    }));
    renderer.graph_options_mut().max_passes = 100;
    let mut render = || renderer.render(&(), &[camera(), camera()]);
    assert_fails(render(), &["view 0 -> view 1 -> view 0"]);
    assert_fails(render(), &["more than 100 sub-graphs"]);
    assert_fails(render(), &["more than 100 sub-graphs"]);
    render().unwrap();
}

fn scene(graph: &mut Graph, frame: &Frame) -> Result {
    for view in frame.cameras() {
        let (mut color, mut target) = (graph.image("color", view.image(Format::R32_SFLOAT)), graph.target(view));
        paint(graph, &mut color, view.background()[0]);
        let soft = effects::blur(graph, &color, 0.0);
        effects::blit(graph, &soft, &mut target);
    }
    Ok(())
}

#[test]
fn a_changing_render_scale_plans_and_allocates_nothing() {
    on_devices(|device| {
        let screen = device.create_image("screen", &floats(9, 7)).unwrap();
        let mut renderer = renderer(Renderer::builder(device).target(&screen).graph(scene));
        let mut render = |scale| renderer.render(&(), &[camera().render_scale(scale).background([scale; 4])]).unwrap();
        (0..6).for_each(|_| render(1.0));
        let before = device.counters();
        [0.9, 0.01, 1.0, 0.3, 0.5].into_iter().for_each(render);
        assert_eq!(device.counters().memory_allocations(), before.memory_allocations());
        assert_eq!(renderer.stats().graph.plan_compiles, 1);
        assert_eq!(read_image::<f32>(device, &screen).unwrap(), [0.5; 63]);
    });
}

#[test]
fn cameras_share_their_transient_memory() {
    on_devices(|device| {
        let screen = device.create_image("screen", &floats(64, 16)).unwrap();
        let mut renderer = renderer(Renderer::builder(device).target(&screen).graph(scene));
        let views = [0.0, 0.25, 0.5, 0.75].map(|left| camera().viewport([left, 0.0, 0.25, 1.0]).background([left; 4]));
        let [one, four] = [1, 4].map(|count| {
            renderer.render(&(), &views[..count]).unwrap();
            renderer.stats().graph
        });
        assert_eq!(
            (four.transient_bytes, four.transient_bytes_unaliased),
            (one.transient_bytes, 4 * one.transient_bytes_unaliased)
        );
        let top_row = read_image::<[f32; 16]>(device, &screen).unwrap();
        assert_eq!(top_row[..4], [[0.0; 16], [0.25; 16], [0.5; 16], [0.75; 16]]);
    });
}
