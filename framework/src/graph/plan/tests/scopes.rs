use stagger_api::vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use stagger_api::vk::{AttachmentLoadOp as Load, AttachmentStoreOp as Store};

use super::super::{Effect, Optimizations, Role, Schedule};
use super::builder::*;
use super::outline::*;

fn operations(schedule: &Schedule, pass: u32) -> Vec<(Load, Store)> {
    attachments_of(schedule, pass).iter().map(|attachment| (attachment.load, attachment.store)).collect()
}

#[test]
fn depth_that_is_tested_and_sampled_at_once_survives() {
    let mut graph = Graph::default();
    let (depth, target) = (graph.image(MIB), graph.external_image());
    let read_only = Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;
    let prepass = graph.raster(&[(depth, DEPTH)]);
    let decals = graph.raster(&[(depth, DEPTH_TEST), (depth, FRAGMENT_SAMPLE.layout(read_only)), (target, COLOR)]);
    let later = graph.sink(&[(depth, SAMPLE.layout(read_only))]);
    let schedule = graph.schedule(&ONE_QUEUE);

    assert_eq!(operations(&schedule, prepass), [(Load::CLEAR, Store::STORE)]);
    assert_eq!(operations(&schedule, decals)[0], (Load::LOAD, Store::NONE));
    let tests = Stages::EARLY_FRAGMENT_TESTS | Stages::LATE_FRAGMENT_TESTS;
    let readers = only(barriers_before(&schedule, decals, depth)).destination;
    assert_eq!(readers.stages, tests | Stages::FRAGMENT_SHADER | Stages::COMPUTE_SHADER);
    assert_eq!(readers.access, Flags::DEPTH_STENCIL_ATTACHMENT_READ | Flags::SHADER_SAMPLED_READ);
    assert_eq!(barriers_before(&schedule, later, depth), []);
}

#[test]
fn both_halves_of_an_imported_target_survive() {
    for merging in [true, false] {
        let mut graph = Graph::default();
        let target = graph.external_image();
        let halves = [(); 2].map(|()| graph.raster(&[(target, COLOR)]));
        let mut frames = Frames::new(&graph);
        frames.states[0].layout = Layout::GENERAL;
        let plan = graph.try_plan(&ONE_QUEUE, Optimizations { merging, ..Optimizations::ALL }).unwrap();
        let schedule = frames.run(1, &plan);

        assert_eq!(schedule.passes, halves);
        assert_eq!(halves.map(|pass| only(operations(&schedule, pass))), [(Load::LOAD, Store::STORE); 2]);
        assert_eq!(transition(schedule.barriers[0]).1, Layout::GENERAL);
    }
}

#[test]
fn multisampled_passes_share_a_scope_that_stores_only_the_resolve() {
    let mut graph = Graph::default();
    let (color, depth, target) = (graph.image(MIB), graph.image(MIB), graph.external_image());
    let opaque = graph.raster(&[(color, COLOR), (depth, DEPTH)]);
    graph.raster(&[(color, COLOR), (depth, DEPTH), (target, RESOLVE)]);
    let schedule = graph.schedule(&ONE_QUEUE);
    assert_eq!(outline(&schedule), ["[0+1] > G1"]);
    assert_eq!(operations(&schedule, opaque)[..2], [(Load::CLEAR, Store::DONT_CARE); 2]);
    assert_eq!(schedule.attachments[2].first_use, 4);
}

#[test]
fn a_clear_a_view_mask_an_earlier_resolve_or_a_storage_write_ends_the_scope() {
    for case in ["clear", "view mask", "resolve", "storage"] {
        let mut graph = Graph::default();
        let (color, extra) = (graph.external_image(), graph.external_image());
        let (first, second) = match case {
            "clear" => (vec![(color, COLOR), (extra, UPDATE)], vec![(color, COLOR.effect(Effect::Clear))]),
            "resolve" => (vec![(color, COLOR), (extra, RESOLVE)], vec![(color, COLOR)]),
            "storage" => (vec![(color, COLOR), (extra, UPDATE)], vec![(color, COLOR), (extra, LOAD)]),
            _ => (vec![(color, COLOR)], vec![(color, COLOR)]),
        };
        graph.raster(&first);
        graph.raster(&second);
        graph.structure.passes[1].view_mask = u32::from(case == "view mask");
        assert_eq!(outline(&graph.schedule(&ONE_QUEUE)), ["[0 1] > G1"], "{case}");
    }
}

#[test]
fn a_depth_resolve_is_synchronized_as_colour_output() {
    let mut graph = Graph::default();
    let (samples, resolved) = (graph.image(MIB), graph.image(MIB));
    graph.raster(&[(samples, DEPTH), (resolved, DEPTH.effect(Effect::Overwrite).role(Role::DepthResolve))]);
    let reader = graph.sink(&[(resolved, SAMPLE)]);
    let source = only(barriers_before(&graph.schedule(&ONE_QUEUE), reader, resolved)).source;
    assert!(source.stages.contains(Stages::COLOR_ATTACHMENT_OUTPUT));
    assert!(source.access.contains(Flags::COLOR_ATTACHMENT_WRITE));
}
