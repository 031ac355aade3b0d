use stagger_api::vk::{AccessFlags2 as Flags, PipelineStageFlags2 as Stages};

use super::super::{BarrierTarget, DeviceModel, Hazard, MemoryPlan, Optimizations};
use super::builder::*;
use super::outline::*;

fn total(memory: &MemoryPlan) -> u64 {
    memory.heaps.iter().map(|heap| heap.size).sum()
}

/// Each resource is written from the one before it.
fn chain(graph: &mut Graph, resources: &[u32]) {
    graph.compute(&[(resources[0], STORE)]);
    for pair in resources.windows(2) {
        graph.compute(&[(pair[0], LOAD), (pair[1], STORE)]);
    }
    graph.sink(&[(resources[resources.len() - 1], LOAD)]);
}

#[test]
fn a_late_transient_follows_the_early_one_and_precedes_that_of_the_next_frame() {
    let mut graph = Graph::default();
    let (early, link, late) = (graph.image(MIB), graph.buffer(KIB), graph.image(MIB));
    let (first, second) = (graph.external_image(), graph.external_image());
    let early_pass = graph.raster(&[(early, DEPTH), (first, COLOR)]);
    graph.compute(&[(first, SAMPLE), (link, STORE)]);
    let late_pass = graph.compute(&[(link, LOAD), (late, STORE)]);
    graph.raster(&[(late, VERTEX_SAMPLE), (second, COLOR)]);
    let (plan, mut frames) = (graph.plan(&ONE_QUEUE), Frames::new(&graph));
    assert_eq!(plan.memory.placements[early as usize], plan.memory.placements[late as usize]);
    frames.run(1, &plan);
    let schedule = frames.run(1, &plan);

    // The depth is never stored, but discarding it is a write.
    let [flush, transition] = barriers_before(&schedule, late_pass, late)[..] else { panic!("not two barriers") };
    assert_eq!((flush.target, flush.source), (BarrierTarget::Global, transition.source));
    assert!(transition.source.stages.contains(Stages::LATE_FRAGMENT_TESTS));
    assert_eq!(transition.source.access, Flags::DEPTH_STENCIL_ATTACHMENT_WRITE);
    assert_eq!((transition.cause.hazard, transition.cause.after), (Hazard::MemoryReuse, Some(early_pass)));
    assert_eq!(only(barriers_before(&schedule, early_pass, early)).source.stages, Stages::VERTEX_SHADER);
}

#[test]
fn a_write_to_one_level_keeps_the_whole_image_alive() {
    let mut graph = Graph::default();
    let (chain, other) = (graph.image(MIB), graph.image(MIB));
    graph.node(chain).mips = 4;
    graph.compute(&[(chain, STORE.mip(3))]);
    graph.sink(&[(other, STORE)]);
    graph.sink(&[(other, LOAD)]);
    graph.sink(&[(chain, STORE.mip(0))]);
    graph.sink(&[(chain, LOAD.mip(3))]);
    assert_eq!(total(&graph.plan(&ONE_QUEUE).memory), 2 * MIB);
}

#[test]
fn buffers_and_images_that_are_live_together_share_no_page() {
    for granularity in [1, 1024, 65536] {
        let mut graph = Graph::default();
        let resources = [graph.image(5000), graph.buffer(4000), graph.image(3000), graph.buffer(700), graph.image(300)];
        graph.sink(&resources.map(|resource| (resource, STORE)));
        let memory = graph.plan(&DeviceModel { buffer_image_granularity: granularity, ..ONE_QUEUE }).memory;
        let pages = |index: usize| {
            let offset = memory.placements[index].unwrap().offset;
            (offset / granularity, (offset + graph.needs[index].size - 1) / granularity)
        };
        assert_eq!(memory.heaps.len(), 1);
        for (buffer, image) in
            [1, 3].into_iter().flat_map(|buffer| [0, 2, 4].map(|image| (pages(buffer), pages(image))))
        {
            assert!(buffer.1 < image.0 || image.1 < buffer.0, "{buffer:?} and {image:?} at {granularity}");
        }
    }
}

#[test]
fn transients_on_different_queues_share_memory_only_behind_a_wait() {
    for ordered in [false, true] {
        let mut graph = Graph::default();
        let (early, late, link, result) =
            (graph.image(MIB), graph.image(MIB), graph.buffer(KIB), graph.external_buffer());
        graph.compute(&[(early, STORE)]);
        graph.sink(&[(early, LOAD), (link, STORE)]);
        graph.asynchronous(&[(late, STORE), (link, LOAD)][..1 + usize::from(ordered)]);
        graph.asynchronous(&[(late, LOAD), (result, STORE)]);
        graph.sink(&[(result, LOAD)]);
        let plan = graph.try_plan(&THREE_FAMILIES, Optimizations { reordering: false, ..Optimizations::ALL }).unwrap();
        assert_eq!(plan.memory.placements[0] == plan.memory.placements[1], ordered);
        let submissions = Frames::new(&graph).run(1, &plan).submissions;
        assert_eq!(submissions.iter().flat_map(|s| s.waits).flatten().count(), 1 + usize::from(ordered));
    }
}

#[test]
fn memory_types_dedicated_needs_and_the_heap_limit_are_respected() {
    let mut graph = Graph::default();
    let images = [MIB, MIB, MIB, MIB, 3 * MIB].map(|size| graph.image(size));
    for (needs, types) in graph.needs.iter_mut().zip([0b0111, 0b1000, 0b0101, 0b0100, 0b0100]) {
        needs.memory_types = types;
    }
    graph.needs[3].dedicated = true;
    chain(&mut graph, &images);
    let device = DeviceModel { device_local_types: 0b0110, max_heap_size: 2 * MIB, ..ONE_QUEUE };
    let memory = graph.plan(&device).memory;
    let heap = |image: usize| memory.heaps[memory.placements[image].unwrap().heap as usize];
    assert_eq!(memory.placements[0], memory.placements[2]);
    assert_eq!([0, 1].map(|image| heap(image).memory_types), [0b0100, 0b1000]);
    assert_eq!([0, 3].map(|image| heap(image).dedicated), [false, true]);
    assert_eq!((memory.heaps.len(), heap(4).size), (4, 3 * MIB));

    let mut graph = Graph::default();
    let uses = [(); 5].map(|()| (graph.image(MIB), STORE));
    graph.sink(&uses);
    let sizes: Vec<_> = graph.plan(&device).memory.heaps.iter().map(|heap| heap.size / MIB).collect();
    assert_eq!(sizes, [2, 2, 1]);
}

fn cameras(count: usize, device: &DeviceModel) -> MemoryPlan {
    let mut graph = Graph::default();
    for _ in 0..count {
        let target = graph.external_image();
        graph.deferred_camera(target);
    }
    graph.plan(&DeviceModel { buffer_image_granularity: 1024, ..*device }).memory
}

#[test]
fn a_deferred_frame_at_1080p_is_within_a_tenth_of_the_floor() {
    for device in [ONE_QUEUE, THREE_FAMILIES] {
        let memory = cameras(1, &device);
        assert!(total(&memory) * 10 <= memory.floor_bytes * 11, "{memory:?}");
        assert!(total(&memory) * 10 <= memory.unaliased_bytes * 7, "{memory:?}");
    }
}

#[test]
fn cameras_declared_one_after_another_share_the_memory_of_one() {
    for device in [ONE_QUEUE, THREE_FAMILIES] {
        let floor = cameras(1, &device).floor_bytes;
        for count in [2, 6, 40] {
            let bytes = total(&cameras(count, &device));
            assert!(bytes * 10 <= floor * 11, "{count} cameras take {bytes} bytes, and one needs {floor}");
        }
    }
}

#[test]
fn independent_dispatches_are_not_batched_at_the_price_of_memory() {
    let mut graph = Graph::default();
    for _ in 0..4 {
        let (scratch, result) = (graph.image(MIB), graph.external_image());
        graph.compute(&[(scratch, STORE)]);
        graph.compute(&[(scratch, SAMPLE), (result, STORE)]);
    }
    assert_eq!(total(&graph.plan(&ONE_QUEUE).memory), MIB);
}

#[test]
fn ten_thousand_passes_in_a_chain_need_two_images() {
    let mut graph = Graph::default();
    let images: Vec<_> = (0..10_000).map(|_| graph.image(MIB)).collect();
    chain(&mut graph, &images);
    assert_eq!(total(&graph.plan(&ONE_QUEUE).memory), 2 * MIB);
}
