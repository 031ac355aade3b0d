use super::super::{CullReason, Lifetime, Optimizations, PassKind, PlanError};
use super::builder::*;

#[test]
fn passes_with_results_beyond_the_frame_run_and_dead_ones_say_why() {
    let mut graph = Graph::default();
    let (readback, import) = (graph.resource(false, Lifetime::HostRead, 0), graph.external_image());
    let (first, second) = (graph.image(MIB), graph.image(MIB));
    let to_host = graph.pass(PassKind::Transfer, &[(readback, COPY_TO)]);
    let replaced = graph.compute(&[(import, STORE)]);
    let to_import = graph.compute(&[(import, STORE)]);
    let feeds_the_dead = graph.compute(&[(first, STORE)]);
    let dead = graph.compute(&[(first, SAMPLE), (second, STORE)]);
    let idle = graph.compute(&[(import, SAMPLE)]);
    let pinned = graph.sink(&[]);

    let plan = graph.plan(&ONE_QUEUE);
    let reasons = [
        (replaced, CullReason::Overwritten { resource: import, by: to_import }),
        (feeds_the_dead, CullReason::Unread { resource: first }),
        (dead, CullReason::Unread { resource: second }),
        (idle, CullReason::WritesNothing),
    ];
    assert_eq!(plan.culled, reasons);
    assert!(plan.memory.heaps.is_empty() && plan.memory.placements.iter().all(Option::is_none));
    assert_eq!(graph.schedule(&ONE_QUEUE).passes, [to_host, to_import, pinned]);
}

#[test]
fn the_writer_of_an_unread_layer_is_culled() {
    let mut graph = Graph::default();
    let array = graph.image(MIB);
    graph.node(array).layers = 2;
    let unread = graph.compute(&[(array, STORE.layer(0))]);
    graph.compute(&[(array, STORE.layer(1))]);
    graph.sink(&[(array, SAMPLE.layer(1))]);
    assert_eq!(graph.plan(&ONE_QUEUE).culled, [(unread, CullReason::Unread { resource: array })]);
}

#[test]
fn reading_an_unwritten_level_is_an_error_even_in_a_dead_pass() {
    let mut graph = Graph::default();
    let resource = graph.image(MIB);
    graph.node(resource).mips = 3;
    graph.compute(&[(resource, STORE.mip(0))]);
    let pass = graph.compute(&[(resource, SAMPLE)]);
    let error = graph.try_plan(&ONE_QUEUE, Optimizations::ALL).err();
    assert_eq!(error, Some(PlanError::ReadBeforeWrite { pass, resource, mip: 1, layer: 0 }));
}

#[test]
fn uses_in_one_pass_conflict_unless_they_read_in_one_layout() {
    let cases =
        [(LOAD, STORE, true), (STORE, LOAD, true), (STORE, STORE, true), (LOAD, SAMPLE, true), (LOAD, LOAD, false)];
    for (first, second, conflicts) in cases {
        let mut graph = Graph::default();
        let resource = graph.external_image();
        let pass = graph.compute(&[(resource, first), (resource, second)]);
        let error = graph.try_plan(&ONE_QUEUE, Optimizations::ALL).err();
        assert_eq!(error, conflicts.then_some(PlanError::ConflictingUses { pass, resource }));
    }
}
