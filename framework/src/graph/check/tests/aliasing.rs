//! Placements, and resources that share memory.

use stagger_api::Queue::{Compute, Graphics};
use stagger_api::Scope;

use super::case::{Case, SIZE, accepted, refused};
use super::uses::*;
use crate::graph::plan::Lifetime::Transient;

#[test]
fn a_placement_respects_size_alignment_and_memory_types() {
    let mut case = Case::new();
    let buffer = case.buffer(Transient);
    case.run(&[write(buffer, COPY_WRITE)]);
    accepted(&[&case.with(|case| case.place(buffer, 63 * SIZE))]);
    refused(&[&case.with(|case| case.place(buffer, 63 * SIZE + 256))], "past the end");
    refused(&[&case.with(|case| case.place(buffer, 128))], "alignment");
    refused(&[&case.with(|case| case.memory.heaps[0].alignment = 128)], "alignment");
    refused(&[&case.with(|case| case.memory.heaps[0].memory_types = 0b11)], "memory type that the resource cannot");
    refused(&[&case.with(|case| case.memory.placements[0] = None)], "no placement");
    refused(&[&case.with(|case| case.device.max_heap_size = 2 * SIZE)], "larger than the limit");
    accepted(&[&case.with(|case| (case.device.max_heap_size, case.memory.heaps[0].size) = (1, SIZE))]);
    refused(&[&case.with(|case| (case.needs[0].memory_types, case.memory.heaps[0].memory_types) = (3, 2))], "local");
}

#[test]
fn a_dedicated_resource_has_a_heap_to_itself() {
    let mut case = Case::new();
    case.buffer(Transient);
    case.needs[0].dedicated = true;
    refused(&[&case], "dedicated");
    case.memory.heaps[0] = case.needs[0];
    accepted(&[&case]);
    let other = case.buffer(Transient);
    case.needs[1].dedicated = true;
    case.place(other, 0);
    refused(&[&case], "dedicated heap is shared");
}

/// Buffer 0 is written and read; image 1, at `offset`, is then written after waiting for `source`.
fn image_after_buffer(offset: u64, source: Scope) -> Case {
    let mut case = Case::new();
    let (buffer, image) = (case.buffer(Transient), case.image(Transient));
    case.place(image, offset);
    case.run(&[write(buffer, COPY_WRITE)]);
    case.global(COPY_WRITE, FRAGMENT_READ);
    case.run(&[read(buffer, FRAGMENT_READ)]);
    case.transition(image, (source, L::UNDEFINED), (COMPUTE_WRITE, L::GENERAL));
    case.run(&[store(image)]);
    case
}

#[test]
fn a_resource_waits_for_those_that_had_any_of_its_bytes() {
    accepted(&[&image_after_buffer(SIZE, Scope::NONE)]);
    accepted(&[&image_after_buffer(SIZE - 256, only(S::FRAGMENT_SHADER))]);
    let violation = refused(&[&image_after_buffer(SIZE - 256, COPY_WRITE)], "memory that they share");
    assert_eq!((violation.passes, violation.resources), (vec![1], vec![1, 0]));
}

#[test]
fn a_write_that_nothing_read_is_flushed_before_its_memory_is_reused() {
    let reused_after = |source: Scope| {
        let mut case = Case::new();
        let (buffer, image) = (case.buffer(Transient), case.image(Transient));
        case.place(image, 0);
        case.run(&[write(buffer, COPY_WRITE)]);
        case.transition(image, (source, L::UNDEFINED), (COMPUTE_WRITE, L::GENERAL));
        case
    };
    accepted(&[&reused_after(COPY_WRITE)]);
    refused(&[&reused_after(only(S::COPY))], "availability");
}

#[test]
fn no_barrier_saves_live_contents_from_an_alias() {
    let read_again = |offset: u64| {
        image_after_buffer(offset, Scope::ALL).with(|case| {
            case.global(Scope::ALL, Scope::ALL);
            case.run(&[read(0, COPY_READ)]);
        })
    };
    accepted(&[&read_again(SIZE)]);
    refused(&[&read_again(SIZE - 256)], "another resource has used its memory");
}

#[test]
fn a_buffer_and_an_image_on_one_page_are_aliases() {
    for (buffer_at, image_at) in [(0, SIZE), (SIZE, 0)] {
        let mut case = image_after_buffer(image_at, Scope::NONE);
        case.place(0, buffer_at);
        accepted(&[&case.with(|case| case.device.buffer_image_granularity = SIZE)]);
        refused(&[&case.with(|case| case.device.buffer_image_granularity = 65536)], "memory that they share");
    }
    let mut buffers = Case::new();
    buffers.device.buffer_image_granularity = 65536;
    let (a, b) = (buffers.buffer(Transient), buffers.buffer(Transient));
    buffers.run(&[write(a, COPY_WRITE), write(b, COPY_WRITE)]);
    accepted(&[&buffers]);
}

#[test]
fn bytes_that_the_next_resident_left_alone_still_bind_the_one_after() {
    let mut case = Case::new();
    let (wide, left, right) = (case.buffer(Transient), case.buffer(Transient), case.buffer(Transient));
    case.needs[wide as usize].size = 3 * SIZE;
    case.run(&[write(wide, COPY_WRITE)]);
    case.global(COPY_WRITE, COMPUTE_WRITE);
    case.run(&[write(left, COMPUTE_WRITE)]);
    accepted(&[&case.with(|case| _ = case.run(&[write(right, COMPUTE_WRITE)]))]);
    refused(&[&case.with(|case| _ = case.run(&[write(right, COPY_WRITE)]))], "memory that they share");
}

#[test]
fn aliases_on_two_queues_need_a_semaphore() {
    let mut case = Case::new();
    let (early, late) = (case.buffer(Transient), case.buffer(Transient));
    case.place(late, 0);
    case.run(&[write(early, COMPUTE_WRITE)]);
    case.submit(Compute);
    case.global(Scope::ALL, Scope::ALL);
    case.run(&[write(late, COMPUTE_WRITE)]);
    refused(&[&case], "not ordered");
    accepted(&[&case.with(|case| case.wait(Graphics, S::COMPUTE_SHADER))]);
}
