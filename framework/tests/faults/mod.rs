//! Memory that runs out and devices that are lost, at every point of a short game.

use stagger_framework::*;
use stagger_testkit::{Driver, Faults, ObjectKind, TestDevice, TestDeviceBuilder, watchdog};

use crate::frame::scene::*;

type Arm = fn(&Faults, u64);

/// Uploads, renders on three queues and to a window, and reads back. It tries each step again after
/// an error that `forgive` accepts.
fn play(device: &Device, driver: Driver, serial: bool, forgive: &mut dyn FnMut(Error) -> Result) -> Result {
    fn retry<T>(forgive: &mut dyn FnMut(Error) -> Result, mut step: impl FnMut() -> Result<T>) -> Result<T> {
        loop {
            match step() {
                Ok(value) => return Ok(value),
                Err(error) => forgive(error)?,
            }
        }
    }
    let desc = ImageDesc::new((4, 1), Format::R8G8B8A8_UNORM);
    let screen = retry(forgive, || device.create_image("screen", &desc))?;
    let texture = retry(forgive, || device.create_texture("texture", &desc.with_all_mips(), &[RED; 4].concat()))?;
    let builder = game(device).serial(serial).target(&screen).graph(move |graph, frame| {
        for view in frame.cameras() {
            let (color, mut target) = (paint(graph, view), graph.target(view));
            let (texture, mut texels) = (graph.import_image(&texture), graph.buffer("texels", 16));
            let mut copy = graph.image("copy", color.desc());
            graph.transfer("fetch").asynchronous().copy_image_to_buffer(&texture, &mut texels);
            graph.transfer("keep").asynchronous().reads(&texels, Access::Transfer).side_effects().run(|_| Ok(()));
            graph.transfer("copy").asynchronous().copy_image(&color, &mut copy);
            graph.transfer("show").blit(&copy, &mut target);
        }
        Ok(())
    });
    let mut renderer = builder.build()?;
    renderer.graph_options_mut().check_plans = true;
    renderer.graph_options_mut().time_passes = true;
    let window = (driver == Driver::SwiftShader).then(|| Swapchain::headless(device, (4, 4))).transpose()?;
    let views: Vec<_> = [camera()].into_iter().chain(window.iter().map(|window| camera().target(window))).collect();
    for frame in 0..2 {
        retry(forgive, || renderer.render(&world(frame).0, &views).and(renderer.flush()))?;
    }
    assert_eq!(retry(forgive, || read_image::<Color>(device, &screen))?, world(1).1);
    renderer.finish()
}

fn kind_of_device(driver: Driver) -> TestDeviceBuilder {
    let builder = TestDevice::builder(driver).rotate_images();
    if driver == Driver::Lavapipe { builder.dedicated_images() } else { builder.discrete() }
}

#[test]
fn whichever_allocation_fails_the_error_is_typed_and_the_next_try_is_right() {
    watchdog(PATIENCE, || {
        let cases: [(_, Arm); 2] =
            [(Driver::Lavapipe, Faults::exhaust_memory), (Driver::SwiftShader, Faults::fail_allocation)];
        for (driver, arm) in cases {
            let mut errors = 0;
            for nth in 1.. {
                let device = kind_of_device(driver).build();
                arm(device.faults(), nth);
                let before = errors;
                let mut forgive = |error: Error| {
                    assert!(error.kind() == ErrorKind::OutOfMemory && errors == before, "allocation {nth}: {error:?}");
                    errors += 1;
                    device.faults().clear();
                    Ok(())
                };
                play(&device, driver, nth % 2 == 0, &mut forgive).unwrap();
                if device.faults().pending() {
                    break;
                }
            }
            assert!(errors >= 2, "only {errors} allocations failed on {driver}");
        }
    });
}

#[test]
fn whichever_submit_loses_the_device_the_error_is_typed_and_a_new_device_goes_on() {
    watchdog(PATIENCE, || {
        let driver = Driver::SwiftShader;
        for nth in 1.. {
            let device = kind_of_device(driver).shuffle(nth).build();
            device.faults().lose_device(nth);
            let outcome = play(&device, driver, nth % 2 == 0, &mut Err);
            if device.faults().pending() {
                // The last of the new devices has played the whole game.
                assert!(outcome.is_ok() && nth > 8, "submit {nth}: {outcome:?}");
                break;
            }
            assert_fails(outcome, ErrorKind::DeviceLost, &[]);
            assert_eq!(device.counters().live(ObjectKind::Swapchain), 0, "the window is not free for a new device");
            assert_fails(device.create_buffer("late", 4), ErrorKind::DeviceLost, &[]);
        }
    });
}

#[test]
fn after_a_loss_every_call_of_the_renderer_returns_the_error() {
    watchdog(PATIENCE, || {
        let device = TestDevice::new(Driver::Lavapipe);
        let screen = screen(&device);
        let mut renderer = game(&device).target(&screen).build().unwrap();
        renderer.render(&world(0).0, &[camera()]).and(renderer.flush()).unwrap();
        device.faults().lose_device(1);
        renderer.render(&world(0).0, &[camera()]).unwrap();
        (0..3).for_each(|_| assert_fails(renderer.render(&world(0).0, &[camera()]), ErrorKind::DeviceLost, &[]));
        assert_fails(renderer.wait_for_frame_slot(), ErrorKind::DeviceLost, &[]);
        assert_fails(renderer.finish(), ErrorKind::DeviceLost, &[]);
        assert_fails(read_image::<u8>(&device, &screen), ErrorKind::DeviceLost, &[]);
    });
}
