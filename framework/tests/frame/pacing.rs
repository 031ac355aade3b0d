//! Frames in flight.

use std::sync::mpsc;

use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, on_each_driver};

use super::scene::*;

/// A renderer that sends a readback of each frame.
fn reading(builder: RendererBuilder<World>) -> (Renderer<World>, mpsc::Receiver<Readback>) {
    let (sender, readbacks) = mpsc::channel();
    let screen = screen(builder.device());
    let builder = builder.target(&screen).graph(move |graph, frame| {
        let color = paint(graph, &frame.views()[0]);
        sender.send(graph.read_image(&color)?).map_err(Error::other)
    });
    (builder.build().unwrap(), readbacks)
}

#[test]
fn every_frame_has_the_same_pixels_serial_or_pipelined_with_one_to_three_in_flight() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().shuffle(5).build();
        for (serial, in_flight) in [(true, 1), (true, 3), (false, 1), (false, 2), (false, 3)] {
            let (mut renderer, readbacks) = reading(game(&device).serial(serial).frames_in_flight(in_flight));
            renderer.graph_options_mut().check_plans = true;
            (0..8).for_each(|frame| renderer.render(&world(frame).0, &[camera()]).unwrap());
            drop(renderer);
            let shown: Vec<Vec<Color>> = readbacks.iter().map(|readback| readback.wait().unwrap()).collect();
            assert_eq!(shown, (0..8).map(|frame| world(frame).1).collect::<Vec<_>>(), "{serial}, {in_flight}");
        }
    });
}

#[test]
fn waiting_for_a_slot_finishes_the_oldest_frame_in_flight() {
    // Shuffling holds work back until the host waits for it.
    let device = TestDevice::builder(Driver::Lavapipe).shuffle(1).build();
    for in_flight in 1..=3 {
        let (mut renderer, readbacks) = reading(game(&device).frames_in_flight(in_flight as u32));
        let mut frames: Vec<Readback> = Vec::new();
        for frame in 0..8 {
            renderer.render(&world(frame).0, &[camera()]).unwrap();
            renderer.wait_for_frame_slot().unwrap();
            frames.push(readbacks.try_recv().unwrap());
            assert!(frames.iter().rev().skip(in_flight - 1).all(Readback::is_ready), "{in_flight}, {frame}");
        }
    }
}

#[test]
fn a_renderer_needs_a_graph_and_one_to_three_frames_in_flight() {
    let device = TestDevice::new(Driver::Lavapipe);
    for frames in [0, 4] {
        assert_fails(game(&device).frames_in_flight(frames).build(), ErrorKind::Misuse, &["1 to 3"]);
    }
    assert_fails(Renderer::<()>::builder(&device).build(), ErrorKind::Misuse, &["no graph"]);
}
