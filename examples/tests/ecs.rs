use stagger_examples::ecs::{Event, Play, SCRIPT, Script, Stage, with_bevy, with_hecs, with_legion, with_vectors};
use stagger_framework::Device;
use stagger_testkit::{Driver, Picture, TestDevice, Tolerance};

use crate::{SIZE, count, picture};

fn outcome(device: &Device, play: Play, script: &Script) -> (Picture, Vec<usize>) {
    let stage = Stage::new(device, SIZE).unwrap();
    play(&stage, script).unwrap();
    (picture(stage.pixels()), stage.extracted())
}

#[test]
fn four_kinds_of_world_give_one_picture_and_extract_only_changes() {
    let device = TestDevice::new(Driver::Lavapipe);
    // The last frame's crates, spawned where they end up.
    let Event::Spawn(right) = SCRIPT[0][2] else { panic!("the script starts with three crates") };
    let Event::Move(_, lifted) = SCRIPT[2][0] else { panic!("the script's third frame moves one") };
    let (expected, _) = outcome(&device, with_vectors::play, &[&[Event::Spawn(lifted), Event::Spawn(right)]]);
    assert!(count(&expected, 'r') > 100 && count(&expected, 'g') > 10, "crates and badges are seen");

    let games: [(&str, Play, _); 4] = [
        ("vectors", with_vectors::play, [0, 0, 1, 0, 0]),
        ("hecs", with_hecs::play, [3, 0, 1, 0, 0]),
        ("bevy_ecs", with_bevy::play, [3, 0, 1, 0, 0]),
        // It tracks changes by archetype.
        ("legion", with_legion::play, [3, 0, 3, 0, 0]),
    ];
    for (name, play, transforms) in games {
        let (picture, extracted) = outcome(&device, play, SCRIPT);
        assert_eq!(extracted, transforms, "{name}");
        assert!(picture.pixels() == expected.pixels(), "{name}");
        for left_out in [2, 3] {
            let mut script = SCRIPT.to_vec();
            script.remove(left_out);
            let (other, _) = outcome(&device, play, &script);
            let is_alike = other.compare(&expected, Tolerance::channel(8).outliers(50)).is_ok();
            assert!(!is_alike, "{name} without {:?}", SCRIPT[left_out]);
        }
    }
}
