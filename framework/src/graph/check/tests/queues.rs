//! Semaphores, ownership, uploads and presentation.

use stagger_api::Queue::{Compute, Graphics, Transfer};
use stagger_api::{Scope, Subresources};

use super::case::{Case, accepted, refused, target};
use super::uses::*;
use crate::graph::plan::Effect::Clear;
use crate::graph::plan::Lifetime::{External, Presented, Transient};
use crate::graph::plan::SwapchainSync::{SignalPresentable, WaitAcquired};
use crate::graph::plan::{BarrierTarget, Use, Wait};

/// A shared buffer written on compute, and a submission on graphics that may wait for it.
fn written_on_compute(wait: Option<S>) -> Case {
    let mut case = Case::new();
    let buffer = case.buffer(Transient);
    case.node(buffer).concurrent = true;
    case.submit(Compute);
    case.run(&[write(buffer, COMPUTE_WRITE)]);
    case.submit(Graphics);
    wait.into_iter().for_each(|stages| case.wait(Compute, stages));
    case
}

fn read_in_fragments(case: &mut Case) {
    case.run(&[read(0, FRAGMENT_READ)]);
}

#[test]
fn only_a_semaphore_orders_two_queues_and_only_in_its_stages() {
    accepted(&[&written_on_compute(Some(S::FRAGMENT_SHADER)).with(read_in_fragments)]);
    accepted(&[&written_on_compute(Some(S::VERTEX_SHADER)).with(read_in_fragments)]);
    refused(&[&written_on_compute(Some(S::COLOR_ATTACHMENT_OUTPUT)).with(read_in_fragments)], "not ordered");
    let barrier_instead = written_on_compute(None).with(|case| case.global(Scope::ALL, Scope::ALL));
    refused(&[&barrier_instead.with(read_in_fragments)], "not ordered");
}

#[test]
fn a_wait_holds_back_later_submissions_and_chains_with_barriers() {
    let mut case = written_on_compute(Some(S::COPY));
    case.submit(Graphics);
    refused(&[&case.with(read_in_fragments)], "not ordered");
    case.global(only(S::COPY), FRAGMENT_READ);
    accepted(&[&case.with(read_in_fragments)]);
}

#[test]
fn order_passes_through_a_third_queue() {
    let mut case = written_on_compute(None);
    case.submit(Transfer);
    case.wait(Compute, S::COPY);
    case.submit(Graphics);
    case.wait(Transfer, S::FRAGMENT_SHADER);
    read_in_fragments(&mut case);
    accepted(&[&case]);
    case.schedule.submissions[3].waits = [None; 3];
    refused(&[&case], "not ordered");
}

#[test]
fn timelines_rise_by_one_and_are_waited_for_only_after_their_signal() {
    let case = written_on_compute(Some(S::COPY));
    let wait = |value| Some(Wait { value, stages: S::COPY });
    refused(&[&case.with(|case| case.schedule.submissions[1].waits[0] = wait(2))], "deadlock");
    refused(&[&case.with(|case| case.schedule.submissions[0].waits[0] = wait(1))], "deadlock");
    refused(&[&case.with(|case| case.submission().signal = 3)], "out of turn");
    refused(&[&case, &case], "out of turn");
}

#[test]
fn work_must_suit_its_queue() {
    let mut case = Case::new();
    let buffer = case.buffer(Transient);
    case.submit(Compute);
    let fragment_barrier = case.with(|case| case.global(COMPUTE_WRITE, FRAGMENT_READ));
    refused(&[&fragment_barrier], "Compute queue has no stage FRAGMENT_SHADER");
    accepted(&[&fragment_barrier.with(|case| case.device.families[1] = Some(0))]);
    refused(&[&case.with(|case| case.wait(Graphics, S::VERTEX_SHADER))], "has no stage");
    refused(&[&case.with(|case| case.wait(Graphics, S::NONE))], "cannot hold back");
    refused(&[&case.with(|case| case.device.families[1] = None)], "no Compute queue");
    let blit = write(buffer, Scope::new(S::BLIT, A::TRANSFER_WRITE));
    refused(&[&case.with(|case| _ = case.run(&[blit]))], "cannot draw");
    case.run(&[write(buffer, COMPUTE_WRITE)]);
    refused(&[&case.with(|case| case.structure.passes[0].asynchronous = false)], "not meant for");
}

const TWO_MIPS: Subresources = Subresources::whole(2, 1);

fn handover(range: Subresources, new_layout: L) -> BarrierTarget {
    target(0, range, L::GENERAL, new_layout, Some((Graphics, Compute)))
}

/// An image written on graphics and sampled on compute. Barrier 1 releases it and 2 acquires it.
fn handed_to_compute() -> Case {
    let mut case = Case::new();
    let image = case.image(Transient);
    case.node(image).mips = 2;
    case.barrier(Scope::NONE, COMPUTE_WRITE, target(image, TWO_MIPS, L::UNDEFINED, L::GENERAL, None));
    case.run(&[Use { range: TWO_MIPS, ..store(image) }]);
    case.barrier(COMPUTE_WRITE, Scope::NONE, handover(TWO_MIPS, L::READ_ONLY_OPTIMAL));
    case.submit(Compute);
    case.wait(Graphics, S::ALL_COMMANDS);
    case.barrier(Scope::NONE, COMPUTE_SAMPLE, handover(TWO_MIPS, L::READ_ONLY_OPTIMAL));
    case.run(&[sample(image, COMPUTE_SAMPLE)]);
    case
}

#[test]
fn each_release_has_one_equal_acquire() {
    let case = handed_to_compute();
    accepted(&[&case]);
    let with_target = |barrier: usize, target| case.with(|case| case.schedule.barriers[barrier].target = target);
    refused(&[&with_target(1, BarrierTarget::Global)], "acquire has no release");
    refused(&[&with_target(2, BarrierTarget::Global)], "between its release and its acquire");
    refused(&[&with_target(2, handover(FIRST, L::READ_ONLY_OPTIMAL))], "differs from its release");
    refused(&[&with_target(2, handover(TWO_MIPS, L::GENERAL))], "differs from its release");
    refused(&[&case.with(|case| case.schedule.submissions.truncate(1))], "release has no acquire");
    let twice = case.with(|case| case.barrier(Scope::ALL, Scope::ALL, handover(TWO_MIPS, L::READ_ONLY_OPTIMAL)));
    refused(&[&twice], "acquire has no release");
}

#[test]
fn an_acquire_has_no_source_stage_so_its_wait_must_hold_back_all_commands() {
    let mut case = handed_to_compute();
    case.schedule.barriers[2].source = only(S::COMPUTE_SHADER);
    case.wait(Graphics, S::COMPUTE_SHADER);
    refused(&[&case], "not ordered after a release");
}

#[test]
fn ownership_moves_only_between_families_and_only_if_exclusive() {
    let case = handed_to_compute();
    refused(&[&case.with(|case| case.device.families[1] = Some(0))], "within one family");
    refused(&[&case.with(|case| case.node(0).concurrent = true)], "of a shared resource");
    refused(&[&case.with(|case| case.submission().queue = Transfer)], "neither of its ends");

    let mut untransferred = case.clone();
    untransferred.schedule.barriers[2].target = BarrierTarget::Global;
    untransferred.schedule.barriers[1].target = target(0, TWO_MIPS, L::GENERAL, L::READ_ONLY_OPTIMAL, None);
    refused(&[&untransferred], "another queue family owns");
    accepted(&[&untransferred.with(|case| case.device.families[1] = Some(0))]);
    accepted(&[&untransferred.with(|case| case.node(0).concurrent = true)]);
}

#[test]
fn contents_that_are_not_wanted_need_no_transfer() {
    let mut buffer = written_on_compute(Some(S::ALL_COMMANDS));
    buffer.node(0).concurrent = false;
    accepted(&[&buffer.with(|case| _ = case.run(&[write(0, COPY_WRITE)]))]);
    refused(&[&buffer.with(read_in_fragments)], "no ownership transfer");

    let mut image = handed_to_compute();
    image.submit(Graphics);
    image.wait(Compute, S::COMPUTE_SHADER);
    let from = |old: L| image.with(|case| case.transition(0, (COMPUTE_READ, old), (COMPUTE_WRITE, L::GENERAL)));
    accepted(&[&from(L::UNDEFINED)]);
    refused(&[&from(L::READ_ONLY_OPTIMAL)], "another queue family owns");
}

#[test]
fn the_first_use_of_a_fresh_external_follows_a_wait_for_uploads() {
    let mut case = Case::new();
    let buffer = case.buffer(External);
    case.node(buffer).concurrent = true;
    case.submission().waits_for_uploads = true;
    case.submit(Compute);
    case.run(&[read(buffer, COMPUTE_READ)]);
    refused(&[&case], "not ordered after the upload");
    accepted(&[&case.with(|case| case.submission().waits_for_uploads = true)]);
    accepted(&[&case.with(|case| case.wait(Graphics, S::COMPUTE_SHADER))]);
}

#[test]
fn a_presented_image_is_waited_for_transitioned_and_signalled() {
    let mut case = Case::new();
    let (image, stages) = (case.image(Presented), S::COLOR_ATTACHMENT_OUTPUT);
    case.swapchain(WaitAcquired { resource: image, stages });
    case.transition(image, (only(stages), L::UNDEFINED), (COLOR_WRITE, L::ATTACHMENT_OPTIMAL));
    case.draw(&[color(image, Clear)], &[(Load::CLEAR, Store::STORE)]);
    let signal = |case: &mut Case| case.swapchain(SignalPresentable { resource: image });
    refused(&[&case.with(signal)], "before it is in the present layout");
    case.transition(image, (COLOR_WRITE, L::ATTACHMENT_OPTIMAL), (Scope::NONE, L::PRESENT_SRC_KHR));
    refused(&[&case], "never signalled");
    signal(&mut case);
    accepted(&[&case]);

    refused(&[&case.with(signal)], "signalled once");
    refused(&[&case.with(|case| case.submission().swapchain_syncs.start = 1)], "presentation engine");
    refused(&[&case.with(|case| case.schedule.barriers[0].source = Scope::NONE)], "presentation engine");
    refused(&[&case.with(|case| case.schedule.attachments[0].store = Store::DONT_CARE)], "did not store");
    case.submit(Graphics);
    case.transition(image, (Scope::ALL, L::PRESENT_SRC_KHR), (Scope::ALL, L::GENERAL));
    refused(&[&case], "after it is signalled");
}
