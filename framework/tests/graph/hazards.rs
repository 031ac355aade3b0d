//! The orderings that render graphs are known to get wrong.

use stagger_framework::{
    Depth, Format, ImageDesc, Optimizations, RasterDesc, Rect, SamplerDesc, Swapchain, read_image, vk,
};
use stagger_testkit::{Driver, TestDevice, on_each_driver};

use super::kit::*;
use crate::support::shader;

#[test]
fn writes_that_follow_writes_in_one_layout_keep_their_order() {
    on_devices(|device| {
        for optimizations in [Optimizations::ALL, Optimizations::NONE] {
            let mut runner = runner(device, 2);
            runner.options_mut().optimizations = optimizations;
            let frame = runner.run(|graph| {
                let mut image = graph.image("drawn twice", floats(2, 1));
                paint(graph, &mut image, 1.0);
                paint(graph, &mut image.with_area(Rect::new(1, 0, (1, 1))), 2.0);
                let (ones, twos) = (graph.filled_buffer("ones", 8, 1), graph.filled_buffer("twos", 4, 2));
                let mut buffer = graph.buffer("copied to twice", 8);
                graph.transfer("first copy").copy_buffer(&ones, &mut buffer);
                graph.transfer("second copy").copy_buffer(&twos, &mut buffer);
                for digit in [3u32, 4] {
                    graph.compute("append").write(0, &mut buffer).push(&digit).dispatch(append(), [1; 3]);
                }
                Ok((graph.read_image(&image)?, graph.read_buffer(&buffer)?))
            });
            let (image, buffer) = frame.unwrap();
            assert_eq!((image.wait::<f32>().unwrap(), buffer.wait::<u32>().unwrap()), (vec![1.0, 2.0], vec![234, 1]));
        }
    });
}

#[test]
fn a_fragment_read_and_a_vertex_read_both_lie_between_two_writes() {
    let in_fragment = shader(
        "number.frag",
        "layout(binding = 1) buffer Number { uint number; };
        layout(location = 0) out float color;
        void main() { color = float(number); }",
    );
    let in_vertex = shader(
        "number.vert",
        "layout(binding = 1) readonly buffer Number { uint number; };
        layout(location = 0) flat out float value;
        void main() {
            value = float(number);
            gl_Position = vec4(gl_VertexIndex == 1 ? 3 : -1, gl_VertexIndex == 2 ? 3 : -1, 0, 1);
        }",
    );
    let relay = shader(
        "relay.frag",
        "layout(location = 0) flat in float value; layout(location = 0) out float color; void main() { color = value; }",
    );
    on_devices(|device| {
        let frame = runner(device, 2).run(|graph| {
            let (mut number, image) =
                (graph.filled_buffer("number", 4, 0), graph.image("seen", floats(1, 1).with_layers(2)));
            graph.compute("before").write(0, &mut number).push(&1u32).dispatch(append(), [1; 3]);
            graph.raster("fragment").color(&mut image.layer(0)).read(1, &number).fullscreen(in_fragment);
            let pipeline = RasterDesc::new(in_vertex, relay);
            graph.raster("vertex").color(&mut image.layer(1)).read(1, &number).draw(&pipeline, 0..3, 0..1);
            graph.compute("after").write(0, &mut number).push(&2u32).dispatch(append(), [1; 3]);
            Ok((graph.read_image(&image)?, graph.read_buffer(&number)?))
        });
        let (seen, number) = frame.unwrap();
        assert_eq!((seen.wait::<f32>().unwrap(), number.wait::<u32>().unwrap()), (vec![1.0; 2], vec![12]));
    });
}

#[test]
fn an_image_written_part_by_part_is_sampled_whole_and_then_partly_overwritten() {
    let total = shader(
        "total.frag",
        "layout(binding = 1) uniform sampler2DArray source;
        layout(location = 0) out float color;
        void main() {
            color = 0.0;
            for (int mip = 0; mip < textureQueryLevels(source); mip++)
                for (int layer = 0; layer < textureSize(source, 0).z; layer++)
                    color = color * 10.0 + texelFetch(source, ivec3(0, 0, layer), mip).x;
        }",
    );
    on_devices(|device| {
        for desc in [floats(8, 8).with_mips(4), floats(1, 1).with_layers(4)] {
            let totals = texels::<f32>(device, |graph| {
                let (image, totals) = (graph.image("parts", desc), graph.image("totals", floats(1, 1).with_layers(2)));
                let part = |index| if desc.mips() > 1 { image.mip(index) } else { image.layer(index) };
                paint(graph, &mut part(0), 1.0);
                (1..4).for_each(|index| draw_sum(graph, &part(index - 1), 1.0, &mut part(index)));
                for layer in 0..2 {
                    let pass = graph.raster("total").color(&mut totals.layer(layer));
                    pass.sample(1, &image, SamplerDesc::NEAREST).fullscreen(total);
                    paint(graph, &mut part(2), 9.0);
                }
                totals
            });
            assert_eq!(totals, [1234.0, 1294.0]);
        }
    });
}

#[test]
fn a_frames_first_write_waits_for_the_last_read_of_the_frame_before() {
    on_devices(|device| {
        for (frames_in_flight, writer_is_asynchronous) in [(2, false), (2, true), (3, false), (3, true)] {
            let (kept, mut runner) = (device.create_buffer("kept", 4).unwrap(), runner(device, frames_in_flight));
            let frames = (0..12).map(|frame: u32| {
                runner.run(|graph| {
                    let (mut kept, pass) = (graph.import_buffer(&kept), graph.transfer("first"));
                    if writer_is_asynchronous { pass.asynchronous() } else { pass }.fill(&mut kept, frame);
                    let seen = sum(graph, &kept, 0, !writer_is_asynchronous);
                    graph.export_buffer(&seen)
                })
            });
            for (frame, seen) in (0..).zip(frames.collect::<Vec<_>>()) {
                assert_eq!(words(device, |graph| graph.import_buffer(seen.unwrap())), [frame]);
            }
        }
        assert_eq!(device.counters().device_idle_waits() + device.counters().queue_idle_waits(), 0);
    });
}

#[test]
fn a_pass_tests_against_and_samples_one_depth_and_leaves_it_intact() {
    on_devices(|device| {
        let frame = runner(device, 2).run(|graph| {
            let mut depth = graph.image("depth", ImageDesc::new((2, 1), Format::D32_SFLOAT).with_clear([0.75; 4]));
            let mut color = graph.image("color", floats(2, 1));
            let left = Rect::new(0, 0, (1, 1));
            let always = RasterDesc::depth_only(halfway()).depth(Depth::Overwrite);
            graph.raster("left half").depth(&mut depth).area(left).draw(&always, 0..3, 0..1);
            let pass =
                graph.raster("both").color(&mut color).depth_test(&depth).sample(1, &depth, SamplerDesc::NEAREST);
            pass.push(&1.0f32).draw(&RasterDesc::new(halfway(), brighten()), 0..3, 0..1);
            Ok([graph.read_image(&color)?, graph.read_image(&depth)?])
        });
        assert_eq!(frame.unwrap().map(|texels| texels.wait::<f32>().unwrap()), [[1.5, 0.0], [0.5, 0.75]]);
    });
}

#[test]
fn a_window_is_presented_defined_after_an_empty_a_clearing_and_a_culled_graph() {
    let device = one_device();
    let (window, mut runner) = (Swapchain::headless(&device, (2, 2)).unwrap(), runner(&device, 2));
    for frame in 0..9 {
        let declared = runner.run(|graph| {
            let mut target = graph.swapchain(&window)?.unwrap();
            let mut unread = graph.image("unread", floats(1, 1));
            match frame % 3 {
                0 => {}
                1 => graph.raster("clear").clear_color(&mut target, [1.0; 4]).finish(),
                _ => paint(graph, &mut unread, 1.0),
            }
            Ok(())
        });
        declared.unwrap();
        assert_eq!((runner.stats().passes, runner.stats().culled_passes), (1, u32::from(frame % 3 == 2)));
    }
    assert_eq!(device.counters().presents(), 9);
}

#[test]
fn passes_run_for_a_readback_a_history_an_import_or_a_side_effect_and_no_others() {
    let device = one_device();
    let (import, mut runner) = (device.create_image("import", &floats(1, 1)).unwrap(), runner(&device, 2));
    for frame in [0.0, 1.0] {
        let previous = runner.run(|graph| {
            let (mut history, mut import) =
                (graph.history::<()>("history", 0, floats(1, 1)), graph.import_image(&import));
            let [mut dead, mut kept] = ["dead", "kept"].map(|name| graph.image(name, floats(1, 1)));
            paint(graph, &mut history.current, frame + 1.0);
            paint(graph, &mut import, 5.0);
            graph.raster("dead").color(&mut dead).run(|_| panic!("a culled pass is recorded"));
            graph.raster("kept").color(&mut kept).side_effects().finish();
            graph.read_image(&history.previous)
        });
        assert_eq!(previous.unwrap().wait::<f32>().unwrap(), [frame]);
        assert_eq!((runner.stats().passes, runner.stats().culled_passes), (4, 1));
    }
    assert_eq!(read_image::<f32>(&device, &import).unwrap(), [5.0]);
}

#[test]
fn both_halves_of_an_import_survive_being_written_in_turn() {
    let store = shader(
        "store.comp",
        "layout(binding = 0, r32f) uniform image2D target; void main() { imageStore(target, ivec2(1, 0), vec4(3)); }",
    );
    on_devices(|device| {
        let screen = device.create_image("screen", &floats(2, 1).with_usage(vk::ImageUsageFlags::STORAGE)).unwrap();
        for (by_compute, expected) in [(false, [1.0, 2.0]), (true, [4.0, 3.0])] {
            let halves = texels::<f32>(device, |graph| {
                let screen = graph.import_image(&screen);
                let [mut left, mut right] = [0, 1].map(|x| screen.with_area(Rect::new(x, 0, (1, 1))));
                paint(graph, &mut left, expected[0]);
                match by_compute {
                    true => graph.compute("right").overwrite(0, &mut right).dispatch(store, [1; 3]),
                    false => paint(graph, &mut right, 2.0),
                }
                screen
            });
            assert_eq!(halves, expected);
        }
    });
}

#[test]
fn early_and_late_transients_share_memory_frame_after_frame() {
    on_devices(|device| {
        let mut runner = runner(device, 3);
        let frames = [0.0, 100.0, 200.0, 300.0].map(|start| {
            let last = runner.run(|graph| {
                let first = graph.image("first", floats(16, 16).with_clear([start; 4]));
                let last = (0..6).fold(first, |source, _| {
                    let mut next = graph.image("next", floats(16, 16));
                    draw_sum(graph, &source, 1.0, &mut next);
                    next
                });
                graph.read_image(&last)
            });
            (start, last.unwrap())
        });
        for (start, last) in frames {
            assert_eq!(last.wait::<f32>().unwrap(), [start + 6.0; 256]);
        }
        assert!(runner.stats().transient_bytes * 3 <= runner.stats().transient_bytes_unaliased);
    });
}

#[test]
fn a_transient_written_through_one_mip_keeps_its_memory_until_it_is_read() {
    on_devices(|device| {
        let result = texels::<f32>(device, |graph| {
            let desc = floats(2, 2).with_mips(2);
            let [early, other, last] = ["early", "other", "last"].map(|name| graph.image(name, desc));
            paint(graph, &mut early.mip(1), 1.0);
            (0..2).for_each(|level| draw_sum(graph, &early.mip(1), 10.0, &mut other.mip(level)));
            draw_sum(graph, &other.mip(0), 100.0, &mut last.mip(0));
            draw_sum(graph, &early.mip(1), 1000.0, &mut last.mip(0).with_area(Rect::new(0, 0, (1, 1))));
            last
        });
        assert_eq!(result, [1001.0, 111.0, 111.0, 111.0]);
    });
}

#[test]
fn buffers_and_images_that_are_live_together_keep_their_values() {
    on_devices(|device| {
        let frame = runner(device, 2).run(|graph| {
            let mut pair = |number: u32| {
                let (buffer, mut image) =
                    (graph.filled_buffer("buffer", 12, number), graph.image("image", floats(3, 1)));
                graph.transfer("to image").copy_buffer_to_image(&buffer, &mut image);
                (buffer, image)
            };
            let (pairs, all) = ([1, 2, 3, 4].map(&mut pair), graph.buffer("all", 96));
            for (start, (buffer, image)) in (0..).step_by(24).zip(pairs.iter().rev()) {
                graph.transfer("buffer").copy_buffer(buffer, &mut all.slice(start..96));
                graph.transfer("image").copy_image_to_buffer(image, &mut all.slice(start + 12..96));
            }
            graph.read_buffer(&all)
        });
        assert_eq!(frame.unwrap().wait::<[u32; 6]>().unwrap(), [[4; 6], [3; 6], [2; 6], [1; 6]]);
    });
}

fn on_shuffles(test: impl Fn(&TestDevice)) {
    on_each_driver(|driver| test(&TestDevice::builder(driver).discrete().shuffle(2).build()));
    test(&TestDevice::new(Driver::SwiftShader));
    test(&TestDevice::builder(Driver::SwiftShader).two_queues().shuffle(3).build());
}

#[test]
fn an_upload_is_there_for_async_compute_in_the_same_frame() {
    on_shuffles(|device| {
        for number in 0..12u32 {
            let seen = words(device, |graph| {
                let fresh = graph.import_buffer(device.create_buffer_with("fresh", &[number + 1]).unwrap());
                sum(graph, &fresh, 100, true)
            });
            assert_eq!(seen, [number + 101]);
        }
    });
}

#[test]
fn an_image_goes_from_graphics_to_compute_and_back_on_any_device() {
    let double = shader(
        "double.comp",
        "layout(binding = 0, r32f) uniform image2D image;
        void main() { imageStore(image, ivec2(0), 2.0 * imageLoad(image, ivec2(0))); }",
    );
    on_shuffles(|device| {
        for number in 0..8 {
            let result = texels::<f32>(device, |graph| {
                let [mut image, mut result] = ["image", "result"].map(|name| graph.image(name, floats(1, 1)));
                paint(graph, &mut image, number as f32);
                graph.compute("double").asynchronous().write(0, &mut image).dispatch(double, [1; 3]);
                draw_sum(graph, &image, 1.0, &mut result);
                result
            });
            assert_eq!(result, [2.0 * number as f32 + 1.0]);
        }
    });
}

#[test]
fn chains_on_two_queues_do_not_share_memory_while_they_overlap() {
    on_shuffles(|device| {
        let mut runner = runner(device, 3);
        let frames = [0, 100, 200, 300, 400, 500].map(|start: u32| {
            let ends = runner.run(|graph| {
                let origin = graph.filled_buffer("origin", 4, start);
                let [first, second] = [(1, true), (10, false)].map(|(step, asynchronous)| {
                    (0..4).fold(origin, |source, _| sum(graph, &source, step, asynchronous))
                });
                Ok([graph.read_buffer(&first)?, graph.read_buffer(&second)?])
            });
            (start, ends.unwrap())
        });
        for (start, ends) in frames {
            assert_eq!(ends.map(|end| end.wait::<u32>().unwrap()[0]), [start + 4, start + 40]);
        }
    });
}
