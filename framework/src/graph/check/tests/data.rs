//! Schedules that are free of races, yet give other results than the declared order.

use stagger_api::Scope;

use super::case::{Case, accepted, refused};
use super::uses::*;
use crate::graph::plan::Effect::{self, Clear, Modify, Overwrite};
use crate::graph::plan::Lifetime::{self, External, Transient};
use crate::graph::plan::{Role, Use};

/// Passes of one use each on one buffer, scheduled in `order` with full barriers between them.
fn in_order(lifetime: Lifetime, uses: &[Use], order: &[u32]) -> Case {
    let mut case = Case::new();
    case.buffer(lifetime);
    case.submission().waits_for_uploads = true;
    uses.iter().for_each(|used| _ = case.declare(&[*used]));
    for &pass in order {
        case.global(Scope::ALL, Scope::ALL);
        case.schedule(pass);
    }
    case
}

const WRITE: Use = write(0, COMPUTE_WRITE);
const READ: Use = read(0, COMPUTE_READ);

#[test]
fn a_read_sees_the_write_declared_before_it() {
    let uses = [WRITE, READ, WRITE, READ];
    accepted(&[&in_order(Transient, &uses, &[0, 1, 2, 3])]);
    accepted(&[&in_order(Transient, &uses, &[2, 3, 0, 1])]);
    accepted(&[&in_order(Transient, &uses, &[2, 3])]);
    assert_eq!(refused(&[&in_order(Transient, &uses, &[0, 2, 1])], "another pass").passes, [0, 2, 1]);
    refused(&[&in_order(Transient, &uses, &[0, 3])], "another pass");
    refused(&[&in_order(Transient, &uses, &[1])], "nothing has written it");
    refused(&[&in_order(Transient, &uses, &[0, 0])], "runs twice");
    refused(&[&in_order(Transient, &[READ], &[0])], "reads what nothing wrote");
}

#[test]
fn a_partial_write_keeps_the_one_before_it_alive() {
    let uses = [WRITE, Use { effect: Modify, ..WRITE }, READ];
    accepted(&[&in_order(Transient, &uses, &[0, 1, 2])]);
    refused(&[&in_order(Transient, &uses, &[1, 2])], "nothing has written it");
}

#[test]
fn an_external_ends_with_its_last_declared_write() {
    let uses = [READ, WRITE, WRITE];
    accepted(&[&in_order(External, &uses, &[0, 2])]);
    refused(&[&in_order(External, &uses, &[0, 1])], "the end of the frame");
    refused(&[&in_order(External, &uses, &[2, 1])], "the end of the frame");
    refused(&[&in_order(External, &uses, &[2, 0])], "needs the contents from before the frame");
}

#[test]
fn an_external_that_is_only_read_keeps_its_contents() {
    let leaving = |old: L| {
        let mut case = Case::new();
        let image = case.image(External);
        case.entry_states[0].layout = L::GENERAL;
        case.submission().waits_for_uploads = true;
        case.transition(image, (Scope::ALL, old), (Scope::ALL, L::READ_ONLY_OPTIMAL));
        case
    };
    accepted(&[&leaving(L::GENERAL)]);
    refused(&[&leaving(L::UNDEFINED)], "discarded");
}

#[test]
fn passes_with_side_effects_run_and_keep_their_order() {
    let marked = |order: &[u32]| {
        in_order(External, &[READ, READ], order)
            .with(|case| case.structure.passes.iter_mut().for_each(|pass| pass.side_effects = true))
    };
    accepted(&[&marked(&[0, 1])]);
    assert_eq!(refused(&[&marked(&[0])], "does not run").passes, [1]);
    refused(&[&marked(&[1, 0])], "out of their declared order");
}

/// One rendering scope after another on a transient image.
fn scopes(scopes: &[(Effect, Load, Store)]) -> Case {
    let mut case = Case::new();
    let image = case.image(Transient);
    case.prepare(image, COLOR, L::ATTACHMENT_OPTIMAL);
    for &(effect, load, store) in scopes {
        case.draw(&[color(image, effect)], &[(load, store)]);
        case.global(COLOR, COLOR);
    }
    case
}

#[test]
fn load_and_store_operations_keep_live_contents() {
    let (clear, keep) = ((Clear, Load::CLEAR, Store::STORE), (Modify, Load::LOAD, Store::DONT_CARE));
    accepted(&[&scopes(&[clear, keep, (Overwrite, Load::DONT_CARE, Store::DONT_CARE)])]);
    refused(&[&scopes(&[(Clear, Load::CLEAR, Store::DONT_CARE), keep])], "did not store");
    refused(&[&scopes(&[(Clear, Load::CLEAR, Store::NONE), keep])], "did not store");
    refused(&[&scopes(&[clear, (Modify, Load::DONT_CARE, Store::STORE)])], "did not load");
    refused(&[&scopes(&[clear, (Modify, Load::CLEAR, Store::STORE)])], "finds a clear value");
}

#[test]
fn a_clear_and_a_first_partial_draw_start_from_their_clear_value() {
    accepted(&[&scopes(&[(Modify, Load::CLEAR, Store::STORE)])]);
    refused(&[&scopes(&[(Modify, Load::DONT_CARE, Store::STORE)])], "its own clear value");
    let mut case = scopes(&[(Clear, Load::CLEAR, Store::STORE)]);
    refused(&[&case.with(|case| _ = case.draw(&[color(0, Clear)], &[(Load::LOAD, Store::STORE)]))], "its own clear");
    case.draw(&[color(0, Modify)], &[(Load::LOAD, Store::STORE)]);
    case.run(&[color(0, Clear)]);
    refused(&[&case], "its own clear value");
}

#[test]
fn nothing_is_drawn_in_a_scope_after_the_pass_that_resolves_it() {
    let mut case = Case::new();
    let (samples, resolved) = (case.image(Transient), case.image(Transient));
    case.prepare(samples, COLOR, L::ATTACHMENT_OPTIMAL);
    case.prepare(resolved, COLOR, L::ATTACHMENT_OPTIMAL);
    let resolve = resolve(resolved, Role::ColorResolve(0));
    case.draw(&[color(samples, Clear), resolve], &[(Load::CLEAR, Store::DONT_CARE); 2]);
    accepted(&[&case.with(|case| _ = case.run(&[color(samples, Modify), resolve]))]);
    refused(&[&case.with(|case| _ = case.run(&[color(samples, Modify)]))], "drawing of a later pass");
}
