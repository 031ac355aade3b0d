//! What one frame owes to those before it.

use stagger_api::Queue::{Compute, Graphics};
use stagger_api::{LastUse, Scope};

use super::case::{Case, accepted, refused};
use super::uses::*;
use crate::graph::check::Checker;
use crate::graph::plan::Lifetime::{External, Transient};

fn external_read_last() -> Case {
    let mut case = Case::new();
    let buffer = case.buffer(External);
    case.submission().waits_for_uploads = true;
    case.run(&[read(buffer, FRAGMENT_READ)]);
    case
}

#[test]
fn a_write_waits_for_the_reads_of_earlier_frames() {
    let first = external_read_last();
    let idle = first.next_frame();
    let writer = |source: Scope| {
        idle.next_frame().with(|case| {
            case.global(source, only(S::COPY));
            case.run(&[write(0, COPY_WRITE)]);
        })
    };
    accepted(&[&first, &idle, &writer(only(S::FRAGMENT_SHADER))]);
    let violation = refused(&[&first, &writer(Scope::NONE)], "in the frame before");
    assert_eq!((violation.passes, violation.resources), (vec![0], vec![0]));
    refused(&[&first, &idle, &writer(Scope::NONE)], "2 frames before");
}

#[test]
fn externals_are_followed_by_identity_when_they_swap_places() {
    let mut first = Case::new();
    let (current, previous) = (first.buffer(External), first.buffer(External));
    first.submission().waits_for_uploads = true;
    first.run(&[write(current, COPY_WRITE), read(previous, COPY_READ)]);
    let mut second = first.next_frame();
    second.run(&[read(previous, COPY_READ)]);
    accepted(&[&first, &second]);
    refused(&[&first, &second.with(|case| case.resource_ids.swap(0, 1))], "not ordered after a write");
    refused(&[&first, &second.with(|case| case.resource_ids[1] = case.resource_ids[0])], "two resources");
}

#[test]
fn transients_wait_for_the_last_frame_on_the_same_memory_whatever_its_plan() {
    let mut first = Case::new();
    let buffer = first.buffer(Transient);
    first.submit(Compute);
    first.run(&[write(buffer, COMPUTE_WRITE)]);
    let mut second = first.next_frame();
    let other = second.buffer(Transient);
    second.place(other, 512);
    second.run(&[write(other, COPY_WRITE)]);
    refused(&[&first, &second], "in the frame before");
    accepted(&[&first, &second.with(|case| case.wait(Compute, S::COPY))]);
    accepted(&[&first, &second.with(|case| case.heap_ids[0] = 2)]);
}

#[test]
fn a_state_is_believed_only_after_another_graph_has_used_the_resource() {
    let mut first = Case::new();
    let image = first.image(External);
    first.prepare(image, COMPUTE_WRITE, L::GENERAL);
    first.run(&[store(image)]);
    let claiming_a_transition_at = |value: u64| {
        first.with(|case| case.timelines[0] = 5).next_frame().with(|case| {
            case.entry_states[0].layout = L::READ_ONLY_OPTIMAL;
            case.entry_states[0].writes[Graphics.index()] = LastUse { value, scope: Scope::ALL };
            case.run(&[sample(image, FRAGMENT_SAMPLE)]);
        })
    };
    refused(&[&first, &claiming_a_transition_at(1)], "needs the layout");
    accepted(&[&first, &claiming_a_transition_at(4)]);
}

#[test]
fn the_checker_starts_afresh_after_a_violation() {
    let (good, mut checker) = (external_read_last(), Checker::default());
    let bad = good.with(|case| _ = case.run(&[write(0, COPY_WRITE)]));
    assert!(checker.check(&bad.frame()).is_err());
    assert_eq!(checker.check(&good.frame()), Ok(()));
}

#[test]
fn memory_levels_off_over_a_long_run_with_new_heaps_and_externals() {
    let mut case = external_read_last();
    let (passing, scratch) = (case.buffer(External), case.buffer(Transient));
    let (mut checker, mut sizes) = (Checker::default(), Vec::new());
    for frame in 0..200 {
        case = case.next_frame();
        (case.resource_ids[passing as usize], case.heap_ids[0]) = (1000 + frame, frame / 2);
        case.submission().waits_for_uploads = true;
        case.global(COPY_WRITE, COPY_WRITE);
        case.run(&[read(0, COPY_READ), write(passing, COPY_WRITE), write(scratch, COPY_WRITE)]);
        assert_eq!(checker.check(&case.frame()), Ok(()));
        let mut size = checker.memory.residents.len();
        checker.memory.for_each_access(|_| size += 1);
        sizes.push(size);
    }
    assert_eq!(sizes[20..40].iter().max(), sizes[40..].iter().max());
}
