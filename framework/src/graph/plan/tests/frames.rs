use stagger_api::vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use stagger_api::{LastUse, Queue, Scope};

use super::super::{BarrierTarget, DeviceModel, Hazard, Plan, Schedule};
use super::builder::*;
use super::outline::*;

#[test]
fn the_first_write_of_a_frame_follows_the_last_read_of_the_one_before() {
    let mut graph = Graph::default();
    let (buffer, target) = (graph.external_buffer(), graph.external_image());
    let write = graph.asynchronous(&[(buffer, STORE)]);
    graph.raster(&[(buffer, VERTEX_SAMPLE), (target, COLOR)]);

    let (plan, mut frames) = (graph.plan(&ONE_QUEUE), Frames::new(&graph));
    frames.run(1, &plan);
    assert!(only(barriers_before(&frames.run(1, &plan), write, buffer)).source.stages.contains(Stages::VERTEX_SHADER));

    let (plan, mut frames) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    frames.run(1, &plan);
    assert_eq!(outline(&frames.run(1, &plan)), ["G1 > [0] > C2", "C2 > [1] > G2"]);
}

#[test]
fn an_external_owned_by_another_family_is_released_ahead_of_the_frame() {
    let mut graph = Graph::default();
    let (particles, target) = (graph.external_buffer(), graph.external_image());
    graph.asynchronous(&[(particles, UPDATE)]);
    graph.raster(&[(particles, VERTEX_SAMPLE), (target, COLOR)]);
    let (plan, mut frames) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    frames.run(1, &plan);
    let schedule = frames.run(1, &plan);
    assert_eq!(outline(&schedule), ["[] > G3", "G3 > [0] > C2", "C2 > [1] > G4"]);
    assert_eq!(barriers_for(&schedule, Hazard::Release)[0].target, barriers_for(&schedule, Hazard::Acquire)[0].target);
    assert_eq!(frames.states[0].owner, Queue::Graphics);
}

#[test]
fn readers_of_an_unwritten_external_accumulate_and_need_one_barrier_each() {
    let mut graph = Graph::default();
    let texture = graph.external_image();
    let with = |how| {
        let mut graph = graph.clone();
        graph.sink(&[(texture, how)]);
        graph.plan(&ONE_QUEUE)
    };
    let (write, fragment, vertex) = (with(STORE), with(FRAGMENT_SAMPLE), with(VERTEX_SAMPLE));
    let mut frames = Frames::new(&graph);
    let counts =
        [&write, &fragment, &fragment, &vertex, &fragment, &vertex].map(|plan| frames.run(1, plan).barriers.len());
    assert_eq!(counts, [1, 1, 0, 1, 0, 0]);
    let source = only(frames.run(1, &write).barriers).source;
    assert_eq!(source.stages, Stages::FRAGMENT_SHADER | Stages::VERTEX_SHADER);
}

#[test]
fn a_write_follows_untracked_reads_on_every_queue() {
    let mut graph = Graph::default();
    let buffer = graph.external_buffer();
    graph.compute(&[(buffer, STORE)]);
    let mut frames = Frames::new(&graph);
    frames.signalled = [4, 5, 6];
    frames.states[0].reads = frames.signalled.map(|value| LastUse { value, scope: Scope::ALL });
    let schedule = frames.run(1, &graph.plan(&THREE_FAMILIES));
    assert_eq!(outline(&schedule), ["C5 > T6 > [0] > G5"]);
    assert_eq!(only(schedule.barriers).source, Scope::new(Stages::ALL_COMMANDS, Flags::NONE));
}

#[test]
fn an_external_used_in_part_ends_in_one_layout() {
    let mut graph = Graph::default();
    let atlas = graph.external_image();
    graph.node(atlas).layers = 4;
    graph.raster(&[(atlas, COLOR.layer(0))]);
    let (plan, mut frames) = (graph.plan(&ONE_QUEUE), Frames::new(&graph));
    frames.states[0].layout = Layout::GENERAL;
    let mut layers = || frames.run(1, &plan).barriers.iter().map(|&b| transition(b).0.layers).collect::<Vec<_>>();
    assert_eq!([layers(), layers()], [vec![1, 3], vec![1]]);
    assert_eq!(frames.states[0].layout, Layout::COLOR_ATTACHMENT_OPTIMAL);
}

#[test]
fn both_queues_read_a_shared_external_without_waiting_for_each_other() {
    let mut graph = Graph::default();
    let (noise, result) = (graph.external_image(), graph.external_buffer());
    graph.node(noise).concurrent = true;
    graph.sink(&[(noise, SAMPLE)]);
    graph.asynchronous(&[(noise, SAMPLE), (result, STORE)]);
    let (plan, mut frames) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    frames.states[0].layout = Layout::GENERAL;
    assert_eq!(outline(&frames.run(1, &plan)), ["[] > C1", "[1] > C2", "C1 > [0] > G1"]);
    assert_eq!(outline(&frames.run(1, &plan)), ["[1] > C3", "[0] > G2"]);
}

/// The compute queue fills a buffer that only the first of three graphics passes reads.
fn compute_ahead() -> Graph {
    let mut graph = Graph::default();
    let (lights, scene, glow) = (graph.buffer(MIB), graph.image(MIB), graph.image(MIB));
    graph.asynchronous(&[(lights, STORE)]);
    graph.compute(&[(lights, LOAD), (scene, STORE)]);
    graph.compute(&[(scene, SAMPLE), (glow, STORE)]);
    graph.sink(&[(glow, SAMPLE)]);
    graph
}

#[test]
fn compute_of_the_next_frame_overlaps_the_graphics_of_this_one() {
    let graph = compute_ahead();
    let (plan, mut frames) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    assert_eq!(outline(&frames.run(1, &plan)), ["[0] > C1", "C1 > [1] > G1", "[2 3] > G2"]);
    // Another graph submits in between.
    frames.signalled = [10, 20, 0];
    assert_eq!(outline(&frames.run(1, &plan)), ["G1 > [0] > C21", "C21 > [1] > G11", "[2 3] > G12"]);
}

#[test]
fn another_plan_on_the_same_heaps_waits_for_all_their_users_across_idle_frames() {
    let graph = compute_ahead();
    let (plan, mut frames) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    frames.run(1, &plan);
    assert!(frames.run(2, &Graph::default().plan(&THREE_FAMILIES)).submissions.is_empty());
    let schedule = frames.run(3, &plan);
    assert_eq!(outline(&schedule), ["G2 > [0] > C2", "C2 > [1] > G3", "[2 3] > G4"]);
    let join = only(barriers_for(&schedule, Hazard::EarlierFrame));
    assert_eq!((join.target, join.source, join.destination), (BarrierTarget::Global, Scope::ALL, Scope::ALL));
    assert_eq!(barriers_for(&frames.run(3, &plan), Hazard::EarlierFrame), []);
}

#[test]
fn a_plan_can_be_shared_between_threads_and_relinked_in_place() {
    fn shareable(_: &(impl Send + Sync)) {}
    let mut graph = Graph::default();
    let target = graph.external_image();
    graph.deferred_camera(target);
    let (plan, mut frames): (Plan, _) = (graph.plan(&THREE_FAMILIES), Frames::new(&graph));
    shareable(&plan);
    let mut schedule = Schedule::default();
    let mut storage = || {
        frames.run_into(1, &plan, &mut schedule);
        let Schedule { submissions, steps, barriers, passes, attachments, .. } = &schedule;
        (submissions.as_ptr(), steps.as_ptr(), barriers.as_ptr(), passes.as_ptr(), attachments.as_ptr())
    };
    let frames = [(); 4].map(|()| storage());
    assert_eq!(frames[1..3], frames[2..]);
}

#[test]
fn the_transfer_queue_releases_what_it_owns_before_either_reader() {
    let mut graph = Graph::default();
    let (table, result) = (graph.external_buffer(), graph.external_buffer());
    graph.sink(&[(table, LOAD)]);
    graph.asynchronous(&[(table, LOAD), (result, STORE)]);
    let mut frames = Frames::new(&graph);
    frames.states[0].owner = Queue::Transfer;
    let plan = graph.plan(&DeviceModel { families: [Some(0), Some(0), Some(1)], ..ONE_FAMILY });
    assert_eq!(outline(&frames.run(1, &plan)), ["[] > T1", "T1 > [] > C1", "[1] > C2", "C1 > [0] > G1"]);
}
