use stagger_api::vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use stagger_api::{Scope, Subresources};

use super::super::{BarrierTarget, Hazard, Lifetime, Optimizations, PassKind, SwapchainSync};
use super::builder::*;
use super::outline::*;

#[test]
fn two_writes_in_one_layout_have_a_memory_dependency() {
    let cases = [
        (PassKind::Raster, COLOR, Stages::COLOR_ATTACHMENT_OUTPUT, Flags::COLOR_ATTACHMENT_WRITE),
        (PassKind::Transfer, COPY_TO, Stages::COPY, Flags::TRANSFER_WRITE),
        (PassKind::Compute, UPDATE, Stages::COMPUTE_SHADER, Flags::SHADER_STORAGE_WRITE),
    ];
    for (kind, write, stages, access) in cases {
        let mut graph = Graph::default();
        let image = graph.external_image();
        let passes = [(); 2].map(|()| graph.pass(kind, &[(image, write)]));
        let options = Optimizations { merging: kind != PassKind::Raster, ..Optimizations::ALL };
        let barrier = only(barriers_before(&graph.schedule_with(&ONE_QUEUE, options), passes[1], image));
        assert_eq!(barrier.source, Scope::new(stages, access));
        assert!(barrier.destination.stages == stages && barrier.destination.access.contains(access));
        assert_eq!((barrier.cause.hazard, barrier.cause.after), (Hazard::WriteAfterWrite, Some(passes[0])));
        assert_eq!(transition(barrier).1, transition(barrier).2);
    }
}

#[test]
fn reads_in_two_stages_share_one_barrier_and_both_precede_the_next_write() {
    let mut graph = Graph::default();
    let (buffer, left, right) = (graph.external_buffer(), graph.external_image(), graph.external_image());
    graph.compute(&[(buffer, STORE)]);
    let fragment = graph.raster(&[(buffer, FRAGMENT_SAMPLE), (left, COLOR)]);
    let vertex = graph.raster(&[(buffer, VERTEX_SAMPLE), (right, COLOR)]);
    let rewrite = graph.compute(&[(buffer, STORE)]);
    let schedule = graph.schedule(&ONE_QUEUE);

    let both = Stages::FRAGMENT_SHADER | Stages::VERTEX_SHADER;
    let before_reads = only(barriers_before(&schedule, fragment, buffer));
    assert_eq!(before_reads.target, BarrierTarget::Global);
    assert_eq!(before_reads.source, Scope::new(Stages::COMPUTE_SHADER, Flags::SHADER_STORAGE_WRITE));
    assert_eq!(before_reads.destination, Scope::new(both, Flags::SHADER_SAMPLED_READ));
    assert_eq!(barriers_before(&schedule, vertex, buffer), []);
    assert_eq!(only(barriers_before(&schedule, rewrite, buffer)).source, Scope::new(both, Flags::NONE));
}

#[test]
fn levels_and_layers_are_tracked_apart_and_moved_together() {
    for (mips, layers) in [(5, 1), (1, 5)] {
        let part = |how: How, index| {
            if mips > 1 { how.mip(index) } else { how.layer(index) }
        };
        let span = |first, count| match mips {
            1 => Subresources { first_layer: first, layers: count, ..Subresources::whole(1, 1) },
            _ => Subresources { first_mip: first, mips: count, ..Subresources::whole(1, 1) },
        };
        let mut graph = Graph::default();
        let chain = graph.image(MIB);
        (graph.node(chain).mips, graph.node(chain).layers) = (mips, layers);
        graph.compute(&[(chain, part(STORE, 0))]);
        for level in 1..5 {
            graph.compute(&[(chain, part(LOAD, level - 1)), (chain, part(STORE, level))]);
        }
        let whole = graph.sink(&[(chain, SAMPLE)]);
        let rewrite = graph.compute(&[(chain, part(STORE, 2))]);
        let again = graph.sink(&[(chain, SAMPLE)]);
        let schedule = graph.schedule(&ONE_QUEUE);

        let change = |pass| transition(only(barriers_before(&schedule, pass, chain)));
        assert_eq!(change(whole), (span(0, 5), Layout::GENERAL, Layout::SHADER_READ_ONLY_OPTIMAL));
        assert_eq!(change(rewrite), (span(2, 1), Layout::UNDEFINED, Layout::GENERAL));
        assert_eq!(change(again), (span(2, 1), Layout::GENERAL, Layout::SHADER_READ_ONLY_OPTIMAL));
    }
}

#[test]
fn thousands_of_layers_written_one_by_one_cost_two_barriers() {
    let mut graph = Graph::default();
    let array = graph.image(MIB);
    graph.node(array).layers = 2048;
    for layer in 0..2048 {
        graph.compute(&[(array, STORE.layer(layer))]);
    }
    graph.sink(&[(array, SAMPLE)]);
    let ranges: Vec<_> = graph.schedule(&ONE_QUEUE).barriers.into_iter().map(|b| transition(b).0).collect();
    assert_eq!(ranges, [Subresources::whole(1, 2048); 2]);
}

#[test]
fn a_swapchain_image_is_presentable_after_an_empty_a_culled_and_a_clearing_graph() {
    for case in ["empty", "culled", "clearing"] {
        let mut graph = Graph::default();
        let (screen, unread) = (graph.resource(true, Lifetime::Presented, 0), graph.image(MIB));
        if case != "empty" {
            graph.raster(&[(if case == "culled" { unread } else { screen }, COLOR)]);
        }
        let schedule = graph.schedule(&THREE_FAMILIES);

        assert_eq!(schedule.submissions.len(), 1, "{case}");
        assert_eq!(transition(*schedule.barriers.last().unwrap()).2, Layout::PRESENT_SRC_KHR);
        let first = schedule.barriers[0];
        assert_eq!(transition(first).1, Layout::UNDEFINED);
        let acquired = SwapchainSync::WaitAcquired { resource: screen, stages: first.source.stages };
        assert_eq!(schedule.swapchain_syncs, [acquired, SwapchainSync::SignalPresentable { resource: screen }]);
    }
}

#[test]
fn work_before_the_swapchain_image_does_not_wait_for_the_display() {
    let mut graph = Graph::default();
    let (screen, scene) = (graph.resource(true, Lifetime::Presented, 0), graph.image(MIB));
    graph.raster(&[(scene, COLOR)]);
    graph.raster(&[(scene, FRAGMENT_SAMPLE), (screen, COLOR)]);
    let schedule = graph.schedule(&ONE_QUEUE);
    assert_eq!(outline(&schedule), ["[0] > G1", "[1] > G2"]);
    assert!(schedule.submissions[0].swapchain_syncs.is_empty());
}

#[test]
fn a_readback_is_made_visible_to_the_host() {
    for options in [Optimizations::ALL, Optimizations::NONE] {
        let mut graph = Graph::default();
        let readback = graph.resource(false, Lifetime::HostRead, 0);
        graph.pass(PassKind::Transfer, &[(readback, COPY_TO)]);
        let barrier = only(graph.schedule_with(&ONE_QUEUE, options).barriers);
        assert!(barrier.source.access.intersects(Flags::TRANSFER_WRITE | Flags::MEMORY_WRITE));
        assert!(barrier.destination.stages.contains(Stages::HOST));
        assert!(barrier.destination.access.contains(Flags::HOST_READ));
    }
}

#[test]
fn a_chain_has_one_barrier_call_a_pass_and_one_barrier_a_use() {
    let mut graph = Graph::default();
    let mut images = Vec::new();
    for index in 0..100_usize {
        images.push(graph.image(16 * KIB));
        let inputs = [index.saturating_sub(1), index / 2].map(|input| (images[input], SAMPLE));
        graph.compute(&[&inputs[..if index == 0 { 0 } else { 2 }], &[(images[index], STORE)]].concat());
    }
    graph.sink(&[(images[99], SAMPLE)]);
    let schedule = graph.schedule(&ONE_QUEUE);
    // Each image becomes writable and then readable; its later readers need nothing.
    assert_eq!((schedule.submissions.len(), barrier_calls(&schedule), schedule.barriers.len()), (1, 101, 200));
    let memory = graph.plan(&ONE_QUEUE).memory;
    assert_eq!(memory.heaps[0].size, memory.floor_bytes);
}
