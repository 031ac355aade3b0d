//! Pipeline layouts, worked out from the shaders.

use std::sync::Arc;

use ash::vk;
use rustc_hash::FxHashMap;
use vk::{AccessFlags2 as Access, DescriptorType as Kind};

use crate::device::Core;
use crate::frame::Garbage;
use crate::{Binding, Error, ErrorKind, Result, Scope, Shader};

/// What every Vulkan device has.
pub(crate) const MAX_SETS: usize = 4;
pub(crate) const PUSH_CONSTANT_BYTES: usize = 128;
pub(crate) const MAX_DYNAMIC_UNIFORMS: usize = 8;
/// The bindings of a set are tracked in a 32-bit mask.
pub(crate) const MAX_BINDINGS: usize = 32;

/// The bindings and push constants that a pipeline's shaders use.
#[derive(Debug)]
pub struct PipelineLayout {
    pub(crate) raw: vk::PipelineLayout,
    pub(crate) sets: Vec<SetLayout>,
    pub(crate) push_constant_size: u32,
}

#[derive(Debug, Default)]
pub(crate) struct SetLayout {
    pub raw: vk::DescriptorSetLayout,
    pub bindings: Vec<LayoutBinding>,
}

/// One binding of a [`PipelineLayout`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutBinding {
    /// What reflection says, joined over the stages that use it.
    pub shader: Binding,
    /// Where and how the shaders access it.
    pub scope: Scope,
    /// Uniform buffers are dynamic, so that a set is reused as per-frame data moves.
    pub(crate) descriptor: Kind,
}

impl PipelineLayout {
    /// Every binding, by set and number.
    pub fn bindings(&self) -> impl Iterator<Item = &LayoutBinding> {
        self.sets.iter().flat_map(|set| &set.bindings)
    }

    /// The binding with this number, if a shader uses it.
    #[inline]
    pub fn binding(&self, set: u32, binding: u32) -> Option<&LayoutBinding> {
        self.sets.get(set as usize)?.bindings.iter().find(|entry| entry.shader.binding == binding)
    }

    /// The bytes of push constants that the shaders read.
    #[inline]
    pub fn push_constant_size(&self) -> u32 {
        self.push_constant_size
    }

    /// The raw layout. It has one range of 128 bytes of push constants, for all stages.
    pub fn raw(&self) -> vk::PipelineLayout {
        self.raw
    }
}

/// Whether a Rust struct of `given` bytes fits a shader's block, allowing padding up to 16 bytes.
#[inline]
pub(crate) fn fits_block(given: u64, block: u32) -> bool {
    (u64::from(block)..=u64::from(block).next_multiple_of(16)).contains(&given)
}

/// Equal layouts are one Vulkan object, so that pipelines share descriptor sets.
pub(super) struct Layouts {
    core: Arc<Core>,
    sets: FxHashMap<Vec<(u32, Kind, vk::ShaderStageFlags)>, vk::DescriptorSetLayout>,
    pipelines: FxHashMap<Vec<vk::DescriptorSetLayout>, vk::PipelineLayout>,
}

impl Layouts {
    pub fn new(core: &Arc<Core>) -> Self {
        Self { core: core.clone(), sets: FxHashMap::default(), pipelines: FxHashMap::default() }
    }

    pub fn layout(&mut self, shaders: &[Shader], stages: vk::ShaderStageFlags) -> Result<PipelineLayout> {
        let (mut sets, mut push_constant_size) = (Vec::new(), 0);
        for shader in shaders {
            let reflection = shader.reflect()?;
            push_constant_size = push_constant_size.max(reflection.push_constant_size);
            for binding in &reflection.bindings {
                join(&mut sets, binding, reflection.stage).map_err(|problem| {
                    let (name, set, number) = (&binding.name, binding.set, binding.binding);
                    Error::new(
                        ErrorKind::Shader,
                        format_args!("shader `{}`: `{name}` (set {set}, binding {number}) {problem}", shader.name()),
                    )
                })?;
            }
        }
        if push_constant_size as usize > PUSH_CONSTANT_BYTES {
            let message = format!(
                "{push_constant_size} bytes of push constants are more than the {PUSH_CONSTANT_BYTES} that every device has"
            );
            return Err(Error::new(ErrorKind::Shader, message));
        }
        check_counts(&sets, self.core.limits())?;
        let bindings = sets.iter_mut().flat_map(|set| &mut set.bindings);
        for uniform in bindings.filter(|entry| entry.descriptor == Kind::UNIFORM_BUFFER).take(MAX_DYNAMIC_UNIFORMS) {
            uniform.descriptor = Kind::UNIFORM_BUFFER_DYNAMIC;
        }
        for set in &mut sets {
            set.bindings.sort_by_key(|entry| entry.shader.binding);
            set.raw = self.set_layout(
                set.bindings.iter().map(|entry| (entry.shader.binding, entry.descriptor, stages)).collect(),
            )?;
        }
        let raw = self.pipeline_layout(sets.iter().map(|set| set.raw).collect())?;
        Ok(PipelineLayout { raw, sets, push_constant_size })
    }

    fn set_layout(&mut self, key: Vec<(u32, Kind, vk::ShaderStageFlags)>) -> Result<vk::DescriptorSetLayout> {
        if let Some(raw) = self.sets.get(&key) {
            return Ok(*raw);
        }
        let bindings: Vec<_> = (key.iter())
            .map(|&(binding, kind, stages)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(binding)
                    .descriptor_type(kind)
                    .descriptor_count(1)
                    .stage_flags(stages)
            })
            .collect();
        // SAFETY: the bindings have distinct numbers and core descriptor types.
        let raw = unsafe {
            self.core
                .raw
                .create_descriptor_set_layout(&vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings), None)
        }?;
        self.core.set_name(raw, &format!("set layout {}", self.sets.len()));
        self.sets.insert(key, raw);
        Ok(raw)
    }

    fn pipeline_layout(&mut self, sets: Vec<vk::DescriptorSetLayout>) -> Result<vk::PipelineLayout> {
        if let Some(raw) = self.pipelines.get(&sets) {
            return Ok(*raw);
        }
        // The same range in every layout keeps sets and push constants bound across pipelines.
        let push = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::ALL,
            offset: 0,
            size: PUSH_CONSTANT_BYTES as u32,
        }];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets).push_constant_ranges(&push);
        // SAFETY: the set layouts are alive and within the limits of every device.
        let raw = unsafe { self.core.raw.create_pipeline_layout(&info, None) }?;
        self.core.set_name(raw, &format!("pipeline layout {}", self.pipelines.len()));
        self.pipelines.insert(sets, raw);
        Ok(raw)
    }
}

impl Drop for Layouts {
    fn drop(&mut self) {
        self.pipelines.values().for_each(|raw| self.core.bury(Garbage::PipelineLayout(*raw)));
        self.sets.values().for_each(|raw| self.core.bury(Garbage::SetLayout(*raw)));
    }
}

/// Every binding is visible to every stage of its pipeline, so all count against a stage's limits.
fn check_counts(sets: &[SetLayout], limits: &vk::PhysicalDeviceLimits) -> Result {
    let combined = Kind::COMBINED_IMAGE_SAMPLER;
    let groups: [(_, &[Kind], _); 5] = [
        ("samplers", &[Kind::SAMPLER, combined], limits.max_per_stage_descriptor_samplers),
        ("sampled images", &[Kind::SAMPLED_IMAGE, combined], limits.max_per_stage_descriptor_sampled_images),
        ("storage images", &[Kind::STORAGE_IMAGE], limits.max_per_stage_descriptor_storage_images),
        ("uniform buffers", &[Kind::UNIFORM_BUFFER], limits.max_per_stage_descriptor_uniform_buffers),
        ("storage buffers", &[Kind::STORAGE_BUFFER], limits.max_per_stage_descriptor_storage_buffers),
    ];
    for (name, kinds, most) in groups {
        let count =
            sets.iter().flat_map(|set| &set.bindings).filter(|entry| kinds.contains(&entry.shader.kind)).count();
        if count > most as usize {
            let message = format!("it uses {count} {name}, and this device binds at most {most}");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
    }
    Ok(())
}

fn join(sets: &mut Vec<SetLayout>, binding: &Binding, stage: vk::ShaderStageFlags) -> Result<(), &'static str> {
    if binding.set as usize >= MAX_SETS || binding.binding as usize >= MAX_BINDINGS {
        return Err("is out of range: there are 4 sets of 32 bindings");
    }
    if binding.count != 1 {
        return Err("is an array of descriptors, which is not supported");
    }
    let access = match binding.kind {
        Kind::SAMPLER => Access::NONE,
        Kind::UNIFORM_BUFFER => Access::UNIFORM_READ,
        Kind::SAMPLED_IMAGE | Kind::COMBINED_IMAGE_SAMPLER => Access::SHADER_SAMPLED_READ,
        Kind::STORAGE_BUFFER | Kind::STORAGE_IMAGE => match (binding.reads, binding.writes) {
            (true, true) => Access::SHADER_STORAGE_READ | Access::SHADER_STORAGE_WRITE,
            (false, true) => Access::SHADER_STORAGE_WRITE,
            (_, false) => Access::SHADER_STORAGE_READ,
        },
        _ => return Err("is of a kind that is not supported"),
    };
    let stages = match stage {
        vk::ShaderStageFlags::VERTEX => vk::PipelineStageFlags2::VERTEX_SHADER,
        vk::ShaderStageFlags::FRAGMENT => vk::PipelineStageFlags2::FRAGMENT_SHADER,
        _ => vk::PipelineStageFlags2::COMPUTE_SHADER,
    };
    let scope = Scope::new(stages, access);
    sets.resize_with(sets.len().max(binding.set as usize + 1), SetLayout::default);
    let bindings = &mut sets[binding.set as usize].bindings;
    match bindings.iter_mut().find(|entry| entry.shader.binding == binding.binding) {
        None => bindings.push(LayoutBinding { shader: binding.clone(), scope, descriptor: binding.kind }),
        Some(entry) if (entry.shader.kind, entry.shader.view_type) != (binding.kind, binding.view_type) => {
            return Err("has another type elsewhere in the pipeline");
        }
        Some(entry) => {
            entry.scope = entry.scope | scope;
            entry.shader.block_size = entry.shader.block_size.max(binding.block_size);
            entry.shader.reads |= binding.reads;
            entry.shader.writes |= binding.writes;
        }
    }
    Ok(())
}
