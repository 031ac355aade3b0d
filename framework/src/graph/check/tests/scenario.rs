//! A random device, and several frames of random graphs planned and linked on it.

use fastrand::Rng;
use stagger_api::{MemoryNeeds, Queue, ResourceState, TimelineValues};

use super::case::Case;
use super::graphs::{Resource, one_in, pick, random_graph};
use super::uses::L;
use crate::graph::plan::{Continuity, DeviceModel, Lifetime, Optimizations, Plan, Schedule, Structure, plan};

/// Whether the checker sees every graph that uses the externals.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sight {
    Full,
    Partial,
}

/// The frames that a seed gives, in the order that they are submitted. No graph has over `most_passes`.
pub fn frames_of(seed: u64, most_passes: usize, sight: Sight) -> Vec<Case> {
    let mut rng = Rng::with_seed(seed);
    let passes = pick(&mut rng, &[0, most_passes / 4, most_passes / 2]);
    let passes = passes..(2 * passes).max(most_passes / 4) + 1;
    let mut world = World::new(&mut rng);
    let mut graphs = vec![world.random_graph(&mut rng, &passes)];
    let mut main = Executor::new(0);
    // A second graph shares the externals and the timelines.
    let mut other = one_in(&mut rng, 5).then(|| (Executor::new(1), world.random_graph(&mut rng, &passes)));

    let (mut frames, mut current) = (Vec::new(), 0);
    for frame in 0..pick(&mut rng, &[3, 3, 4, 5]) {
        if frame > 0 && one_in(&mut rng, 4) {
            current = rng.usize(..=graphs.len()).max(usize::from(graphs.len() == 1));
            if current == graphs.len() {
                graphs.push(world.random_graph(&mut rng, &passes));
            }
        }
        if one_in(&mut rng, 12) {
            main.memory += 2;
        }
        frames.push(main.run(&graphs[current], &mut world));
        if let Some((executor, graph)) = &mut other
            && rng.bool()
        {
            let frame = executor.run(graph, &mut world);
            frames.extend((sight == Sight::Full).then_some(frame));
        }
        world.between_frames(&mut rng);
    }
    frames
}

#[derive(Clone, Copy)]
struct External {
    resource: Resource,
    id: u64,
    state: ResourceState,
}

/// What outlives a frame.
struct World {
    device: DeviceModel,
    memory_types: u32,
    externals: Vec<External>,
    /// Whether the first two externals swap places after each frame.
    has_history: bool,
    timelines: TimelineValues,
    next_id: u64,
}

struct Graph {
    id: u64,
    structure: Structure,
    needs: Vec<MemoryNeeds>,
    /// Per resource, its index in `World::externals`.
    externals: Vec<Option<usize>>,
    plan: Plan,
}

struct Executor {
    continuity: Continuity,
    /// Tells its heaps from those that it had before, and from the other executor's.
    memory: u64,
}

impl World {
    fn new(rng: &mut Rng) -> Self {
        let memory_types = pick(rng, &[0b1, 0b111, 0b1111]);
        let families = [
            [Some(0), None, None],
            [Some(0), None, Some(1)],
            [Some(0), Some(1), Some(1)],
            [Some(0), Some(0), None],
            [Some(0), Some(0), Some(1)],
            [Some(0), Some(1), None],
            [Some(1), Some(0), Some(0)],
            [Some(0), Some(1), Some(2)],
            [Some(0), Some(2), Some(1)],
        ];
        let device = DeviceModel {
            families: pick(rng, &families),
            buffer_image_granularity: pick(rng, &[1, 1024, 65536]),
            device_local_types: pick(rng, &[0b0011, 0b0101]) & memory_types,
            max_heap_size: pick(rng, &[1 << 30, 1 << 30, 1 << 17]),
        };
        let has_history = one_in(rng, 3);
        let mut world =
            Self { device, memory_types, externals: Vec::new(), has_history, timelines: [0; 3], next_id: 0 };
        if has_history {
            let resource = Resource::random(rng, Lifetime::External);
            world.externals = vec![world.fresh(rng, resource), world.fresh(rng, resource)];
        }
        for _ in 0..rng.usize(..4) {
            let lifetime = if one_in(rng, 5) { Lifetime::HostRead } else { Lifetime::External };
            let resource = Resource::random(rng, lifetime);
            let external = world.fresh(rng, resource);
            world.externals.push(external);
        }
        world
    }

    fn new_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    fn fresh(&mut self, rng: &mut Rng, resource: Resource) -> External {
        let mut state = ResourceState::default();
        if resource.node.is_image {
            state.layout = pick(rng, &[L::READ_ONLY_OPTIMAL, L::GENERAL, L::TRANSFER_DST_OPTIMAL, L::UNDEFINED]);
        }
        External { resource, id: self.new_id(), state }
    }

    fn between_frames(&mut self, rng: &mut Rng) {
        if self.has_history {
            self.externals.swap(0, 1);
        }
        for index in 0..self.externals.len() {
            if one_in(rng, 12) {
                self.externals[index] = self.fresh(rng, self.externals[index].resource);
            }
        }
        for queue in Queue::ALL {
            if self.device.families[queue.index()].is_some() && one_in(rng, 6) {
                self.timelines[queue.index()] += rng.u64(1..4);
            }
        }
    }

    fn random_graph(&mut self, rng: &mut Rng, passes: &std::ops::Range<usize>) -> Graph {
        let passes = rng.usize(passes.clone());
        let mut resources = Vec::new();
        for (index, external) in self.externals.iter().enumerate() {
            resources.extend((!one_in(rng, 6)).then_some((external.resource, Some(index))));
        }
        for _ in 0..pick(rng, &[0, 0, 1, 1, 1, 2]) {
            resources.push((Resource::random(rng, Lifetime::Presented), None));
        }
        for _ in 0..rng.usize(1 + passes / 3..=2 + passes) {
            resources.push((Resource::random(rng, Lifetime::Transient), None));
        }
        rng.shuffle(&mut resources);
        let (resources, externals): (Vec<_>, Vec<_>) = resources.into_iter().unzip();

        let structure = random_graph(rng, &resources, passes);
        let needs: Vec<_> = resources.iter().map(|_| self.random_needs(rng)).collect();
        let optimizations = random_optimizations(rng);
        let plan = plan(&structure, &needs, &self.device, optimizations)
            .unwrap_or_else(|error| panic!("a valid graph is refused with {error:?}: {structure:#?}"));
        Graph { id: self.new_id(), structure, needs, externals, plan }
    }

    fn random_needs(&self, rng: &mut Rng) -> MemoryNeeds {
        let any_size = rng.u64(1..200_000);
        let mut needs = MemoryNeeds::new(
            pick(rng, &[any_size, any_size % 3000 + 1, 4096, 65536]),
            pick(rng, &[4, 256, 256, 4096, 65536]),
            if one_in(rng, 4) { rng.u32(1..=self.memory_types) } else { self.memory_types },
        );
        needs.dedicated = one_in(rng, 20);
        needs
    }
}

fn random_optimizations(rng: &mut Rng) -> Optimizations {
    let off_in_eight = pick(rng, &[0, 0, 0, 1, 1, 1, 4, 4, 4, 8]);
    let mut on = || rng.u32(..8) >= off_in_eight;
    Optimizations {
        culling: on(),
        reordering: on(),
        merging: on(),
        load_store_inference: on(),
        narrow_barriers: on(),
        aliasing: on(),
        async_compute: on(),
    }
}

impl Executor {
    fn new(memory: u64) -> Self {
        Self { continuity: Continuity::default(), memory }
    }

    fn run(&mut self, graph: &Graph, world: &mut World) -> Case {
        let externals = || graph.externals.iter().map(|index| index.map(|index| world.externals[index]));
        let entry_states: Vec<_> =
            externals().map(|external| external.map_or_else(ResourceState::default, |it| it.state)).collect();
        let resource_ids = externals().map(|external| external.map_or(0, |it| it.id)).collect();

        let (mut states, mut schedule) = (entry_states.clone(), Schedule::default());
        let plan_id = self.memory << 32 | graph.id;
        graph.plan.link(plan_id, world.timelines, &mut self.continuity, &mut states, &mut schedule);
        for submission in &schedule.submissions {
            world.timelines[submission.queue.index()] = submission.signal;
        }
        for (index, state) in graph.externals.iter().zip(states) {
            index.iter().for_each(|&index| world.externals[index].state = state);
        }
        Case {
            structure: graph.structure.clone(),
            needs: graph.needs.clone(),
            device: world.device.clone(),
            memory: graph.plan.memory.clone(),
            schedule,
            heap_ids: (0..graph.plan.memory.heaps.len() as u64).map(|heap| self.memory << 32 | heap).collect(),
            resource_ids,
            entry_states,
            timelines: world.timelines,
        }
    }
}
