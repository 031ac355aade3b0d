//! Jobs that fail, and renderers that are dropped at awkward times.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;
use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, watchdog};

use super::scene::*;

fn place(stage: Stage) -> &'static str {
    match stage {
        Stage::Extract => "extract job of feature `first`",
        Stage::Update => "update job of feature `first`",
        Stage::Prepare => "prepare job of feature `first`",
        Stage::Passes => "passes job of feature `first`",
        Stage::Graph => "the graph function",
        Stage::Pass => "pass `hooked`",
        Stage::Write => "write job of feature `first`",
        Stage::Finish => "finish job of feature `first`",
    }
}

#[test]
fn an_error_or_a_panic_in_any_job_is_named_and_the_next_frame_is_right() {
    watchdog(PATIENCE, || {
        for (driver, serial) in [(Driver::Lavapipe, false), (Driver::SwiftShader, true)] {
            let device = TestDevice::builder(driver).three_queues().build();
            let (screen, armed) = (screen(&device), Arc::new(Mutex::new(None)));
            let trap = armed.clone();
            let hook = move |stage, feature| {
                let struck = trap.lock().take_if(|(at, _)| (*at, 0) == (stage, feature));
                match struck {
                    Some((_, true)) => resume_unwind(Box::new("planted")),
                    Some((_, false)) => Err(Error::other("planted")),
                    None => Ok(()),
                }
            };
            let mut renderer = hooked_game(&device, hook).serial(serial).target(&screen).build().unwrap();
            renderer.graph_options_mut().check_plans = true;
            for (case, (stage, panics)) in (0..).zip(Stage::ALL.into_iter().flat_map(|at| [(at, false), (at, true)])) {
                *armed.lock() = Some((stage, panics));
                let failed = renderer.render(&world(200).0, &[camera()]);
                // A pipelined frame's error comes with the next call.
                let outcome = failed.and(renderer.render(&world(case).0, &[camera()]));
                let kind = if panics || stage == Stage::Finish { ErrorKind::Panic } else { ErrorKind::Other };
                assert_fails(outcome, kind, &[&format!("frame {}:", case * 2), place(stage), "planted"]);
                renderer.flush().unwrap();
                assert_eq!(pixels(&device, &screen), world(case).1, "{stage:?}");
            }
            *armed.lock() = Some((Stage::Write, true));
            assert_eq!(renderer.render(&world(0).0, &[camera()]).is_err(), serial);
        }
    });
}

#[test]
fn a_renderer_dropped_while_a_job_is_held_finishes_its_frames_and_leaks_nothing() {
    watchdog(PATIENCE, || {
        let device = TestDevice::builder(Driver::Lavapipe).shuffle(2).build();
        let screen = screen(&device);
        game(&device).target(&screen).serial(true).build().unwrap().render(&world(0).0, &[camera()]).unwrap();
        pixels(&device, &screen);
        device.wait_idle().unwrap();
        let (objects, mut shown) = (device.counters().live_objects(), 0);
        // Extract cannot be held at a drop, since it runs inside `render`.
        for (held_at, frames) in Stage::ALL[1..].iter().flat_map(|stage| [0, 1, 2].map(|frames| (*stage, frames))) {
            let (arrived, released, alive) = (Signal::default(), Signal::default(), Arc::new(()));
            let (arrive, leave, token) = (arrived.clone(), released.clone(), alive.clone());
            let hook = move |stage, feature| {
                let _ = &token;
                if (stage, feature) == (held_at, 0) && arrive.raise() == frames {
                    leave.wait_for(1);
                }
                Ok(())
            };
            let mut renderer = hooked_game(&device, hook).target(&screen).build().unwrap();
            for _ in 0..frames {
                shown += 1;
                renderer.render(&world(shown).0, &[camera()]).unwrap();
            }
            arrived.wait_for(frames);
            let dropping = thread::spawn(move || drop(renderer));
            thread::sleep(Duration::from_millis(3));
            assert!(frames == 0 || !dropping.is_finished(), "the drop left a job running");
            released.raise();
            dropping.join().unwrap();
            assert_eq!(Arc::strong_count(&alive), 1, "a feature or the graph function is still alive");
            assert_eq!(pixels(&device, &screen), world(shown).1);
            device.wait_idle().unwrap();
            assert_eq!(device.counters().live_objects(), objects, "{held_at:?} after {frames}");
        }
    });
}

#[test]
fn a_renderer_dropped_by_a_panicking_game_finishes_its_frame() {
    watchdog(PATIENCE, || {
        let device = TestDevice::new(Driver::Lavapipe);
        let screen = screen(&device);
        let unwound = catch_unwind(AssertUnwindSafe(|| {
            let mut renderer = game(&device).target(&screen).build().unwrap();
            renderer.render(&world(4).0, &[camera()]).unwrap();
            resume_unwind(Box::new(17));
        }));
        assert_eq!(unwound.unwrap_err().downcast_ref(), Some(&17));
        assert_eq!(pixels(&device, &screen), world(4).1);
    });
}

#[test]
fn waiting_for_the_gpu_from_inside_a_frame_is_an_error_and_no_hang() {
    watchdog(PATIENCE, || {
        let device = TestDevice::new(Driver::Lavapipe);
        let (screen, mut runner) = (screen(&device), GraphRunner::new(&device, 2).unwrap());
        let own_readback = runner.run(|graph| {
            let image = graph.import_image(&screen);
            graph.read_image(&image)?.wait::<u8>()
        });
        assert_fails(own_readback, ErrorKind::Misuse, &["still recording"]);
        let nested = runner.run(|graph| {
            graph.transfer("nested").side_effects().run(move |pass| read_image::<u8>(pass.device(), &screen).map(drop));
            Ok(())
        });
        assert_fails(nested, ErrorKind::Misuse, &["pass `nested`", "inside a pass"]);
    });
}

/// Reads a buffer in its write job, rightly or with the mistake that its packet names.
#[derive(Default)]
struct Careless(Option<BufferHandle>);

#[derive(Clone, Copy, PartialEq)]
enum Mistake {
    BindsSetZero,
    DeclaresNothing,
}

impl Feature for Careless {
    type Packet = Option<Mistake>;

    fn prepare(&mut self, _: &Self::Packet, frame: &mut Prepare) -> Result {
        frame.views().for_each(|view| frame.submit::<Paint>(view, 0, 0.0));
        Ok(())
    }

    fn passes(&mut self, mistake: &Self::Packet, graph: &mut Graph, _: &Frame) -> Result {
        let buffer = self.0.insert(graph.filled_buffer("sparks", 16, 0));
        if *mistake != Some(Mistake::DeclaresNothing) {
            graph.draws_read(buffer, Access::Storage, ShaderStages::Vertex);
        }
        Ok(())
    }

    fn write(&self, mistake: &Self::Packet, _: &[SubmitNode], draw: &mut Draw) -> Result {
        let buffer = draw.buffer(&self.0.unwrap())?;
        draw.bind_buffer(if *mistake == Some(Mistake::BindsSetZero) { 0 } else { 1 }, 1, buffer);
        Ok(())
    }
}

#[test]
fn a_write_job_that_binds_in_set_zero_or_reads_undeclared_is_told_the_remedy() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, next) = (screen(&device), Arc::new(Mutex::new(None)));
    let planted = next.clone();
    let extract = move |_: &World, packet: &mut Option<Mistake>| {
        *packet = planted.lock().take();
        Ok(())
    };
    let mut renderer = game(&device).feature(Careless::default(), extract).target(&screen).build().unwrap();
    let (world, expected) = world(1);
    for (mistake, remedy) in [(Mistake::BindsSetZero, "sets 1 to 3"), (Mistake::DeclaresNothing, "`Graph::draws_read`")]
    {
        *next.lock() = Some(mistake);
        let outcome = renderer.render(&world, &[camera()]).and(renderer.flush());
        assert_fails(outcome, ErrorKind::Misuse, &["Careless", remedy]);
        renderer.render(&world, &[camera()]).and(renderer.flush()).unwrap();
        assert_eq!(pixels(&device, &screen), expected);
    }
}
