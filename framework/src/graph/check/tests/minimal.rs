//! Schedules in which every barrier, wait, mask bit and placement is needed by construction, so
//! that the checker must catch every mutant.

use std::collections::BTreeSet;

use stagger_api::Queue::{Compute, Graphics};
use stagger_api::Scope;

use super::case::{Case, accepted, check, target};
use super::mutants::mutants_of;
use super::uses::*;
use crate::graph::plan::Effect::{Clear, Modify, Overwrite, Read};
use crate::graph::plan::Lifetime::{External, HostRead, Presented, Transient};
use crate::graph::plan::SwapchainSync::{SignalPresentable, WaitAcquired};
use crate::graph::plan::{Role, Use};

/// An upload feeds a dispatch, whose output is drawn from and copied back to the host.
fn buffers_to_the_host() -> Vec<Case> {
    let mut case = Case::new();
    let (input, output) = (case.buffer(External), case.buffer(HostRead));
    let (indices, scratch) = (case.buffer(Transient), case.buffer(Transient));
    let index_read = Scope::new(S::INDEX_INPUT, A::INDEX_READ);
    case.submission().waits_for_uploads = true;
    case.run(&[read(input, COMPUTE_READ), write(indices, COMPUTE_WRITE), write(scratch, COMPUTE_WRITE)]);
    case.global(COMPUTE_WRITE, index_read | COPY_READ);
    case.run(&[read(indices, index_read)]);
    case.run(&[read(scratch, COPY_READ), write(output, COPY_WRITE)]);
    case.global(COPY_WRITE, Scope::new(S::HOST, A::HOST_READ));
    vec![case]
}

/// A depth pass, then a multisampled one that tests and samples it and resolves to the screen.
fn drawing_to_the_screen() -> Vec<Case> {
    let mut case = Case::new();
    let (z, samples, screen) = (case.image(Transient), case.image(Transient), case.image(Presented));
    let (output, attached) = (S::COLOR_ATTACHMENT_OUTPUT, L::ATTACHMENT_OPTIMAL);
    case.swapchain(WaitAcquired { resource: screen, stages: output });
    case.prepare(z, Scope::new(S::EARLY_FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE), attached);
    case.prepare(samples, COLOR_WRITE, attached);
    case.draw(&[depth(z, Clear), color(samples, Clear)], &[(Load::CLEAR, Store::STORE); 2]);
    case.transition(z, (DEPTH_WRITE, attached), (DEPTH_TEST | FRAGMENT_SAMPLE, L::READ_ONLY_OPTIMAL));
    case.transition(screen, (only(output), L::UNDEFINED), (COLOR_WRITE, attached));
    case.global(COLOR_WRITE, COLOR);
    case.draw(
        &[depth(z, Read), color(samples, Modify), resolve(screen, Role::ColorResolve(0)), sample(z, FRAGMENT_SAMPLE)],
        &[(Load::LOAD, Store::NONE), (Load::LOAD, Store::DONT_CARE), (Load::DONT_CARE, Store::STORE)],
    );
    case.transition(screen, (COLOR_WRITE, attached), (Scope::NONE, L::PRESENT_SRC_KHR));
    case.swapchain(SignalPresentable { resource: screen });
    vec![case]
}

/// An image goes from graphics to compute, and a buffer comes back.
fn a_round_trip_through_compute() -> Vec<Case> {
    let mut case = Case::new();
    let (image, buffer) = (case.image(Transient), case.buffer(Transient));
    let there = target(image, FIRST, L::ATTACHMENT_OPTIMAL, L::READ_ONLY_OPTIMAL, Some((Graphics, Compute)));
    let back = target(buffer, FIRST, L::UNDEFINED, L::UNDEFINED, Some((Compute, Graphics)));
    case.prepare(image, COLOR_WRITE, L::ATTACHMENT_OPTIMAL);
    case.draw(&[color(image, Overwrite)], &[(Load::DONT_CARE, Store::STORE)]);
    case.barrier(COLOR_WRITE, Scope::NONE, there);
    case.submit(Compute);
    case.wait(Graphics, S::ALL_COMMANDS);
    case.barrier(Scope::NONE, COMPUTE_SAMPLE, there);
    case.run(&[sample(image, COMPUTE_SAMPLE), write(buffer, COMPUTE_WRITE)]);
    case.barrier(COMPUTE_WRITE, Scope::NONE, back);
    case.submit(Graphics);
    case.wait(Compute, S::ALL_COMMANDS);
    case.barrier(Scope::NONE, VERTEX_READ, back);
    case.run(&[read(buffer, VERTEX_READ)]);
    vec![case]
}

/// Each level is made from the one above.
fn a_mip_chain() -> Vec<Case> {
    let mut case = Case::new();
    let image = case.image(Transient);
    case.node(image).mips = 4;
    for level in 0..4 {
        let mut uses = vec![Use { range: mip(level), ..store(image) }];
        case.barrier(Scope::NONE, COMPUTE_WRITE, target(image, mip(level), L::UNDEFINED, L::GENERAL, None));
        if let Some(above) = level.checked_sub(1).map(mip) {
            case.barrier(COMPUTE_WRITE, COMPUTE_SAMPLE, target(image, above, L::GENERAL, L::READ_ONLY_OPTIMAL, None));
            uses.push(Use { range: above, ..sample(image, COMPUTE_SAMPLE) });
        }
        case.run(&uses);
    }
    vec![case]
}

/// An early buffer on graphics and a late one on compute share memory, for three frames.
fn aliases_across_frames() -> Vec<Case> {
    let mut case = Case::new();
    let (early, late) = (case.buffer(Transient), case.buffer(Transient));
    case.place(late, 0);
    let mut frames = Vec::new();
    for frame in 0..3 {
        if frame > 0 {
            case = case.next_frame();
            case.wait(Compute, S::COPY);
        }
        case.run(&[write(early, COPY_WRITE)]);
        case.submit(Compute);
        case.wait(Graphics, S::COMPUTE_SHADER);
        case.run(&[write(late, COMPUTE_WRITE)]);
        frames.push(case.clone());
    }
    frames
}

/// A buffer is read at the end of one frame, and written at the start of the next.
fn a_write_after_the_last_frames_read() -> Vec<Case> {
    let mut first = Case::new();
    let buffer = first.buffer(External);
    first.submission().waits_for_uploads = true;
    first.run(&[read(buffer, FRAGMENT_READ)]);
    let mut second = first.next_frame();
    second.global(only(S::FRAGMENT_SHADER), only(S::COPY));
    second.run(&[write(buffer, COPY_WRITE)]);
    vec![first, second]
}

#[test]
fn every_mutant_of_a_minimal_schedule_is_caught() {
    let (mut faults, mut count) = (BTreeSet::new(), 0);
    for frames in [
        buffers_to_the_host(),
        drawing_to_the_screen(),
        a_round_trip_through_compute(),
        a_mip_chain(),
        aliases_across_frames(),
        a_write_after_the_last_frames_read(),
    ] {
        accepted(&frames.iter().collect::<Vec<_>>());
        for (index, frame) in frames.iter().enumerate() {
            for mutant in mutants_of(frame) {
                let mutated = frame.with(&mutant.plant);
                let verdict = check(frames[..index].iter().chain([&mutated]));
                assert!(verdict.is_err(), "{:?} went unnoticed in\n{mutated}", mutant.fault);
                faults.insert(mutant.fault);
                count += 1;
            }
        }
    }
    println!("caught all {count} mutants");
    assert_eq!(faults.len(), 13, "some kind of fault was never planted: {faults:?}");
}
