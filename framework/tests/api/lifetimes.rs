use stagger_testkit::{Driver, ObjectKind, TestDevice, on_each_driver};

use super::*;

#[test]
fn what_is_dropped_lives_until_its_frame_has_finished_and_a_readback_can_be_polled() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().shuffle(6).build();
        let (mut frames, buffers) = (Frames::new(&device), || device.counters().live(ObjectKind::Buffer));
        let source = device.create_buffer_with("source", &[5_u32, 6]).unwrap();
        device.wait_idle().unwrap();
        let readback = frames.start_reading(8, |commands, result| {
            commands.copy_buffer(&source, result)?;
            drop(source);
            device.wait_idle()
        });
        assert_eq!(buffers(), 2);
        let started = std::time::Instant::now();
        while !readback.is_ready() {
            assert!(started.elapsed() < PATIENCE);
            std::thread::yield_now();
        }
        assert_eq!(readback.wait::<u32>().unwrap(), [5, 6]);
        assert_fails(readback.wait::<[u8; 3]>(), ErrorKind::Misuse, &["no whole number"]);
        frames.run(|_, _| Ok(())).unwrap();
        assert_eq!(buffers(), 1);
        assert_eq!((device.counters().queue_idle_waits(), device.counters().device_idle_waits()), (0, 0));

        let frame = frames.pacer.begin().unwrap();
        let abandoned = Readback::new(&frame, "lost", 4).unwrap();
        assert!(!abandoned.is_ready());
        drop(frame);
        assert_fails(abandoned.wait::<u8>(), ErrorKind::Other, &["`lost`", "frame failed"]);
    });
}

#[test]
fn the_ring_grows_within_a_frame_keeps_frames_apart_and_gives_memory_back() {
    let device = TestDevice::builder(Driver::Lavapipe).discrete().shuffle(2).build();
    let mut frames = Frames::new(&device);
    let mut frame = |pushes: u64, word: u32| {
        frames.start_reading(pushes * 4, |commands, result| {
            let data = |push| vec![word + push as u32; 1 << 14];
            let slices = (0..pushes).map(|push| commands.ring().push(&data(push))).collect::<Result<Vec<_>>>()?;
            commands.compute_pipeline(storing("layout(binding = 1) readonly buffer In { uint v[]; };", "v[16383]"));
            let one = commands.device().create_buffer("one", 4)?;
            (0..).zip(slices).try_for_each(|(push, slice)| {
                commands.bind_buffer(0, 0, &one).bind_buffer(0, 1, slice).dispatch([1; 3])?;
                commands.barriers(|barriers| _ = barriers.global(Scope::ALL, Scope::ALL))?;
                commands.copy_buffer(&one, result.slice(push * 4..push * 4 + 4))?;
                commands.barriers(|barriers| _ = barriers.global(Scope::ALL, Scope::ALL))
            })
        })
    };
    let readbacks: Vec<_> = (0..6).map(|number| frame(40, number * 100)).collect();
    for (number, readback) in (0..).zip(readbacks) {
        assert_eq!(readback.wait::<u32>().unwrap(), (number * 100..).take(40).collect::<Vec<_>>());
    }
    device.wait_idle().unwrap();
    assert_eq!(device.counters().live(ObjectKind::Buffer), 2, "one chunk for each frame in flight");
    let grown = device.counters().device_bytes();
    (0..250).for_each(|_| _ = frames.run(|_, commands| commands.ring().push(&[1_u32])).unwrap());
    // Chunks of this size have allocations of their own on the discrete GPU.
    assert!(device.counters().device_bytes() + (4 << 20) <= grown, "{:?} after {grown}", device.counters());
}

#[test]
fn descriptor_sets_are_reused_across_frames_and_recycled_when_their_resources_go() {
    on_each_driver(|driver| {
        let device = TestDevice::builder(driver).discrete().build();
        let mut frames = Frames::new(&device);
        let copy = storing("layout(binding = 1) uniform In { uint value; };", "value");
        let mut frame = |target: &Buffer, value: u32| {
            let outcome = frames.run(|_, commands| {
                // The uniform moves in the ring from frame to frame.
                commands.ring().allocate::<u32>(value as usize * 100)?;
                commands.barriers(|barriers| _ = barriers.global(Scope::ALL, Scope::ALL))?;
                commands
                    .compute_pipeline(copy)
                    .bind_buffer(0, 0, target)
                    .bind_uniform(0, 1, &value)
                    .dispatch([1; 3])?;
                commands.barriers(|barriers| _ = barriers.global(Scope::ALL, Scope::ALL))
            });
            outcome.unwrap().1.descriptor_writes
        };
        let target = device.create_buffer("target", 4).unwrap();
        assert_eq!((0..6).map(|value| frame(&target, value)).collect::<Vec<_>>(), [1, 1, 0, 0, 0, 0]);
        (0..20).for_each(|value| assert_eq!(frame(&device.create_buffer("new", 4).unwrap(), value), 1));
        assert!(device.counters().live(ObjectKind::DescriptorSet) <= 4, "{:?}", device.counters());
        assert_eq!(frames.read(1, |commands, result| commands.copy_buffer(&target, result)), [5]);
    });
}

#[test]
fn an_empty_slice_at_the_end_of_a_buffer_binds_as_an_empty_array() {
    on_each_driver(|driver| {
        let device = TestDevice::new(driver);
        let values = device.create_buffer("values", 256).unwrap();
        let length = storing("layout(binding = 1) readonly buffer In { uint v[]; };", "v.length() + 7");
        let words = Frames::new(&device).read(1, |commands, result| {
            commands.compute_pipeline(length).bind_buffer(0, 0, result);
            commands.bind_buffer(0, 1, values.slice(256..256)).dispatch([1; 3])
        });
        assert_eq!(words, [7]);
    });
}
