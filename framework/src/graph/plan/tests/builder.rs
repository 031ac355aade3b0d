//! A short way to write graphs and pretend devices.

use stagger_api::vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};
use stagger_api::{MemoryNeeds, ResourceState, Scope, Subresources};

use super::super::{
    Continuity, DeviceModel, Effect, Lifetime, Optimizations, PassKind, PassNode, Plan, PlanError, ResourceNode, Role,
    Schedule, Structure, Use, plan,
};

pub const KIB: u64 = 1024;
pub const MIB: u64 = 1024 * KIB;

pub const ONE_QUEUE: DeviceModel = device([Some(0), None, None]);
pub const ONE_FAMILY: DeviceModel = device([Some(0), Some(0), None]);
pub const THREE_FAMILIES: DeviceModel = device([Some(0), Some(1), Some(2)]);

const fn device(families: [Option<u32>; 3]) -> DeviceModel {
    DeviceModel { families, buffer_image_granularity: 1, device_local_types: 1, max_heap_size: u64::MAX / 2 }
}

/// A use that is not yet tied to a resource.
#[derive(Clone, Copy)]
pub struct How(Use);

const fn how(stages: Stages, access: Flags, layout: Layout, effect: Effect, role: Role) -> How {
    How(Use { scope: Scope::new(stages, access), range: Subresources::whole(0, 0), resource: 0, layout, effect, role })
}

const fn plain(stages: Stages, access: Flags, layout: Layout, effect: Effect) -> How {
    how(stages, access, layout, effect, Role::Plain)
}

const fn sampled(stages: Stages) -> How {
    plain(stages, Flags::SHADER_SAMPLED_READ, Layout::SHADER_READ_ONLY_OPTIMAL, Effect::Read)
}

pub const SAMPLE: How = sampled(Stages::COMPUTE_SHADER);
pub const FRAGMENT_SAMPLE: How = sampled(Stages::FRAGMENT_SHADER);
pub const VERTEX_SAMPLE: How = sampled(Stages::VERTEX_SHADER);
pub const LOAD: How = plain(Stages::COMPUTE_SHADER, Flags::SHADER_STORAGE_READ, Layout::GENERAL, Effect::Read);
pub const STORE: How = plain(Stages::COMPUTE_SHADER, Flags::SHADER_STORAGE_WRITE, Layout::GENERAL, Effect::Overwrite);
pub const UPDATE: How = STORE.effect(Effect::Modify);
pub const COPY_TO: How = plain(Stages::COPY, Flags::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL, Effect::Modify);
pub const BLIT_TO: How = plain(Stages::BLIT, Flags::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL, Effect::Overwrite);
pub const COLOR: How = how(
    Stages::COLOR_ATTACHMENT_OUTPUT,
    Flags::COLOR_ATTACHMENT_WRITE,
    Layout::COLOR_ATTACHMENT_OPTIMAL,
    Effect::Modify,
    Role::Color(0),
);
pub const RESOLVE: How = COLOR.effect(Effect::Overwrite).role(Role::ColorResolve(0));
pub const DEPTH: How = how(
    Stages::LATE_FRAGMENT_TESTS,
    Flags::DEPTH_STENCIL_ATTACHMENT_WRITE,
    Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
    Effect::Modify,
    Role::Depth,
);
pub const DEPTH_TEST: How = how(
    Stages::EARLY_FRAGMENT_TESTS,
    Flags::DEPTH_STENCIL_ATTACHMENT_READ,
    Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
    Effect::Read,
    Role::Depth,
);

impl How {
    pub const fn effect(self, effect: Effect) -> Self {
        Self(Use { effect, ..self.0 })
    }

    pub const fn role(self, role: Role) -> Self {
        Self(Use { role, ..self.0 })
    }

    pub const fn layout(self, layout: Layout) -> Self {
        Self(Use { layout, ..self.0 })
    }

    pub const fn mip(self, first_mip: u16) -> Self {
        Self(Use { range: Subresources { first_mip, mips: 1, ..self.0.range }, ..self.0 })
    }

    pub const fn layer(self, first_layer: u16) -> Self {
        Self(Use { range: Subresources { first_layer, layers: 1, ..self.0.range }, ..self.0 })
    }
}

#[derive(Clone, Default)]
pub struct Graph {
    pub structure: Structure,
    pub needs: Vec<MemoryNeeds>,
}

impl Graph {
    pub fn resource(&mut self, is_image: bool, lifetime: Lifetime, size: u64) -> u32 {
        self.structure.resources.push(ResourceNode { is_image, lifetime, concurrent: false, mips: 1, layers: 1 });
        self.needs.push(MemoryNeeds::new(size, 256, 1));
        self.needs.len() as u32 - 1
    }

    pub fn image(&mut self, size: u64) -> u32 {
        self.resource(true, Lifetime::Transient, size)
    }

    pub fn buffer(&mut self, size: u64) -> u32 {
        self.resource(false, Lifetime::Transient, size)
    }

    pub fn external_image(&mut self) -> u32 {
        self.resource(true, Lifetime::External, 0)
    }

    pub fn external_buffer(&mut self) -> u32 {
        self.resource(false, Lifetime::External, 0)
    }

    pub fn node(&mut self, resource: u32) -> &mut ResourceNode {
        &mut self.structure.resources[resource as usize]
    }

    pub fn pass(&mut self, kind: PassKind, uses: &[(u32, How)]) -> u32 {
        let start = self.structure.uses.len() as u32;
        for &(resource, How(mut usage)) in uses {
            let node = *self.node(resource);
            usage.resource = resource;
            usage.range.mips = if usage.range.mips == 0 { node.mips } else { 1 };
            usage.range.layers = if usage.range.layers == 0 { node.layers } else { 1 };
            usage.layout = if node.is_image { usage.layout } else { Layout::UNDEFINED };
            self.structure.uses.push(usage);
        }
        let uses = start..self.structure.uses.len() as u32;
        self.structure.passes.push(PassNode { kind, asynchronous: false, side_effects: false, view_mask: 0, uses });
        self.structure.passes.len() as u32 - 1
    }

    pub fn raster(&mut self, uses: &[(u32, How)]) -> u32 {
        self.pass(PassKind::Raster, uses)
    }

    pub fn compute(&mut self, uses: &[(u32, How)]) -> u32 {
        self.pass(PassKind::Compute, uses)
    }

    pub fn asynchronous(&mut self, uses: &[(u32, How)]) -> u32 {
        let pass = self.compute(uses);
        self.structure.passes[pass as usize].asynchronous = true;
        pass
    }

    /// A compute pass that is never culled.
    pub fn sink(&mut self, uses: &[(u32, How)]) -> u32 {
        let pass = self.compute(uses);
        self.structure.passes[pass as usize].side_effects = true;
        pass
    }

    pub fn try_plan(&self, device: &DeviceModel, optimizations: Optimizations) -> Result<Plan, PlanError> {
        plan(&self.structure, &self.needs, device, optimizations)
    }

    pub fn plan(&self, device: &DeviceModel) -> Plan {
        self.try_plan(device, Optimizations::ALL).unwrap()
    }

    /// The first frame, with every optimisation.
    pub fn schedule(&self, device: &DeviceModel) -> Schedule {
        self.schedule_with(device, Optimizations::ALL)
    }

    pub fn schedule_with(&self, device: &DeviceModel, optimizations: Optimizations) -> Schedule {
        Frames::new(self).run(1, &self.try_plan(device, optimizations).unwrap())
    }

    /// One camera of a deferred renderer at 1920x1080, drawn to `target`.
    pub fn deferred_camera(&mut self, target: u32) {
        let mut image = |bytes_per_pixel: u64, halvings: u32| {
            let image =
                self.image(((1920 >> halvings) * (1080 >> halvings) * bytes_per_pixel).next_multiple_of(64 * KIB));
            self.needs[image as usize].alignment = 64 * KIB;
            image
        };
        let [depth, albedo, normals, material, motion, graded] = [(); 6].map(|()| image(4, 0));
        let [lit, resolved] = [(); 2].map(|()| image(8, 0));
        let [noisy, blurred, occlusion] = [image(1, 1), image(1, 1), image(1, 0)];
        let down = [1, 2, 3, 4, 5, 6].map(|halvings| image(8, halvings));
        let up = [5, 4, 3, 2, 1].map(|halvings| image(8, halvings));
        let (shadows, clusters) = (self.image(16 * MIB), self.buffer(900 * KIB));
        let (history, next_history) = (self.external_image(), self.external_image());
        let read = |image| (image, FRAGMENT_SAMPLE);
        let color = |image, location| (image, COLOR.role(Role::Color(location)));

        self.raster(&[(shadows, DEPTH)]);
        self.raster(&[color(albedo, 0), color(normals, 1), color(material, 2), color(motion, 3), (depth, DEPTH)]);
        self.asynchronous(&[(depth, SAMPLE), (normals, SAMPLE), (noisy, STORE)]);
        self.asynchronous(&[(noisy, SAMPLE), (blurred, STORE)]);
        self.asynchronous(&[(blurred, SAMPLE), (depth, SAMPLE), (occlusion, STORE)]);
        self.compute(&[(clusters, STORE)]);
        let inputs = [albedo, normals, material, depth, occlusion, shadows, clusters].map(read);
        self.raster(&[inputs.as_slice(), &[(lit, COLOR)]].concat());
        self.raster(&[(lit, COLOR), (depth, DEPTH_TEST), read(shadows)]);
        let inputs = [lit, motion, depth, history].map(|image| (image, SAMPLE));
        self.compute(&[inputs.as_slice(), &[(resolved, STORE), (next_history, STORE)]].concat());
        let mut glow = resolved;
        for level in down {
            self.compute(&[(glow, SAMPLE), (level, STORE)]);
            glow = level;
        }
        for (level, &detail) in up.into_iter().zip(down.iter().rev().skip(1)) {
            self.compute(&[(glow, SAMPLE), (detail, SAMPLE), (level, STORE)]);
            glow = level;
        }
        self.raster(&[read(resolved), read(glow), (graded, COLOR)]);
        self.raster(&[read(graded), (target, COLOR)]);
    }
}

/// What an executor keeps from frame to frame.
pub struct Frames {
    pub signalled: [u64; 3],
    pub states: Vec<ResourceState>,
    continuity: Continuity,
}

impl Frames {
    pub fn new(graph: &Graph) -> Self {
        let states = vec![ResourceState::default(); graph.needs.len()];
        Self { signalled: [0; 3], states, continuity: Continuity::default() }
    }

    pub fn run(&mut self, plan_id: u64, plan: &Plan) -> Schedule {
        let mut schedule = Schedule::default();
        self.run_into(plan_id, plan, &mut schedule);
        schedule
    }

    pub fn run_into(&mut self, plan_id: u64, plan: &Plan, schedule: &mut Schedule) {
        plan.link(plan_id, self.signalled, &mut self.continuity, &mut self.states, schedule);
        for submission in &schedule.submissions {
            self.signalled[submission.queue.index()] += 1;
            assert_eq!(submission.signal, self.signalled[submission.queue.index()]);
        }
    }
}
