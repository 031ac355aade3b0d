use stagger_api::Queue;
use stagger_api::vk::{ImageLayout as Layout, PipelineStageFlags2 as Stages};

use super::super::{BarrierTarget, Hazard, Lifetime};
use super::builder::*;
use super::outline::*;

/// Depth, occlusion from it on the compute queue, and lighting that samples both.
fn round_trip() -> Graph {
    let mut graph = Graph::default();
    let (depth, occlusion, target) = (graph.image(MIB), graph.image(MIB), graph.external_image());
    graph.raster(&[(depth, DEPTH)]);
    graph.asynchronous(&[(depth, SAMPLE), (occlusion, STORE)]);
    graph.raster(&[(depth, FRAGMENT_SAMPLE), (occlusion, FRAGMENT_SAMPLE), (target, COLOR)]);
    graph
}

#[test]
fn every_release_has_one_matching_acquire_in_stages_that_its_queue_supports() {
    let schedule = round_trip().schedule(&THREE_FAMILIES);
    assert_eq!(outline(&schedule), ["[0] > G1", "G1 > [1] > C1", "C1 > [2] > G2"]);
    let targets = |hazard| barriers_for(&schedule, hazard).iter().map(|barrier| barrier.target).collect::<Vec<_>>();
    assert_eq!(targets(Hazard::Release).len(), 3);
    assert_eq!(targets(Hazard::Release), targets(Hazard::Acquire));
    for submission in &schedule.submissions {
        let steps = slice(&schedule.steps, &submission.steps);
        for barrier in steps.iter().flat_map(|step| slice(&schedule.barriers, &step.barriers)) {
            if let BarrierTarget::Resource { transfer: Some((from, to)), .. } = barrier.target {
                assert_eq!(submission.queue, if barrier.cause.hazard == Hazard::Release { from } else { to });
            }
            let stages = barrier.source.stages | barrier.destination.stages;
            assert!(
                submission.queue == Queue::Graphics || (Stages::COMPUTE_SHADER | Stages::ALL_COMMANDS).contains(stages)
            );
        }
    }
}

#[test]
fn ownership_stays_put_within_a_family_and_for_concurrent_resources() {
    let mut concurrent = round_trip();
    concurrent.structure.resources.iter_mut().for_each(|node| node.concurrent = true);
    for schedule in [round_trip().schedule(&ONE_FAMILY), concurrent.schedule(&THREE_FAMILIES)] {
        assert_eq!(schedule.submissions.len(), 3);
        assert_eq!(barriers_for(&schedule, Hazard::Release), []);
    }
}

#[test]
fn contents_that_are_replaced_are_not_transferred() {
    let mut graph = Graph::default();
    let (scratch, result) = (graph.image(MIB), graph.external_buffer());
    graph.compute(&[(scratch, STORE)]);
    graph.sink(&[(scratch, LOAD)]);
    let rewrite = graph.asynchronous(&[(scratch, STORE), (result, STORE)]);
    let schedule = graph.schedule(&THREE_FAMILIES);
    assert_eq!(outline(&schedule), ["[0 1] > G1", "G1 > [2] > C1"]);
    assert_eq!(barriers_for(&schedule, Hazard::Release), []);
    assert_eq!(transition(only(barriers_before(&schedule, rewrite, scratch))).1, Layout::UNDEFINED);
}

#[test]
fn one_queue_runs_the_same_graph_in_one_submission() {
    assert_eq!(outline(&round_trip().schedule(&ONE_QUEUE)), ["[0 1 2] > G1"]);
}

#[test]
fn passes_that_the_compute_queue_cannot_run_stay_on_graphics() {
    let mut graph = Graph::default();
    let (screen, image) = (graph.resource(true, Lifetime::Presented, 0), graph.external_image());
    graph.asynchronous(&[(screen, STORE)]);
    graph.asynchronous(&[(image, BLIT_TO)]);
    assert_eq!(outline(&graph.schedule(&THREE_FAMILIES)), ["[0+1] > G1"]);
}

#[test]
fn an_upload_is_ordered_before_a_first_reader_on_the_compute_queue() {
    let mut graph = Graph::default();
    let (texture, result) = (graph.external_image(), graph.external_buffer());
    graph.asynchronous(&[(texture, SAMPLE), (result, STORE)]);
    for (concurrent, expected) in [(true, &["[0] > C1"][..]), (false, &["[] > G1", "G1 > [0] > C1"])] {
        graph.node(texture).concurrent = concurrent;
        let mut frames = Frames::new(&graph);
        frames.states[0].layout = Layout::SHADER_READ_ONLY_OPTIMAL;
        let schedule = frames.run(1, &graph.plan(&THREE_FAMILIES));
        assert_eq!(outline(&schedule), expected);
        assert!(schedule.submissions.iter().all(|submission| submission.waits_for_uploads));
    }
}

#[test]
fn one_wait_serves_every_later_reader() {
    let mut graph = Graph::default();
    let (early, late, result) = (graph.buffer(KIB), graph.buffer(KIB), graph.external_buffer());
    graph.compute(&[(early, STORE)]);
    graph.compute(&[(early, LOAD), (late, STORE)]);
    graph.asynchronous(&[(late, LOAD), (result, STORE)]);
    graph.asynchronous(&[(early, LOAD), (result, UPDATE)]);
    assert_eq!(outline(&graph.schedule(&THREE_FAMILIES)), ["[0 1] > G1", "G1 > [2 3] > C1"]);
}

#[test]
fn both_queues_sample_a_shared_image_side_by_side() {
    let mut graph = Graph::default();
    let (depth, occlusion, target) = (graph.image(MIB), graph.external_image(), graph.external_image());
    graph.node(depth).concurrent = true;
    graph.raster(&[(depth, DEPTH)]);
    graph.asynchronous(&[(depth, SAMPLE), (occlusion, STORE)]);
    graph.raster(&[(depth, FRAGMENT_SAMPLE), (target, COLOR)]);
    assert_eq!(outline(&graph.schedule(&THREE_FAMILIES)), ["[0] > G1", "G1 > [1] > C1", "[2] > G2"]);
}

#[test]
fn shadows_and_light_culling_move_beside_ambient_occlusion() {
    let mut graph = Graph::default();
    let target = graph.external_image();
    graph.deferred_camera(target);
    let outline = outline(&graph.schedule(&THREE_FAMILIES));
    assert_eq!(outline[..3], ["[1] > G1", "G1 > [2 3 4] > C1", "[0 5] > G2"]);
    assert_eq!(outline.len(), 4);
}
