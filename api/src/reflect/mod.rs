//! Reads a shader's interface from its SPIR-V, which may be damaged.
//!
//! Nothing here recurses, and time and memory are linear in the module's length whatever counts it
//! states. Errors are plain causes, to which [`Shader`](crate::Shader) adds its name.

mod bindings;
mod instructions;
mod module;
mod types;
mod usage;

use std::ffi::CString;

use ash::vk;
use spirv::{BuiltIn, Decoration, ExecutionMode, ExecutionModel, StorageClass};

pub(crate) use instructions::words;
use module::{EntryPoint, Module};
use usage::Usage;

type Result<T> = std::result::Result<T, String>;

/// Above every device's `maxVertexInputAttributes`.
const MAX_INPUT_LOCATIONS: u32 = 256;

/// The interface of a shader's entry point. Specialization constants have their default values.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reflection {
    /// The one stage that it runs in.
    pub stage: vk::ShaderStageFlags,
    /// Its name in the module.
    pub entry_point: CString,
    /// Invocations in a workgroup; `[1, 1, 1]` in a stage without workgroups.
    pub workgroup_size: [u32; 3],
    /// Where the last member of the push-constant block ends; 0 if it uses none.
    pub push_constant_size: u32,
    /// The locations of a vertex shader's inputs, ascending; empty in other stages.
    pub inputs: Vec<u32>,
    /// Whether the module can discard a fragment.
    pub discards: bool,
    /// The SPIR-V capabilities that the module declares, ascending.
    pub capabilities: Vec<u32>,
    /// The descriptors that it statically uses, sorted by set and binding.
    pub bindings: Vec<Binding>,
}

/// A descriptor, or an array of them, that a shader uses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// The descriptor set.
    pub set: u32,
    /// The number within the set.
    pub binding: u32,
    /// The variable's name, or else its block's; empty if the module has no names.
    pub name: String,
    /// The type of descriptor.
    pub kind: vk::DescriptorType,
    /// How many descriptors: 1 unless it is an array.
    pub count: u32,
    /// Where a buffer's last member ends, or where its runtime array starts; otherwise 0.
    pub block_size: u32,
    /// The stride of the runtime array that ends a buffer; otherwise 0.
    pub array_stride: u32,
    /// The view that an image needs.
    pub view_type: Option<vk::ImageViewType>,
    /// Whether an image has several samples.
    pub multisampled: bool,
    /// Whether the code may read the contents. Asking for a size is not a read.
    pub reads: bool,
    /// Whether the code may write the contents.
    pub writes: bool,
}

/// Reflects the entry point named `wanted`, or the only one.
pub(crate) fn reflect(words: &[u32], wanted: Option<&str>) -> Result<Reflection> {
    let module = Module::parse(words).map_err(damaged)?;
    let entry = entry_point(&module, wanted)?;
    let usage = Usage::of(&module, entry.function).map_err(damaged)?;
    let stage = stage(entry.model)?;
    let mut capabilities = module.capabilities.clone();
    capabilities.sort_unstable();
    capabilities.dedup();
    Ok(Reflection {
        stage,
        entry_point: entry.name.clone(),
        workgroup_size: workgroup_size(&module, entry, stage)?,
        push_constant_size: push_constant_size(&module, &usage).map_err(damaged)?,
        inputs: match stage {
            vk::ShaderStageFlags::VERTEX => inputs(&module, entry)?,
            _ => Vec::new(),
        },
        discards: discards(words)?,
        capabilities,
        bindings: bindings::used(&module, &usage)?,
    })
}

fn discards(words: &[u32]) -> Result<bool> {
    use spirv::Op::{DemoteToHelperInvocation, Kill, TerminateInvocation};
    let (_, all) = instructions::decode(words)?;
    Ok(all
        .iter()
        .any(|instruction| matches!(instruction.op, Some(Kill | TerminateInvocation | DemoteToHelperInvocation))))
}

fn damaged(cause: String) -> String {
    format!("damaged SPIR-V: {cause}")
}

fn entry_point<'m>(module: &'m Module, wanted: Option<&str>) -> Result<&'m EntryPoint<'m>> {
    let all = &module.entry_points;
    let mut matching = (all.iter()).filter(|entry| wanted.is_none_or(|name| entry.name.as_bytes() == name.as_bytes()));
    if let (Some(entry), None) = (matching.next(), matching.next()) {
        return Ok(entry);
    }
    let names: Vec<_> = all.iter().map(|entry| &entry.name).collect();
    Err(match wanted {
        _ if all.is_empty() => damaged("it has no entry point".into()),
        Some(name) => format!("needs one entry point named {name:?}, and has {names:?}"),
        None => format!("choose one of {names:?} with `Shader::from_spirv_entry_point`"),
    })
}

fn stage(model: u32) -> Result<vk::ShaderStageFlags> {
    use vk::ShaderStageFlags as Stage;
    Ok(match ExecutionModel::from_u32(model) {
        Some(ExecutionModel::Vertex) => Stage::VERTEX,
        Some(ExecutionModel::TessellationControl) => Stage::TESSELLATION_CONTROL,
        Some(ExecutionModel::TessellationEvaluation) => Stage::TESSELLATION_EVALUATION,
        Some(ExecutionModel::Geometry) => Stage::GEOMETRY,
        Some(ExecutionModel::Fragment) => Stage::FRAGMENT,
        Some(ExecutionModel::GLCompute) => Stage::COMPUTE,
        Some(other) => return Err(format!("{other:?} shaders are not supported")),
        None => return Err(damaged(format!("{model} is no shader stage"))),
    })
}

fn workgroup_size(module: &Module, entry: &EntryPoint, stage: vk::ShaderStageFlags) -> Result<[u32; 3]> {
    if stage != vk::ShaderStageFlags::COMPUTE {
        return Ok([1; 3]);
    }
    let mode = |mode: ExecutionMode| module.modes.get(&(entry.function, mode as u32));
    let values = |ids: &[u32]| ids.iter().map(|&id| module.types.constant(id)).collect();
    let built_in = module
        .composites
        .iter()
        .find(|(id, _)| module.decorations.get(*id, Decoration::BuiltIn) == Some(BuiltIn::WorkgroupSize as u32));
    // The built-in constant overrides both execution modes.
    let size: Option<Vec<u32>> = match (built_in, mode(ExecutionMode::LocalSizeId)) {
        (Some((_, ids)), _) | (None, Some(ids)) => values(ids),
        (None, None) => mode(ExecutionMode::LocalSize).map(|size| size.to_vec()),
    };
    size.and_then(|size| <[u32; 3]>::try_from(size).ok())
        .filter(|size| !size.contains(&0))
        .ok_or_else(|| "its workgroup size is missing, zero or not a plain constant".into())
}

fn push_constant_size(module: &Module, usage: &Usage) -> Result<u32> {
    let mut size = 0;
    for variable in &module.variables {
        if variable.class == StorageClass::PushConstant && usage.get(variable.id).is_some() {
            let block = module.types.get(variable.pointee)?.block();
            size = size.max(block.ok_or("the push constants have no layout")?.size);
        }
    }
    Ok(size)
}

/// Every input that the entry point lists needs an attribute, whether or not the code reads it.
fn inputs(module: &Module, entry: &EntryPoint) -> Result<Vec<u32>> {
    let listed: rustc_hash::FxHashSet<_> = entry.interface.iter().collect();
    let mut taken = [false; MAX_INPUT_LOCATIONS as usize];
    for variable in &module.variables {
        if variable.class == StorageClass::Input
            && listed.contains(&variable.id)
            && let Some(first) = module.decorations.get(variable.id, Decoration::Location)
        {
            let end = first.saturating_add(module.types.get(variable.pointee)?.locations);
            let locations = taken.get_mut(first as usize..end as usize).ok_or_else(|| {
                let name = module.name(variable.id);
                format!("input `{name}` lies beyond location {MAX_INPUT_LOCATIONS}")
            })?;
            locations.fill(true);
        }
    }
    Ok((0..MAX_INPUT_LOCATIONS).filter(|&at| taken[at as usize]).collect())
}
