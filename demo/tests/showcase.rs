use legion::IntoQuery;
use stagger_demo::game::Transform;
use stagger_demo::{Demo, Options};
use stagger_features::mesh::MeshObject;
use stagger_framework::{Device, Format, Image, ImageDesc, read_image};
use stagger_testkit::{Driver, Picture, TestDevice, Tolerance, alone};

use crate::HEAP;

const SIZE: (u32, u32) = (64, 36);

fn start(device: &Device, flags: &str) -> (Demo, Image) {
    let target = device.create_image("target", &ImageDesc::new(SIZE, Format::R8G8B8A8_SRGB)).unwrap();
    let options = Options::from_flags(["--size", "64x36"].into_iter().chain(flags.split_whitespace())).unwrap();
    (Demo::new(device, &options, &target).unwrap(), target)
}

fn picture(demo: &mut Demo, target: &Image) -> Picture {
    demo.renderer().finish().unwrap();
    Picture::from_rgba8(SIZE.0, SIZE.1, read_image::<[u8; 4]>(demo.renderer().device(), target).unwrap().as_flattened())
}

fn checked_run(device: &TestDevice, path: &str) -> Picture {
    let (mut demo, target) = start(device, &format!("--check-plans --path {path}"));
    for frame in 0..3 {
        let before = device.counters().submits_to(1);
        demo.frame(Demo::STEP).and_then(|()| demo.renderer().flush()).unwrap();
        assert!(device.counters().submits_to(1) > before, "frame {frame} left the compute queue idle");
    }
    assert!(demo.renderer().stats().graph.plan_compiles <= 2);
    picture(&mut demo, &target)
}

fn both_paths_agree(device: &TestDevice) -> Picture {
    let [forward, deferred] = ["forward", "deferred"].map(|path| checked_run(device, path));
    // Only the deferred path has ambient occlusion.
    deferred.assert_matches(&forward, Tolerance::channel(24).outliers(50));
    let ([red, _, blue, _], [low_red, _, low_blue, _]) = (forward.pixel(44, 0), forward.pixel(2, 19));
    assert!(blue > red / 2 && low_red > low_blue, "the sky is not cool above and warm below");
    forward
}

#[test]
fn it_is_clean_on_three_shuffled_queues_of_swiftshader() {
    both_paths_agree(&TestDevice::builder(Driver::SwiftShader).shuffle(1).build());
}

#[test]
fn it_is_clean_and_the_same_on_lavapipe_posing_as_a_discrete_gpu() {
    let posed = both_paths_agree(&TestDevice::builder(Driver::Lavapipe).discrete().shuffle(2).build());
    posed.assert_matches(
        &checked_run(&TestDevice::builder(Driver::Lavapipe).discrete().shuffle(3).build(), "forward"),
        Tolerance::channel(0),
    );
}

#[test]
fn a_steady_frame_allocates_nothing() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).unvalidated().three_queues().drop_execution().build();
        for path in ["forward", "deferred"] {
            let (mut demo, _target) = start(&device, &format!("--serial --threads 1 --path {path}"));
            let counts = (0..140).map(|frame| (frame, HEAP.count(|| demo.frame(Demo::STEP).unwrap())));
            let allocating: Vec<_> = counts.filter(|(_, count)| *count > 0).collect();
            // The last to allocate is frame 61, in which the plan of the first expires.
            assert!(allocating.iter().all(|(frame, _)| *frame < 70), "{path}: {allocating:?}");
        }
    });
}

#[test]
fn a_write_to_the_world_is_extracted() {
    let device = TestDevice::new(Driver::Lavapipe);
    let (mut demo, target) = start(&device, "--no-post");
    let frame = |demo: &mut Demo| demo.frame(0.0).map(|()| picture(demo, &target)).unwrap();
    frame(&mut demo);
    let before = frame(&mut demo);
    assert!(frame(&mut demo).bytes() == before.bytes());
    <(&MeshObject, &mut Transform)>::query().for_each_mut(demo.world().0, |(_, place)| place.0.translation.y += 100.0);
    assert!(frame(&mut demo).compare(&before, Tolerance::channel(16).outliers(200)).is_err());
}
