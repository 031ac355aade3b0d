//! What a graph keeps between frames, and the options that change how it runs.

use std::sync::Arc;

use stagger_framework::rayon::ThreadPoolBuilder;
use stagger_framework::{
    Graph, GraphRunner, GraphStats, ImageHandle, Optimizations, Queue, Rect, Result, Shader, effects, read_image,
};
use stagger_testkit::{Driver, TestDevice, alone};

use super::kit::*;
use crate::support::HEAP;

/// Gives every optimisation something to do. The result is 1 on the left and 7 on the right.
fn mixed_work(graph: &mut Graph) -> Result<ImageHandle> {
    let [mut dead, mut first, mut second, mut third, mut last] =
        ["dead", "first", "second", "third", "last"].map(|name| graph.image(name, floats(2, 1)));
    paint(graph, &mut dead, 9.0);
    paint(graph, &mut first, 1.0);
    draw_sum(graph, &first, 2.0, &mut second);
    draw_sum(graph, &second, 4.0, &mut third);
    draw_sum(graph, &third, 0.0, &mut last);
    let seed = graph.filled_buffer("seed", 4, 1);
    let side = sum(graph, &seed, 1, true);
    graph.export_buffer(&side)?;
    paint(graph, &mut last.with_area(Rect::new(0, 0, (1, 1))), 1.0);
    Ok(last)
}

#[test]
fn each_switch_changes_how_a_graph_runs_and_never_its_result() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    let mut without = |switch: fn(&mut Optimizations) -> &mut bool, on: bool| -> GraphStats {
        runner.options_mut().optimizations = Optimizations::ALL;
        *switch(&mut runner.options_mut().optimizations) = on;
        let result = runner.run(|graph| mixed_work(graph).and_then(|image| graph.read_image(&image)));
        assert_eq!(result.unwrap().wait::<f32>().unwrap(), [1.0, 7.0]);
        runner.stats()
    };
    let all = without(|on| &mut on.culling, true);
    assert_eq!((all.culled_passes, without(|on| &mut on.culling, false).culled_passes), (1, 0));
    assert_eq!((all.submissions[1], without(|on| &mut on.async_compute, false).submissions[1]), (1, 0));
    assert!(without(|on| &mut on.aliasing, false).transient_bytes > all.transient_bytes);
    assert!(without(|on| &mut on.merging, false).commands.barrier_calls > all.commands.barrier_calls);
    assert!(without(|on| &mut on.reordering, false).commands.barrier_calls > all.commands.barrier_calls);
}

#[test]
fn barriers_and_stores_widen_when_their_switches_are_off() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    let [narrow, wide] = [true, false].map(|on| {
        let switches = &mut runner.options_mut().optimizations;
        (switches.narrow_barriers, switches.load_store_inference) = (on, on);
        let result = runner.run(|graph| {
            let [mut kept, mut unread] = ["kept", "unread"].map(|name| graph.image(name, floats(1, 1)));
            graph.raster("clear").clear_color(&mut kept, [1.0; 4]).color(&mut unread).finish();
            graph.read_image(&kept)
        });
        assert_eq!(result.unwrap().wait::<f32>().unwrap(), [1.0]);
        let report = runner.report().unwrap().to_json();
        (report.contains("DONT_CARE"), report.matches("ALL_COMMANDS").count())
    });
    assert!(narrow.0 && !wide.0 && narrow.1 < wide.1, "{narrow:?}, then {wide:?}");
}

#[test]
fn a_steady_graph_is_planned_once_and_allocates_nothing() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).three_queues().unvalidated().drop_execution().build();
        let (mut runner, append): (_, &Shader) = (GraphRunner::new(&device, 2).unwrap(), append());
        let mut frame = || {
            let declared = runner.run(|graph| {
                let scene = graph.image("scene", floats(8, 8).with_clear([1.0; 4]));
                let (pyramid, mut history) =
                    (effects::hi_z(graph, &scene), graph.history::<()>("trail", 0, floats(8, 8)));
                let soft = effects::blur(graph, &pyramid.mip(1), 1.0);
                effects::blit(graph, &soft, &mut history.current);
                let mut number = graph.filled_buffer("number", 4, 0);
                graph.compute("append").asynchronous().write(0, &mut number).push(&1u32).dispatch(append, [1; 3]);
                graph.blackboard().insert(number);
                graph.export_buffer(&number)
            });
            declared.unwrap();
        };
        (0..12).for_each(|_| frame());
        assert_eq!(HEAP.count(|| (0..100).for_each(|_| frame())), 0);
        assert_eq!(runner.stats().plan_compiles, 1);

        let flat = flat();
        let mut culled_frame = || {
            let declared = runner.run(|graph| {
                let mut unread = graph.image("unread", floats(1, 1));
                graph.raster("dead").color(&mut unread).push(&1f32).fullscreen(flat);
                Ok(())
            });
            declared.unwrap();
        };
        // Long enough for what the first graph kept to be released.
        (0..70).for_each(|_| culled_frame());
        assert_eq!(HEAP.count(|| (0..100).for_each(|_| culled_frame())), 0);
    });
}

#[test]
fn graphs_that_alternate_keep_their_plans_and_unused_memory_is_released() {
    let device = one_device();
    let mut runner = runner(&device, 2);
    let mut frame = |side: u32| {
        let declared = runner.run(|graph| {
            let mut image = graph.image("image", floats(side, side));
            graph
                .compute("claim")
                .overwrites(&mut image, stagger_framework::Access::Storage)
                .side_effects()
                .run(|_| Ok(()));
            Ok(graph.buffer_history::<()>("history", u64::from(side), 4 * u64::from(side).pow(2)))
        });
        declared.unwrap();
        (device.counters().device_bytes(), runner.stats().plan_compiles)
    };
    let (small, _) = [1; 5].map(&mut frame)[4];
    let (large, compiles) = [2048, 1, 2048, 1, 2048].map(&mut frame)[4];
    assert!(large >= small + (16 << 20) && compiles == 2);
    let (afterwards, _) = [1; 70].map(&mut frame)[69];
    assert!(afterwards <= large - (16 << 20), "{small}, then {large}, then {afterwards}");
}

#[test]
fn heavy_passes_are_recorded_on_several_threads_in_order() {
    on_devices(|device| {
        let mut runner = runner(device, 2);
        runner.set_pool(Arc::new(ThreadPoolBuilder::new().num_threads(3).build().unwrap()));
        for (cost, threads) in [(1, 1), (5000, 3)] {
            let number = runner.run(|graph| {
                let mut number = graph.filled_buffer("number", 4, 0);
                for digit in 1..=9u32 {
                    let pass = graph.compute("append").write(0, &mut number).push(&digit).cost(cost);
                    pass.run(move |pass| {
                        assert_eq!(stagger_framework::rayon::current_thread_index().is_some(), threads > 1);
                        pass.compute_pipeline(append()).dispatch([1; 3])
                    });
                }
                graph.read_buffer(&number)
            });
            assert_eq!(number.unwrap().wait::<u32>().unwrap(), [123_456_789]);
            assert_eq!(runner.stats().recording_threads, threads);
        }
    });
}

#[test]
fn pass_times_name_each_pass_that_ran_and_its_queue() {
    on_devices(|device| {
        let mut runner = runner(device, 2);
        let mut frame = |timed| {
            runner.options_mut().time_passes = timed;
            let result = runner.run(|graph| mixed_work(graph).and_then(|image| graph.export_image(&image))).unwrap();
            assert_eq!(read_image::<f32>(device, &result).unwrap(), [1.0, 7.0]);
            device.wait_idle().unwrap();
            let times = runner.pass_times().unwrap().iter();
            let mut times: Vec<_> = times.map(|time| (time.index, time.name.to_owned(), time.queue)).collect();
            times.sort_by_key(|time| time.0);
            times
        };
        assert_eq!(frame(false), []);
        let times = frame(true);
        let names: Vec<_> = times.iter().map(|(_, name, _)| name).collect();
        assert_eq!(names, ["paint", "sum", "sum", "sum", "seed", "add", "paint"]);
        assert!(times.iter().all(|(_, name, queue)| (*queue == Queue::Compute) == (name == "add")));
    });
}
