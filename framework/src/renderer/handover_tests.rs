//! Runs the hand-over's own source under loom, which explores its interleavings and fails on a hang.

use std::panic::{self, AssertUnwindSafe};

use loom::{sync, thread};

#[path = "handover.rs"]
#[expect(clippy::duplicate_mod, reason = "this copy is built over loom's primitives")]
mod modelled;

use modelled::{Closed, GameEnd, RenderEnd, handover};

/// Tries every schedule with up to three preemptions. With no bound, these tests take a minute.
fn model(test: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(3);
    builder.check(test);
}

/// Unwinds through `held`, as a panic does, without printing.
fn panic_holding<T>(held: T) {
    let unwound = panic::catch_unwind(AssertUnwindSafe(move || {
        let _held = held;
        panic::resume_unwind(Box::new(()));
    }));
    assert!(unwound.is_err());
}

/// Recycles each frame number times ten, and gives all that it received.
fn spawn_renderer(mut render: RenderEnd<u32>) -> thread::JoinHandle<Vec<u32>> {
    thread::spawn(move || {
        let mut frames = Vec::new();
        while let Some(frame) = render.receive() {
            frames.push(frame);
            render.recycle(frame * 10);
        }
        frames
    })
}

fn send_frames(game: &mut GameEnd<u32>, frames: u32) -> Result<(), Closed> {
    (1..=frames).try_for_each(|frame| game.take().and_then(|_| game.send(frame)))
}

fn free_packets(game: &mut GameEnd<u32>) -> Vec<u32> {
    let mut free = Vec::new();
    game.with_free(|packet| free.push(*packet));
    free
}

#[test]
fn every_frame_sent_before_shutdown_arrives_in_order() {
    for packets in 1..=2 {
        for frames in 0..=3 {
            model(move || {
                let (mut game, render) = handover(vec![0; packets]);
                let renderer = spawn_renderer(render);
                send_frames(&mut game, frames).unwrap();
                drop(game);
                assert!(renderer.join().unwrap().into_iter().eq(1..=frames));
            });
        }
    }
}

#[test]
fn waiting_for_idle_brings_back_every_result_in_order() {
    model(|| {
        let (mut game, render) = handover(vec![0; 2]);
        let renderer = spawn_renderer(render);
        send_frames(&mut game, 3).unwrap();
        assert!(!game.is_behind(2));
        game.wait_idle().unwrap();
        assert!(!game.is_behind(0));
        assert_eq!(free_packets(&mut game), [20, 30]);
        drop(game);
        renderer.join().unwrap();
    });
}

#[test]
fn the_game_goes_on_as_soon_as_one_packet_is_back() {
    model(|| {
        let (mut game, mut render) = handover(vec![0; 2]);
        let renderer = thread::spawn(move || {
            let first = render.receive().unwrap();
            render.recycle(first);
            [render.receive(), render.receive(), render.receive()]
        });
        send_frames(&mut game, 3).unwrap();
        drop(game);
        assert_eq!(renderer.join().unwrap(), [Some(2), Some(3), None]);
    });
}

#[test]
fn a_render_thread_that_panics_with_a_packet_wakes_the_game() {
    type Wait = fn(&mut GameEnd<u32>) -> Result<(), Closed>;
    let waits: [Wait; 2] = [|game| game.take().map(drop), GameEnd::wait_idle];
    for wait in waits {
        model(move || {
            let (mut game, mut render) = handover(vec![0]);
            let renderer = thread::spawn(move || panic_holding((render.receive(), render)));
            send_frames(&mut game, 1).unwrap();
            assert_eq!(wait(&mut game), Err(Closed));
            renderer.join().unwrap();
        });
    }
}

#[test]
fn a_game_thread_that_panics_with_a_packet_wakes_the_renderer() {
    model(|| {
        let (mut game, render) = handover(vec![0; 2]);
        let renderer = spawn_renderer(render);
        send_frames(&mut game, 1).unwrap();
        panic_holding((game.take(), game));
        assert_eq!(renderer.join().unwrap(), [1]);
    });
}

#[test]
fn the_last_result_outlives_the_render_end() {
    model(|| {
        let (mut game, mut render) = handover(vec![0]);
        let renderer = thread::spawn(move || render.receive().map(|_| render.recycle(7)));
        send_frames(&mut game, 1).unwrap();
        assert_eq!(game.wait_idle(), Ok(()));
        renderer.join().unwrap();
        assert_eq!(game.take(), Err(Closed));
        assert_eq!(free_packets(&mut game), [7]);
    });
}

#[test]
fn a_packet_that_is_not_sent_is_not_lost() {
    model(|| {
        let (mut game, render) = handover(vec![1, 2]);
        let (first, second) = (game.take().unwrap(), game.take().unwrap());
        assert_eq!(game.take(), Err(Closed), "nothing can come back");
        drop(render);
        assert_eq!(game.send(first), Err(Closed));
        assert_eq!(game.send(second), Err(Closed));
        assert_eq!(game.wait_idle(), Ok(()));
        assert_eq!(free_packets(&mut game), [2, 1]);
    });
}

#[test]
fn real_threads_go_on_after_a_visitor_panics_under_the_lock() {
    let (mut game, mut render) = super::handover::handover(vec![0; 2]);
    let visit = panic::catch_unwind(AssertUnwindSafe(|| game.with_free(|_| panic::resume_unwind(Box::new(())))));
    assert!(visit.is_err());
    let renderer = std::thread::spawn(move || {
        while let Some(uses) = render.receive() {
            render.recycle(uses + 1);
        }
    });
    for _ in 0..100 {
        let packet = game.take().unwrap();
        game.send(packet).unwrap();
    }
    game.wait_idle().unwrap();
    game.with_free(|uses| assert_eq!(*uses, 50));
    drop(game);
    renderer.join().unwrap();
}
