//! Order, availability, visibility and layouts on one queue.

use stagger_api::{Scope, Subresources};

use super::case::{Case, accepted, refused, target};
use super::uses::*;
use crate::graph::plan::Effect::{Clear, Modify, Read};
use crate::graph::plan::Lifetime::{HostRead, Transient};
use crate::graph::plan::{Role, Use};

/// A compute write, these barrier calls, then one more use of the buffer.
fn after_write(calls: &[&[(Scope, Scope)]], next: Use) -> Case {
    let mut case = Case::new();
    let buffer = case.buffer(Transient);
    case.run(&[write(buffer, COMPUTE_WRITE)]);
    for call in calls {
        case.next_step();
        call.iter().for_each(|&(source, destination)| case.global(source, destination));
    }
    case.run(&[next]);
    case
}

#[test]
fn a_read_after_a_write_needs_order_availability_and_visibility() {
    let reader = read(0, FRAGMENT_READ);
    accepted(&[&after_write(&[&[(COMPUTE_WRITE, FRAGMENT_READ)]], reader)]);
    let violation = refused(&[&after_write(&[], reader)], "not ordered");
    assert_eq!((violation.passes, violation.resources), (vec![1, 0], vec![0]));
    refused(&[&after_write(&[&[(only(S::COMPUTE_SHADER), FRAGMENT_READ)]], reader)], "availability");
    refused(&[&after_write(&[&[(COMPUTE_WRITE, FRAGMENT_SAMPLE)]], reader)], "visibility");
}

#[test]
fn a_write_after_a_write_needs_a_memory_dependency() {
    let writer = write(0, COMPUTE_WRITE);
    accepted(&[&after_write(&[&[(COMPUTE_WRITE, COMPUTE_WRITE)]], writer)]);
    refused(&[&after_write(&[&[(only(S::COMPUTE_SHADER), only(S::COMPUTE_SHADER))]], writer)], "availability");
    refused(&[&after_write(&[&[(COMPUTE_WRITE, COMPUTE_READ)]], writer)], "visibility");
}

#[test]
fn a_write_after_reads_waits_for_the_logically_last_of_them() {
    let waiting_for = |stage: S| {
        let mut case = after_write(&[&[(COMPUTE_WRITE, VERTEX_READ | FRAGMENT_READ)]], read(0, FRAGMENT_READ));
        case.run(&[read(0, VERTEX_READ)]);
        case.global(only(stage), only(S::COPY));
        case.run(&[write(0, COPY_WRITE)]);
        case
    };
    for stage in [S::FRAGMENT_SHADER, S::COLOR_ATTACHMENT_OUTPUT, S::ALL_GRAPHICS, S::BOTTOM_OF_PIPE] {
        accepted(&[&waiting_for(stage)]);
    }
    refused(&[&waiting_for(S::VERTEX_SHADER)], "not ordered after a read in FRAGMENT_SHADER");
    refused(&[&waiting_for(S::TOP_OF_PIPE)], "not ordered");
}

#[test]
fn access_scopes_take_in_no_logically_later_stage() {
    refused(&[&after_write(&[&[(COMPUTE_WRITE, VERTEX_READ)]], read(0, FRAGMENT_READ))], "visibility");
}

#[test]
fn group_flags_stand_for_their_members() {
    let source = Scope::new(S::COMPUTE_SHADER, A::SHADER_WRITE);
    for (destination, reader) in [
        (Scope::new(S::PRE_RASTERIZATION_SHADERS, A::SHADER_READ), VERTEX_READ),
        (Scope::new(S::VERTEX_INPUT, A::MEMORY_READ), Scope::new(S::INDEX_INPUT, A::INDEX_READ)),
        (Scope::new(S::ALL_TRANSFER, A::TRANSFER_READ), COPY_READ),
    ] {
        accepted(&[&after_write(&[&[(source, destination)]], read(0, reader))]);
        refused(&[&after_write(&[&[(source, destination)]], read(0, COMPUTE_READ))], "not ordered");
    }
    accepted(&[&after_write(&[&[(Scope::ALL, Scope::ALL)]], read(0, COPY_READ))]);
}

#[test]
fn barriers_chain_through_a_common_stage_but_not_within_one_call() {
    let (flush, reader) = ((COMPUTE_WRITE, only(S::VERTEX_SHADER)), read(0, COPY_READ));
    let show = (only(S::FRAGMENT_SHADER), COPY_READ);
    accepted(&[&after_write(&[&[flush], &[show]], reader)]);
    refused(&[&after_write(&[&[flush, show]], reader)], "not ordered");
    refused(&[&after_write(&[&[show], &[flush]], reader)], "not ordered");
    refused(&[&after_write(&[&[flush], &[(only(S::INDEX_INPUT), COPY_READ)]], reader)], "not ordered");
}

#[test]
fn a_barrier_on_one_resource_orders_another_but_does_not_flush_it() {
    let mut case = Case::new();
    let (named, other) = (case.buffer(Transient), case.buffer(Transient));
    case.run(&[write(named, COMPUTE_WRITE), write(other, COMPUTE_WRITE)]);
    case.barrier(COMPUTE_WRITE, COPY_READ, target(named, FIRST, L::UNDEFINED, L::UNDEFINED, None));
    case.run(&[read(named, COPY_READ)]);
    accepted(&[&case]);
    case.run(&[read(other, COPY_READ)]);
    refused(&[&case], "availability");
}

#[test]
fn an_access_must_suit_its_stages() {
    let misfit = Scope::new(S::COPY, A::SHADER_STORAGE_READ);
    refused(&[&after_write(&[&[(COMPUTE_WRITE, misfit)]], read(0, COPY_READ))], "makes the access");
}

fn stored_image() -> Case {
    let mut case = Case::new();
    let image = case.image(Transient);
    case.prepare(image, COMPUTE_WRITE, L::GENERAL);
    case.run(&[store(image)]);
    case
}

#[test]
fn a_layout_transition_is_a_write_between_two_matching_layouts() {
    let sampled = |from: (Scope, L), to: (Scope, L)| {
        stored_image().with(|case| {
            case.transition(0, from, to);
            case.run(&[sample(0, FRAGMENT_SAMPLE)]);
        })
    };
    let (from, to) = ((COMPUTE_WRITE, L::GENERAL), (FRAGMENT_SAMPLE, L::READ_ONLY_OPTIMAL));
    accepted(&[&sampled(from, to)]);
    refused(&[&sampled((COPY_WRITE, L::GENERAL), to)], "transition on the Graphics queue (mip 0, layer 0) is not");
    refused(&[&sampled((only(S::COMPUTE_SHADER), L::GENERAL), to)], "availability");
    refused(&[&sampled(from, (COMPUTE_SAMPLE, to.1))], "not ordered after a layout transition");
    refused(&[&sampled((from.0, L::TRANSFER_DST_OPTIMAL), to)], "starts from the layout");
    refused(&[&sampled(from, (to.0, L::GENERAL))], "needs the layout");
    refused(&[&sampled(from, (to.0, L::UNDEFINED))], "cannot make a transition");
    refused(&[&sampled((from.0, L::UNDEFINED), to)], "discarded");
}

#[test]
fn no_barrier_prepares_for_a_transition_in_the_same_call() {
    let flushed_by_global = |separate_calls: bool| {
        stored_image().with(|case| {
            case.global(COMPUTE_WRITE, only(S::COMPUTE_SHADER));
            if separate_calls {
                case.next_step();
            }
            case.transition(0, (only(S::COMPUTE_SHADER), L::GENERAL), (COPY_READ, L::TRANSFER_SRC_OPTIMAL));
        })
    };
    accepted(&[&flushed_by_global(true)]);
    refused(&[&flushed_by_global(false)], "availability");

    let mut twice = stored_image();
    twice.transition(0, (Scope::ALL, L::GENERAL), (Scope::ALL, L::READ_ONLY_OPTIMAL));
    twice.transition(0, (Scope::ALL, L::READ_ONLY_OPTIMAL), (Scope::ALL, L::GENERAL));
    refused(&[&twice], "not ordered after a layout transition");
}

#[test]
fn each_mip_and_layer_has_its_own_state() {
    let whole = Subresources::whole(2, 3);
    let corner = Subresources { first_layer: 2, ..mip(1) };
    let mut case = Case::new();
    let image = case.image(Transient);
    (case.node(image).mips, case.node(image).layers) = (2, 3);
    case.barrier(Scope::NONE, COMPUTE_WRITE, target(image, whole, L::UNDEFINED, L::GENERAL, None));
    case.run(&[store(image)]);
    case.run(&[Use { range: corner, ..store(image) }]);
    case.barrier(COMPUTE_WRITE, COMPUTE_WRITE, target(image, FIRST, L::GENERAL, L::GENERAL, None));
    accepted(&[&case.with(|case| _ = case.run(&[store(image)]))]);
    case.run(&[Use { range: whole, ..store(image) }]);
    refused(&[&case], "(mip 1, layer 2) lacks the availability");
}

fn cleared_color() -> Case {
    let mut case = Case::new();
    let image = case.image(Transient);
    case.prepare(image, COLOR_WRITE, L::ATTACHMENT_OPTIMAL);
    case.draw(&[color(image, Clear)], &[(Load::CLEAR, Store::STORE)]);
    case
}

#[test]
fn rasterization_order_holds_only_inside_one_rendering_scope() {
    accepted(&[&cleared_color().with(|case| _ = case.run(&[color(0, Modify)]))]);
    let second_scope = |destination: Scope| {
        cleared_color().with(|case| {
            case.global(COLOR_WRITE, destination);
            case.draw(&[color(0, Modify)], &[(Load::LOAD, Store::STORE)]);
        })
    };
    accepted(&[&second_scope(COLOR)]);
    refused(&[&second_scope(Scope::NONE)], "not ordered");
    refused(&[&second_scope(COLOR_WRITE)], "visibility");
}

#[test]
fn passes_of_one_scope_have_the_same_attachments_and_views() {
    let mut case = cleared_color();
    let other = case.image(Transient);
    refused(&[&case.with(|case| _ = case.run(&[color(other, Clear)]))], "differs from its rendering scope");
    refused(&[&case.with(|case| _ = case.run(&[]))], "differs from its rendering scope");
    refused(&[&case.with(|case| case.schedule.steps[0].attachments.end = 0)], "differs from its rendering scope");
    case.run(&[color(0, Modify)]);
    case.structure.passes[1].view_mask = 3;
    refused(&[&case], "differs from its rendering scope");
}

fn read_only_depth(uses: &[Use], operations: &[(Load, Store)], visible_to: Scope) -> Case {
    let mut case = Case::new();
    let (image, resolved) = (case.image(Transient), case.image(Transient));
    case.prepare(image, DEPTH_WRITE, L::ATTACHMENT_OPTIMAL);
    case.prepare(resolved, COLOR_WRITE, L::ATTACHMENT_OPTIMAL);
    case.draw(&[depth(image, Clear)], &[(Load::CLEAR, Store::STORE)]);
    case.transition(image, (DEPTH_WRITE, L::ATTACHMENT_OPTIMAL), (visible_to, L::READ_ONLY_OPTIMAL));
    case.draw(uses, operations);
    case
}

#[test]
fn a_store_operation_races_with_sampling_the_same_depth() {
    let (uses, visible) = ([depth(0, Read), sample(0, FRAGMENT_SAMPLE)], DEPTH_TEST | DEPTH_WRITE | FRAGMENT_SAMPLE);
    accepted(&[&read_only_depth(&uses, &[(Load::LOAD, Store::NONE)], visible)]);
    for store in [Store::STORE, Store::DONT_CARE] {
        refused(&[&read_only_depth(&uses, &[(Load::LOAD, store)], visible)], "after a write in LATE_FRAGMENT_TESTS");
    }
}

#[test]
fn a_depth_resolve_reads_and_writes_in_the_colour_stage() {
    let uses = [depth(0, Read), resolve(1, Role::DepthResolve)];
    let case = read_only_depth(&uses, &[(Load::LOAD, Store::NONE); 2], DEPTH_TEST);
    let then = |image: u32, source: Scope, layout: L| {
        case.with(|case| case.transition(image, (source, layout), (COPY_READ, L::TRANSFER_SRC_OPTIMAL)))
    };
    accepted(&[&then(0, only(S::COLOR_ATTACHMENT_OUTPUT), L::READ_ONLY_OPTIMAL)]);
    refused(&[&then(0, DEPTH_TEST, L::READ_ONLY_OPTIMAL)], "after a read in COLOR_ATTACHMENT_OUTPUT");
    accepted(&[&then(1, COLOR_WRITE, L::ATTACHMENT_OPTIMAL)]);
    refused(&[&then(1, DEPTH_WRITE, L::ATTACHMENT_OPTIMAL)], "after a write in COLOR_ATTACHMENT_OUTPUT");
}

#[test]
fn only_a_barrier_to_the_host_stage_shows_a_write_to_the_host() {
    let mut case = Case::new();
    let buffer = case.buffer(HostRead);
    case.submission().waits_for_uploads = true;
    case.run(&[write(buffer, COPY_WRITE)]);
    refused(&[&case], "visible to the host");
    refused(&[&case.with(|case| case.global(Scope::ALL, Scope::ALL))], "visible to the host");
    accepted(&[&case.with(|case| case.global(COPY_WRITE, Scope::new(S::HOST, A::HOST_READ)))]);
}

#[test]
fn a_malformed_schedule_is_an_error_and_not_a_panic() {
    let case = cleared_color();
    refused(&[&case.with(|case| case.schedule.submissions[0].steps.end = 9)], "outside the schedule");
    refused(&[&case.with(|case| case.schedule.steps[0].barriers.start = 9)], "outside the schedule");
    refused(&[&case.with(|case| case.schedule.passes[0] = 9)], "does not exist");
    refused(&[&case.with(|case| case.schedule.attachments[0].first_use = 9)], "belongs to no pass");
    refused(&[&case.with(|case| case.prepare(9, COLOR, L::GENERAL))], "does not exist");
    refused(&[&case.with(|case| case.structure.uses[0].range = mip(1))], "outside its resource");
    refused(&[&case.with(|case| case.resource_ids.clear())], "one entry for each");
}
