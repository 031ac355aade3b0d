use std::{fs, thread};

use stagger_testkit::{Driver, ObjectKind, TestDevice, on_each_driver};

use super::*;
use crate::frame::scene::pipeline;

fn result_of(frames: &mut Frames, shader: &Shader) -> u32 {
    frames.read(1, |commands, result| commands.compute_pipeline(shader).bind_buffer(0, 0, result).dispatch([1; 3]))[0]
}

#[test]
fn pipelines_warmed_on_other_threads_are_the_ones_that_frames_use() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let screen = crate::frame::scene::screen(&device);
        let warm = || {
            let raster = device.raster_pipeline(&pipeline(), &TargetFormats::default().color(screen.desc().format()));
            (raster.unwrap(), device.compute_pipeline(storing("", "1")).unwrap())
        };
        let [first, second] =
            thread::scope(|scope| [scope.spawn(warm), scope.spawn(warm)].map(|it| it.join().unwrap()));
        assert_eq!(first, second);
        let mut renderer = crate::frame::scene::game(&device).target(&screen).build().unwrap();
        renderer.render(&crate::frame::scene::world(0).0, &[crate::frame::scene::camera()]).unwrap();
        assert_eq!(result_of(&mut Frames::new(&device), storing("", "1")), 1);
        renderer.finish().unwrap();
        device.wait_idle().unwrap();
        assert_eq!((device.pipeline_count(), device.counters().live(ObjectKind::Pipeline)), (2, 2));
    });
}

#[test]
fn a_replaced_shader_runs_from_the_next_frame_and_a_bad_replacement_changes_nothing() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let (mut frames, original) = (Frames::new(&device), storing("", "1"));
        assert_eq!(result_of(&mut frames, original), 1);
        device.replace_shader(original, storing("", "2").clone()).unwrap();
        assert_eq!(result_of(&mut frames, original), 2);
        let wrong_stage = shader("wrong.frag", "void main() {}").clone();
        assert_fails(device.replace_shader(original, wrong_stage), ErrorKind::Shader, &["wrong.frag"]);
        assert_eq!(result_of(&mut frames, original), 2);
        assert_eq!(device.counters().live(ObjectKind::Pipeline), 1);
    });
}

#[test]
fn the_disk_cache_is_saved_and_rebuilt_when_damaged_or_another_drivers() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("cache-{}", std::process::id()));
    let file = folder.join("pipelines.bin");
    let run = |driver| {
        let device = TestDevice::builder(driver).try_build_with(|builder, _| builder.pipeline_cache(&file)).unwrap();
        assert_eq!(result_of(&mut Frames::new(&device), storing("", "1")), 1);
        drop(device);
        fs::read(&file).unwrap()
    };
    let good = run(Driver::Lavapipe);
    assert!(good.len() >= 8 + size_of::<vk::PipelineCacheHeaderVersionOne>());
    assert_eq!(run(Driver::Lavapipe), good);
    assert_ne!(run(Driver::SwiftShader), good);
    assert_eq!(run(Driver::Lavapipe), good);
    let flipped: Vec<u8> = (0..).zip(&good).map(|(index, byte)| byte ^ u8::from(index == 9)).collect();
    for damaged in [&flipped, &good[..20], &good[..3]] {
        fs::write(&file, damaged).unwrap();
        assert_eq!(run(Driver::Lavapipe), good);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_pipeline_that_the_device_cannot_run_is_refused_before_the_driver_sees_it() {
    const fn layout(format: Format, offset: u32) -> [(u32, Format, u32); 2] {
        [(0, Format::R32_UINT, 0), (1, format, offset)]
    }
    const OVERHANGING: [VertexLayout; 1] = [VertexLayout::per_vertex(8, &layout(Format::R8G8B8A8_UNORM, 6))];
    const UNREADABLE: [VertexLayout; 1] = [VertexLayout::per_vertex(8, &layout(Format::D32_SFLOAT, 4))];
    let device = TestDevice::builder(Driver::SwiftShader).discrete().build();
    let color = TargetFormats::default().color(Format::R8G8B8A8_UNORM);
    for (desc, targets, kind, part) in [
        (pipeline().vertex_layouts(&OVERHANGING), color, ErrorKind::Misuse, "beyond its stride"),
        (pipeline().vertex_layouts(&UNREADABLE), color, ErrorKind::Unsupported, "vertex location 1"),
        (pipeline().vertex_layouts(&[]), color, ErrorKind::Shader, "vertex location"),
        (pipeline().topology(vk::PrimitiveTopology::PATCH_LIST), color, ErrorKind::Misuse, "PATCH_LIST"),
        (pipeline(), color.depth(Format::D24_UNORM_S8_UINT, false), ErrorKind::Unsupported, "D24"),
    ] {
        assert_fails(device.raster_pipeline(&desc, &targets), kind, &["column.vert", part]);
    }
    let count = device.adapter().properties.limits.max_per_stage_descriptor_uniform_buffers + 1;
    let blocks = (0..count)
        .map(|n| format!("layout(set = {}, binding = {}) uniform U{n} {{ uint u{n}; }};", 1 + n / 32, n % 32));
    let sum: Vec<_> = (0..count).map(|n| format!("u{n}")).collect();
    let greedy = storing(&blocks.collect::<String>(), &sum.join("+"));
    assert_fails(device.compute_pipeline(greedy), ErrorKind::Unsupported, &["uniform buffers"]);
}
