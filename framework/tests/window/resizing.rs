use std::time::{Duration, Instant};

use super::*;

#[test]
fn objects_and_memory_level_off_over_five_hundred_resizes() {
    let device = swiftshader().build();
    let window = Swapchain::headless(&device, (4, 2)).unwrap();
    let mut viewer = Viewer::new(game(&device).target(&window));
    viewer.renderer.graph_options_mut().check_plans = false;
    let (mut objects, mut bytes) = (0, 0);
    for frame in 0..500 {
        // The size changes in every frame.
        let size = (9 + frame % 20, 1 + frame / 20 % 5 * 3 + frame / 100 % 3);
        let size = if frame < 300 { size } else { (size.1, size.0) };
        window.resize(size);
        viewer.render(RED, &[camera()]).unwrap();
        assert_eq!(viewer.shown(), [(size, RED)]);
        let now = device.counters();
        if frame < 30 {
            (objects, bytes) = (objects.max(now.live_objects()), bytes.max(now.device_bytes()));
        }
        assert!(now.live_objects() <= objects + 16 && now.device_bytes() <= bytes, "frame {frame}: {now:?}");
    }
}

#[test]
fn a_window_shrinks_to_nothing_and_back_whether_or_not_the_game_is_told() {
    for told in [true, false] {
        let device = swiftshader().build();
        let window = Swapchain::headless(&device, (8, 8)).unwrap();
        let mut viewer = Viewer::new(game(&device).target(&window));
        for size in [(8, 8), (0, 0), (8, 8), (8, 0), (0, 8), (1, 1), (0, 0), (1, 9), (8, 8)] {
            device.faults().surface_extent(size.0, size.1);
            if told {
                window.resize(size);
            }
            let started = Instant::now();
            (0..2).for_each(|_| viewer.render(BLUE, &[camera()]).unwrap());
            let shown = viewer.shown();
            if Size::from(size).is_empty() {
                assert_eq!(shown, []);
                assert!(started.elapsed() >= Duration::from_millis(30), "a hidden window does not slow the loop");
            } else {
                assert_eq!(shown, [(size, BLUE); 2]);
            }
        }
    }
}

#[test]
fn a_window_that_changes_size_in_the_middle_of_a_frame_is_right_in_the_next() {
    for (at, first) in [(Stage::Extract, (6, 3)), (Stage::Prepare, (8, 8))] {
        let device = swiftshader().build();
        let window = Swapchain::headless(&device, (8, 8)).unwrap();
        let faults = device.faults().clone();
        let hook = move |stage, _| {
            if stage == at {
                faults.surface_extent(6, 3);
            }
            Ok(())
        };
        let mut viewer = Viewer::new(hooked_game(&device, hook).target(&window));
        (0..2).for_each(|_| viewer.render(GREEN, &[camera()]).unwrap());
        assert_eq!(viewer.shown(), [(first, GREEN), ((6, 3), GREEN)]);
    }
}
