use std::{sync::mpsc, time::Duration};

use stagger_testkit::{Driver, alone, on_each_driver, watchdog};

use crate::failure_of;

#[test]
fn the_watchdog_passes_on_results_and_panics_and_reports_a_hang() {
    let patient = Duration::from_secs(60);
    assert_eq!(watchdog(patient, || 7), 7);
    assert_eq!(failure_of(|| watchdog(patient, || panic!("broken"))), "broken");
    let (_silent, message) = mpsc::channel::<()>();
    let failure = failure_of(|| _ = watchdog(Duration::from_millis(10), move || message.recv()));
    assert!(failure.contains("hung"), "{failure}");
}

#[test]
#[should_panic(expected = "planted")]
fn a_failure_in_a_process_of_its_own_fails_the_test() {
    alone(|| panic!("planted"));
}

#[test]
fn a_failure_names_its_driver() {
    let failure = failure_of(|| on_each_driver(|driver| assert!(driver != Driver::Lavapipe, "wrong")));
    assert_eq!(failure, "on lavapipe: wrong");
}
