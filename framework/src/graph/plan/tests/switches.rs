use stagger_api::Scope;
use stagger_api::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use super::super::{Effect, Optimizations, Schedule};
use super::builder::*;
use super::outline::*;

const ALL: Optimizations = Optimizations::ALL;

fn on_and_off(graph: &Graph, off: Optimizations) -> [Schedule; 2] {
    [ALL, off].map(|options| graph.schedule_with(&THREE_FAMILIES, options))
}

/// Two independent pairs of a writer and its reader, which all feed a last pass.
fn two_pairs() -> Graph {
    let mut graph = Graph::default();
    let images = [(); 4].map(|()| graph.image(MIB));
    for pair in images.chunks(2) {
        graph.compute(&[(pair[0], STORE)]);
        graph.compute(&[(pair[0], SAMPLE), (pair[1], STORE)]);
    }
    graph.sink(&images.map(|image| (image, SAMPLE)));
    graph
}

#[test]
fn culling() {
    let mut graph = Graph::default();
    let unread = graph.image(MIB);
    graph.compute(&[(unread, STORE)]);
    let schedules = on_and_off(&graph, Optimizations { culling: false, ..ALL });
    assert_eq!(schedules.map(|schedule| schedule.passes.len()), [0, 1]);
}

#[test]
fn reordering() {
    let [on, off] = on_and_off(&two_pairs(), Optimizations { reordering: false, ..ALL });
    assert_eq!([outline(&on), outline(&off)], [["[0+2 1+3 4] > G1"], ["[0 1+2 3 4] > G1"]]);
    assert_eq!([barrier_calls(&on), barrier_calls(&off)], [3, 4]);
}

#[test]
fn reordering_brings_draws_to_one_target_together_and_keeps_side_effects_in_order() {
    let mut graph = Graph::default();
    let (target, buffer) = (graph.external_image(), graph.external_buffer());
    graph.raster(&[(target, COLOR)]);
    graph.compute(&[(buffer, STORE)]);
    graph.raster(&[(target, COLOR)]);
    assert_eq!(outline(&graph.schedule(&ONE_QUEUE)), ["[0+2 1] > G1"]);
    graph.structure.passes.iter_mut().for_each(|pass| pass.side_effects = true);
    assert_eq!(outline(&graph.schedule(&ONE_QUEUE)), ["[0 1 2] > G1"]);
}

#[test]
fn merging() {
    let schedules = on_and_off(&two_pairs(), Optimizations { merging: false, ..ALL });
    assert_eq!(schedules.map(|schedule| schedule.steps.len()), [3, 5]);
}

#[test]
fn load_and_store_inference() {
    let mut graph = Graph::default();
    let (target, depth) = (graph.external_image(), graph.image(MIB));
    graph.raster(&[(target, COLOR.effect(Effect::Overwrite)), (depth, DEPTH)]);
    let [on, off] = on_and_off(&graph, Optimizations { load_store_inference: false, ..ALL })
        .map(|schedule| (schedule.attachments[0].load, schedule.attachments[1].store));
    assert_eq!([on, off], [(Load::DONT_CARE, Store::DONT_CARE), (Load::LOAD, Store::STORE)]);
}

#[test]
fn narrow_barriers() {
    let mut graph = two_pairs();
    let external = graph.external_image();
    graph.compute(&[(external, STORE)]);
    let [on, off] = on_and_off(&graph, Optimizations { narrow_barriers: false, ..ALL });
    assert_eq!([on.barriers.len(), off.barriers.len()], [9, 9]);
    assert!(on.barriers.iter().all(|barrier| barrier.source != Scope::ALL && barrier.destination != Scope::ALL));
    assert!(off.barriers.iter().all(|barrier| barrier.source == Scope::ALL && barrier.destination == Scope::ALL));
}

#[test]
fn aliasing() {
    let mut graph = Graph::default();
    for image in [(); 3].map(|()| graph.image(MIB)) {
        graph.compute(&[(image, STORE)]);
        graph.sink(&[(image, SAMPLE)]);
    }
    let plans = [ALL, Optimizations { aliasing: false, ..ALL }].map(|options| graph.try_plan(&ONE_QUEUE, options));
    assert_eq!(plans.map(|plan| plan.unwrap().memory.heaps[0].size), [MIB, 3 * MIB]);
}

#[test]
fn async_compute() {
    let mut graph = Graph::default();
    let result = graph.external_buffer();
    graph.asynchronous(&[(result, STORE)]);
    let schedules = on_and_off(&graph, Optimizations { async_compute: false, ..ALL });
    assert_eq!(schedules.map(|schedule| outline(&schedule)), [["[0] > C1"], ["[0] > G1"]]);
}
