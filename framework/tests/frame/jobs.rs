//! Which threads run the jobs, and when.

use std::sync::Arc;
use std::thread;

use parking_lot::Mutex;
use stagger_framework::rayon::{ThreadPool, ThreadPoolBuilder};
use stagger_framework::*;
use stagger_testkit::{Driver, TestDevice, on_each_driver, watchdog};

use super::scene::*;

fn pool(threads: usize) -> Arc<ThreadPool> {
    Arc::new(ThreadPoolBuilder::new().num_threads(threads).thread_name(|_| "game's".into()).build().unwrap())
}

#[test]
fn the_next_frame_is_simulated_while_one_is_held_in_prepare_and_that_shows_what_was_extracted() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let (screen, held, released) = (screen(&device), Signal::default(), Signal::default());
        let (arrive, leave) = (held.clone(), released.clone());
        let hook = move |stage, feature| {
            if (stage, feature) == (Stage::Prepare, 0) {
                arrive.raise();
                leave.wait_for(1);
            }
            Ok(())
        };
        let mut renderer = hooked_game(&device, hook).target(&screen).build().unwrap();
        let mut world = [vec![Column(0, RED)], vec![]];
        renderer.render(&world, &[camera()]).unwrap();
        held.wait_for(1);
        world[0][0] = Column(1, BLUE);
        assert_eq!(renderer.stats().frames, 0);
        released.raise();
        renderer.flush().unwrap();
        assert_eq!(pixels(&device, &screen), [RED, BLACK, BLACK, BLACK]);
        renderer.render(&world, &[camera()]).unwrap();
        renderer.flush().unwrap();
        assert_eq!(pixels(&device, &screen), [BLACK, BLUE, BLACK, BLACK]);
    });
}

#[test]
fn the_game_extracts_one_frame_past_a_held_one_and_no_more() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, extracts, prepares) = (screen(&device), Signal::default(), Signal::default());
    let hook = move |stage, feature| {
        match (stage, feature) {
            (Stage::Extract, 0) => _ = extracts.raise(),
            (Stage::Prepare, 0) => {
                let frame = prepares.raise();
                extracts.wait_for((frame + 1).min(6));
                assert!(extracts.count() <= frame + 1);
            }
            _ => {}
        }
        Ok(())
    };
    let mut renderer = hooked_game(&device, hook).threads(3).target(&screen).build().unwrap();
    (0..6).for_each(|frame| renderer.render(&world(frame).0, &[camera()]).unwrap());
    renderer.finish().unwrap();
    assert_eq!(renderer.stats().frames, 6);
}

#[test]
fn extract_jobs_run_together_and_so_do_prepare_jobs_on_the_games_pool() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (screen, arrived) = (screen(&device), Signal::default());
    let counted = arrived.clone();
    let hook = move |stage, _| {
        if matches!(stage, Stage::Extract | Stage::Prepare) {
            assert_eq!(thread::current().name(), Some("game's"));
            arrived.wait_for(arrived.raise().next_multiple_of(2));
        }
        Ok(())
    };
    let mut renderer = hooked_game(&device, hook).pool(pool(2)).target(&screen).build().unwrap();
    renderer.render(&world(1).0, &[camera()]).unwrap();
    renderer.finish().unwrap();
    assert_eq!((counted.count(), pixels(&device, &screen)), (4, world(1).1.into()));
}

#[test]
fn a_game_that_runs_on_the_only_worker_of_the_pool_renders_and_drops() {
    watchdog(PATIENCE, || {
        let device = TestDevice::new(Driver::Lavapipe);
        for serial in [false, true] {
            let (screen, pool) = (screen(&device), pool(1));
            let shared = pool.clone();
            let hook = move |_, _| shared.install(|| Ok(()));
            pool.install(|| {
                let builder = hooked_game(&device, hook).pool(pool.clone()).serial(serial);
                let mut renderer = builder.target(&screen).build().unwrap();
                (0..3).for_each(|frame| renderer.render(&world(frame).0, &[camera()]).unwrap());
                renderer.finish().unwrap();
                renderer.render(&world(3).0, &[camera()]).unwrap();
            });
            assert_eq!(pixels(&device, &screen), world(3).1);
        }
    });
}

#[test]
fn two_renderers_run_at_once_on_one_device_and_on_two() {
    let shared = TestDevice::builder(Driver::Lavapipe).shuffle(3).build();
    let other = TestDevice::new(Driver::SwiftShader);
    thread::scope(|scope| {
        for (start, device) in [(0, &*shared), (50, &*shared), (100, &*other)] {
            scope.spawn(move || {
                let screen = screen(device);
                let mut renderer = game(device).target(&screen).build().unwrap();
                for frame in start..start + 12 {
                    renderer.render(&world(frame).0, &[camera()]).unwrap();
                    if frame % 4 == 3 {
                        renderer.flush().unwrap();
                        assert_eq!(pixels(device, &screen), world(frame).1);
                    }
                }
            });
        }
    });
}

struct Level(u32);

struct Doubled(u32);

struct Doubler;

impl Feature for Doubler {
    type Packet = ();

    fn update(&mut self, _: &mut (), frame: &mut Update) -> Result {
        let level = frame.resource::<Level>()?.0;
        frame.resources_mut().insert(Doubled(level * 2));
        Ok(())
    }
}

#[test]
fn a_resource_reaches_jobs_and_graph_code_from_the_frame_after_it_is_set() {
    let device = TestDevice::new(Driver::Lavapipe);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let builder = Renderer::builder(&device).feature(Doubler, |_, _| Ok(())).graph(move |_, frame| {
        log.lock().push((frame.number(), frame.resource::<Doubled>()?.0));
        Ok(())
    });
    let mut renderer = builder.build().unwrap();
    renderer.render(&(), &[]).unwrap();
    assert_fails(renderer.flush(), ErrorKind::Misuse, &["Doubler", "Level"]);
    for level in [Some(1), None, None, Some(5), None] {
        level.into_iter().for_each(|level| renderer.set_resource(Level(level)));
        renderer.render(&(), &[]).unwrap();
    }
    renderer.finish().unwrap();
    assert_eq!(*seen.lock(), [(1, 2), (2, 2), (3, 2), (4, 10), (5, 10)]);
}
