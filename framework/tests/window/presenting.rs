use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use stagger_framework::api::{FramePacer, Submission};
use stagger_testkit::{Faults, ObjectKind, watchdog};

use super::*;

#[test]
fn frames_are_presented_in_every_mode_from_any_queue_with_one_to_three_in_flight() {
    for builder in [swiftshader(), swiftshader().discrete().separate_present().shuffle(1)] {
        let device = builder.build();
        let window = Swapchain::headless(&device, (4, 2)).unwrap();
        for (in_flight, mode) in (1..).zip([PresentMode::Mailbox, PresentMode::Vsync, PresentMode::Immediate]) {
            window.set_present_mode(mode);
            let mut viewer = Viewer::new(game(&device).target(&window).frames_in_flight(in_flight));
            let colors = [RED, GREEN, BLUE].repeat(4);
            colors.iter().for_each(|color| viewer.render(*color, &[camera()]).unwrap());
            assert_eq!(viewer.shown(), colors.iter().map(|color| ((4, 2), *color)).collect::<Vec<_>>());
        }
        assert_eq!(device.counters().presents(), 36);
    }
}

#[test]
fn three_images_are_presented_in_turn_with_two_frames_in_flight() {
    let device = swiftshader().build();
    let (window, mut runner) = (Swapchain::headless(&device, (2, 2)).unwrap(), GraphRunner::new(&device, 2).unwrap());
    let (sender, images) = mpsc::channel();
    for _ in 0..9 {
        let sender = sender.clone();
        let presented = runner.run(|graph| {
            let mut image = graph.swapchain(&window)?.unwrap();
            let pass = graph.raster("clear").clear_color(&mut image, [1.0; 4]);
            pass.run(move |pass| sender.send(pass.image(&image)?.image().id()).map_err(Error::other));
            Ok(())
        });
        presented.unwrap();
    }
    let images: Vec<u64> = images.try_iter().collect();
    assert!(images == images[..3].repeat(3) && images.windows(2).all(|pair| pair[0] != pair[1]), "{images:?}");
}

#[test]
fn a_window_is_encoded_as_srgb() {
    let device = swiftshader().build();
    let window = Swapchain::headless(&device, (4, 2)).unwrap();
    let mut viewer = Viewer::new(game(&device).target(&window));
    viewer.render([128, 0, 255, 255], &[camera()]).unwrap();
    let [red, rest @ ..] = viewer.shown()[0].1;
    assert!(red.abs_diff(188) <= 1 && rest == [0, 255, 255], "{red}, {rest:?}");
}

#[test]
fn a_window_image_copied_by_an_asynchronous_pass_is_presented_from_another_queue() {
    let device = swiftshader().three_queues().separate_present().build();
    let (window, mut runner) = (Swapchain::headless(&device, (2, 2)).unwrap(), GraphRunner::new(&device, 2).unwrap());
    for _ in 0..4 {
        let readback = runner.run(|graph| {
            let (mut image, mut copy) = (graph.swapchain(&window)?.unwrap(), graph.buffer("copy", 16));
            graph.raster("clear").clear_color(&mut image, [0.0, 1.0, 0.0, 1.0]).finish();
            graph.transfer("copy").asynchronous().copy_image_to_buffer(&image, &mut copy);
            graph.read_buffer(&copy)
        });
        assert_eq!(readback.unwrap().wait::<Color>().unwrap(), [GREEN; 4]);
    }
}

#[test]
fn two_windows_are_drawn_in_one_frame_and_one_can_close_while_it_is_in_flight() {
    let device = swiftshader().build();
    let [first, second] = [(4, 2), (3, 5)].map(|size| Swapchain::headless(&device, size).unwrap());
    let mut viewer = Viewer::new(game(&device).target(&first));
    viewer.render(RED, &[camera(), camera().target(&second)]).unwrap();
    drop(second);
    (0..4).for_each(|_| viewer.render(BLUE, &[camera()]).unwrap());
    assert_eq!(viewer.shown()[..3], [((4, 2), RED), ((3, 5), RED), ((4, 2), BLUE)]);
    assert_eq!((device.counters().presents(), device.counters().live(ObjectKind::Swapchain)), (6, 1));
}

#[test]
fn rendering_goes_on_after_more_abandoned_frames_than_there_are_images() {
    watchdog(PATIENCE, || {
        let device = swiftshader().build();
        let (window, failing) = (Swapchain::headless(&device, (4, 2)).unwrap(), Arc::new(AtomicBool::new(false)));
        for at in [Stage::Prepare, Stage::Write] {
            let fails = failing.clone();
            let hook =
                move |stage, _| if stage == at && fails.load(SeqCst) { Err(Error::other("planted")) } else { Ok(()) };
            let mut viewer = Viewer::new(hooked_game(&device, hook).serial(true).target(&window));
            failing.store(true, SeqCst);
            (0..10).for_each(|_| assert_fails(viewer.render(RED, &[camera()]), ErrorKind::Other, &["planted"]));
            failing.store(false, SeqCst);
            (0..5).for_each(|_| viewer.render(GREEN, &[camera()]).unwrap());
            assert_eq!(viewer.shown(), [((4, 2), GREEN); 5]);
            // An image that is still held is given up at a resize, and at the end.
            failing.store(true, SeqCst);
            for size in [(4, 2), (6, 6), (4, 2)] {
                window.resize(size);
                assert_fails(viewer.render(RED, &[camera()]), ErrorKind::Other, &["planted"]);
            }
        }
        assert_eq!(device.counters().presents(), 10);
    });
}

#[test]
fn a_swapchain_that_goes_stale_at_acquire_at_present_or_just_after_a_rebuild_recovers() {
    let device = swiftshader().build();
    let window = Swapchain::headless(&device, (4, 2)).unwrap();
    let mut viewer = Viewer::new(game(&device).target(&window));
    let after_rebuild = |faults: &Faults, nth| {
        faults.out_of_date_at_present(nth);
        faults.out_of_date_at_acquire(nth + 1);
    };
    let faults: [fn(&Faults, u64); 5] = [
        Faults::out_of_date_at_acquire,
        Faults::out_of_date_at_present,
        Faults::suboptimal_at_acquire,
        Faults::suboptimal_at_present,
        after_rebuild,
    ];
    for (arm, nth) in faults.into_iter().flat_map(|arm| [(arm, 1), (arm, 2)]) {
        arm(device.faults(), nth);
        (0..4).for_each(|_| viewer.render(RED, &[camera()]).unwrap());
        assert_eq!(viewer.shown(), [((4, 2), RED); 4]);
        assert!(!device.faults().pending());
    }
}

#[test]
fn a_swapchain_can_be_misused_and_dropped_while_its_frame_is_open() {
    watchdog(PATIENCE, || {
        let device = swiftshader().build();
        let (window, mut pacer) = (Swapchain::headless(&device, (4, 2)).unwrap(), FramePacer::new(&device, 2).unwrap());
        let frame = pacer.begin().unwrap();
        let image = window.acquire(&frame).unwrap().unwrap();
        assert_fails(window.acquire(&frame), ErrorKind::Misuse, &["neither presented nor dropped"]);
        assert_fails(image.present(), ErrorKind::Misuse, &["no submission"]);

        let (image, mut submission) = (window.acquire(&frame).unwrap().unwrap(), Submission::default());
        submission.wait_acquired(&image, vk::PipelineStageFlags2::ALL_COMMANDS);
        drop((image, window));
        frame.submitter().unwrap().submit(Queue::Graphics, &mut submission).unwrap();
        assert_eq!(device.counters().live(ObjectKind::Swapchain), 1);
        drop(frame);
        device.wait_idle().unwrap();
        assert_eq!(device.counters().live(ObjectKind::Swapchain), 0);
    });
}
