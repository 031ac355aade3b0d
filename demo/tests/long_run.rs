use stagger_testkit::{Driver, TestDevice, alone};

use crate::HEAP;
use crate::soak::{self, Plan};

#[test]
fn random_changes_are_clean_and_leave_memory_and_objects_level() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).shuffle(1).drop_execution().build();
        let plan = Plan { rounds: 2, frames_a_round: 80, seed: 1, replay: true };
        soak::run(&device, &HEAP, plan, |level| println!("{level}")).unwrap();
    });
}

#[test]
fn the_soak_finds_planted_leaks() {
    alone(|| {
        let device = TestDevice::builder(Driver::SwiftShader).three_queues().drop_execution().unvalidated().build();
        let mut leaked = Vec::new();
        let outcome = soak::run(&device, &HEAP, Plan { rounds: 2, frames_a_round: 0, seed: 1, replay: true }, |_| {
            leaked.extend((0..100).map(|_| (device.place_buffer("leak", 1 << 20, None).unwrap(), vec![0_u8; 1 << 16])));
        });
        crate::support::assert_mentions(
            &outcome.unwrap_err().to_string(),
            &["heap bytes", "device bytes", "Vulkan objects"],
        );
    });
}
