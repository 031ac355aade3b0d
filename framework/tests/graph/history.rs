//! What outlives a frame: histories and exports.

use stagger_framework::{Error, Format, GraphRunner, Renderer, View, read_image};

use super::kit::*;

/// Adds one to a history, and returns whether it was valid and what it held.
fn count(runner: &mut GraphRunner, width: u32, writes: bool) -> (bool, f32) {
    let frame = runner.run(|graph| {
        let mut history = graph.history::<()>("count", 0, floats(width, 1));
        if writes {
            draw_sum(graph, &history.previous, 1.0, &mut history.current);
        }
        Ok((history.valid, graph.read_image(&history.previous)?))
    });
    frame.map(|(valid, previous)| (valid, previous.wait::<f32>().unwrap()[0])).unwrap()
}

#[test]
fn a_history_is_valid_only_after_a_frame_that_wrote_it() {
    on_devices(|device| {
        let runner = &mut runner(device, 2);
        assert_eq!(
            [true, true, false, true].map(|writes| count(runner, 1, writes)),
            [(false, 0.0), (true, 1.0), (true, 2.0), (false, 2.0)]
        );
        let failed = runner.run(|graph| {
            let mut history = graph.history::<()>("count", 0, floats(1, 1));
            graph.raster("fails").color(&mut history.current).run(|_| Err(Error::other("on purpose")));
            Ok(())
        });
        assert_fails(failed, &["on purpose"]);
        assert_eq!([1, 2, 2].map(|width| count(runner, width, true)), [(true, 3.0), (false, 0.0), (true, 1.0)]);
        let twice = runner.run(|graph| Ok([2, 3].map(|width| graph.history::<()>("count", 0, floats(width, 1)))));
        assert_fails(twice, &["two descriptions"]);
    });
}

#[test]
fn views_keep_their_own_history_through_resizes_gaps_and_cuts() {
    on_devices(|device| {
        let target = |width| device.create_image("target", &floats(width, 1)).unwrap();
        let (steady, small, large) = (target(1), target(2), target(3));
        // Each view shows how long its history has been valid, in steps of its id.
        let mut renderer = renderer(Renderer::builder(device).graph(|graph, frame| {
            for view in frame.cameras() {
                let mut history = graph.history::<()>("age", view, view.image(Format::R32_SFLOAT));
                match history.valid {
                    true => draw_sum(graph, &history.previous, view.id() as f32, &mut history.current),
                    false => paint(graph, &mut history.current, 0.0),
                }
                let mut target = graph.target(view);
                draw_sum(graph, &history.current, 0.0, &mut target);
            }
            Ok(())
        }));
        let view = |id, target| View::perspective(1.0, 0.1).id(id).target(target);
        let shown = |target, cut, age| Some((target, cut, age));
        let script = [
            shown(&small, false, 0.0),
            shown(&small, false, 100.0),
            shown(&large, false, 0.0),
            shown(&large, false, 100.0),
            None,
            shown(&large, false, 0.0),
            shown(&large, false, 100.0),
            shown(&large, true, 0.0),
        ];
        let removed_and_added = [None; 62].into_iter().chain([shown(&large, false, 0.0), shown(&large, false, 100.0)]);
        for (frame, other) in script.into_iter().chain(removed_and_added).enumerate() {
            let views = other.map(|(target, cut, _)| view(100, target).cut(cut)).into_iter().chain([view(1, &steady)]);
            renderer.render(&(), &views.collect::<Vec<_>>()).unwrap();
            if let Some((target, _, age)) = other {
                let ages = [target, &steady].map(|image| read_image::<f32>(device, image).unwrap()[0]);
                assert_eq!(ages, [age, frame as f32], "frame {frame}");
            }
        }
    });
}

#[test]
fn last_frames_image_keeps_the_scale_that_it_was_drawn_at() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    let widths = [None, Some(0.5), Some(0.25), None].map(|scale| {
        let desc = scale.map_or(floats(8, 8), |scale| floats(8, 8).with_render_scale(scale));
        let widths = runner.run(|graph| {
            let mut history = graph.history::<()>("scaled", 0, desc);
            paint(graph, &mut history.current, 1.0);
            Ok([history.previous, history.current].map(|image| image.area().size.width))
        });
        widths.unwrap()
    });
    assert_eq!(widths[1..], [[8, 4], [4, 2], [2, 8]]);
}

#[test]
fn exports_keep_their_values_and_are_recycled_once_let_go() {
    on_devices(|device| {
        let mut runner = runner(device, 3);
        let mut export = |value| {
            let exported = runner.run(|graph| {
                let mut image = graph.image("snapshot", floats(1, 1));
                paint(graph, &mut image, value);
                graph.export_image(&image)
            });
            exported.unwrap()
        };
        let [first, second, third] = [1.0, 2.0, 3.0].map(&mut export);
        let spare = second.id();
        drop(second);
        let fourth = export(4.0);
        assert_eq!(fourth.id(), spare);
        assert_eq!([first, third, fourth].map(|image| read_image::<f32>(device, &image).unwrap()[0]), [1.0, 3.0, 4.0]);
    });
}
