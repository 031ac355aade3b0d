//! Plans, cached by the exact structure that they were made for.

use rustc_hash::FxHashMap;
use stagger_api::{Device, Error, MemoryNeeds, Queue, Result, vk};

use crate::graph::access::image_usage;
use crate::graph::declaration::{Declaration, Object, Shape};
use crate::graph::plan::{self, DeviceModel, Lifetime, Optimizations, Plan, PlanError, Role, Structure};

const MOST_PLANS: usize = 16;
/// A plan that no frame has had for this long is dropped, and with it its claim on memory.
pub(super) const IDLE_FRAMES: u64 = 60;
const MOST_KNOWN_NEEDS: usize = 4096;

pub(in crate::graph) struct CachedPlan {
    structure: Structure,
    declared_shapes: Vec<Shape>,
    optimizations: Optimizations,
    pub plan: Plan,
    /// Per resource: the shapes with their inferred usage, and what they ask of memory.
    pub shapes: Vec<Shape>,
    pub needs: Vec<MemoryNeeds>,
    /// The plan's real transients, until one of its heaps is replaced.
    pub(super) placed: Option<Placed>,
    pub(super) last_used: u64,
}

pub(super) struct Placed {
    /// Stands for this plan on this memory.
    pub id: u64,
    pub heap_ids: Vec<u64>,
    pub objects: Vec<Option<Object>>,
}

pub(in crate::graph) struct Plans {
    /// The most recently used first.
    pub cached: Vec<CachedPlan>,
    pub model: DeviceModel,
    pub compiles: u64,
    known_needs: FxHashMap<Shape, MemoryNeeds>,
}

impl Plans {
    pub fn new(device: &Device) -> Self {
        let adapter = device.adapter();
        let is_local = |memory: &vk::MemoryType| memory.property_flags.contains(vk::MemoryPropertyFlags::DEVICE_LOCAL);
        let types = adapter.memory.memory_types_as_slice().iter().enumerate();
        let model = DeviceModel {
            families: Queue::ALL.map(|queue| adapter.family(queue)),
            buffer_image_granularity: adapter.properties.limits.buffer_image_granularity,
            device_local_types: types.filter(|(_, memory)| is_local(memory)).map(|(index, _)| 1 << index).sum(),
            max_heap_size: adapter.max_allocation_size.min(1 << 31),
        };
        Self { cached: Vec::new(), model, compiles: 0, known_needs: FxHashMap::default() }
    }

    /// Brings the plan for `declared` to the front. True if an old one was dropped.
    pub fn select(
        &mut self,
        device: &Device,
        declared: &Declaration,
        optimizations: Optimizations,
        frame: u64,
    ) -> Result<bool> {
        let fits = |cached: &CachedPlan| {
            cached.optimizations == optimizations
                && cached.declared_shapes == declared.shapes
                && cached.structure == declared.structure
        };
        match self.cached.iter().position(fits) {
            Some(index) => self.cached[..=index].rotate_right(1),
            None => {
                let compiled = self.compile(device, declared, optimizations)?;
                self.cached.insert(0, compiled);
            }
        }
        self.cached[0].last_used = frame;
        let before = self.cached.len();
        self.cached.truncate(MOST_PLANS);
        self.cached.retain(|cached| frame - cached.last_used <= IDLE_FRAMES);
        Ok(self.cached.len() < before)
    }

    fn compile(&mut self, device: &Device, declared: &Declaration, optimizations: Optimizations) -> Result<CachedPlan> {
        let _span = tracing::info_span!("plan").entered();
        let structure = &declared.structure;
        let shapes = infer_usage(declared)?;
        let mut used = vec![false; shapes.len()];
        structure.uses.iter().for_each(|usage| used[usage.resource as usize] = true);
        let mut needs = vec![MemoryNeeds::default(); shapes.len()];
        for (index, node) in structure.resources.iter().enumerate() {
            if used[index] && node.lifetime == Lifetime::Transient {
                let name = || declared.resource_name(index as u32);
                needs[index] = self
                    .needs_of(device, shapes[index])
                    .map_err(|error| error.context(format_args!("resource `{}`", name())))?;
            }
        }
        let plan =
            plan::plan(structure, &needs, &self.model, optimizations).map_err(|error| explain(declared, error))?;
        self.compiles += 1;
        Ok(CachedPlan {
            structure: structure.clone(),
            declared_shapes: declared.shapes.clone(),
            optimizations,
            plan,
            shapes,
            needs,
            placed: None,
            last_used: 0,
        })
    }

    fn needs_of(&mut self, device: &Device, shape: Shape) -> Result<MemoryNeeds> {
        if let Some(needs) = self.known_needs.get(&shape) {
            return Ok(*needs);
        }
        let needs = match shape {
            Shape::Image(desc) => device.image_needs(&desc),
            Shape::Buffer(size) => device.buffer_needs(size),
        }?;
        if self.known_needs.len() == MOST_KNOWN_NEEDS {
            self.known_needs.clear();
        }
        self.known_needs.insert(shape, needs);
        Ok(needs)
    }
}

/// Adds to each transient image the usage that its passes need, and checks that imports have it.
fn infer_usage(declared: &Declaration) -> Result<Vec<Shape>> {
    let mut shapes = declared.shapes.clone();
    for pass in 0..declared.passes.len() as u32 {
        for usage in declared.structure.uses_of(pass) {
            let Shape::Image(desc) = &mut shapes[usage.resource as usize] else { continue };
            let needed = match usage.role {
                Role::DepthResolve => vk::ImageUsageFlags::DEPTH_STENCIL_ATTACHMENT,
                _ => image_usage(usage.scope.access),
            };
            *desc = desc.with_usage(needed);
            if let Some(Object::Image(image)) = &declared.resources[usage.resource as usize].object
                && !image.desc().usage().contains(needed)
            {
                let name = declared.resource_name(usage.resource);
                return Err(declared
                    .in_pass(pass, Error::misuse(format_args!("the imported image `{name}` lacks {needed:?} usage"))));
            }
        }
    }
    Ok(shapes)
}

fn explain(declared: &Declaration, error: PlanError) -> Error {
    let (pass, message) = match error {
        PlanError::ReadBeforeWrite { pass, resource, mip, layer } => (
            pass,
            format!(
                "it reads mip {mip}, layer {layer} of `{}`, which nothing has written",
                declared.resource_name(resource)
            ),
        ),
        PlanError::ConflictingUses { pass, resource } => (
            pass,
            format!(
                "its uses of `{}` conflict: a pass may use the same part twice only to read it in one layout",
                declared.resource_name(resource)
            ),
        ),
    };
    declared.in_pass(pass, Error::misuse(message))
}
