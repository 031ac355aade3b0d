//! From variables to descriptor bindings.

use ash::vk::{DescriptorType as Kind, ImageViewType as View};
use spirv::{Decoration, Dim, StorageClass};

use super::module::{Module, Variable};
use super::types::{Image, Shape};
use super::usage::{READ, UNKNOWN, Usage, WRITE};
use super::{Binding, Result};

// Layouts are allocated by these numbers, so a damaged module must not make them huge.
const MAX_SETS: u32 = 32;
const MAX_BINDINGS: u32 = 1 << 16;
const MAX_DESCRIPTORS: u32 = 1 << 16;

pub(super) fn used(module: &Module, usage: &Usage) -> Result<Vec<Binding>> {
    use StorageClass::{StorageBuffer, Uniform, UniformConstant};
    let mut all = Vec::new();
    for variable in &module.variables {
        if matches!(variable.class, StorageBuffer | Uniform | UniformConstant)
            && let Some(marks) = usage.get(variable.id)
        {
            all.push(describe(module, variable, marks).map_err(|cause| match module.name(variable.id) {
                "" => format!("resource %{} {cause}", variable.id),
                name => format!("resource `{name}` {cause}"),
            })?);
        }
    }
    all.sort_by_key(|binding| (binding.set, binding.binding));
    let mut merged: Vec<Binding> = Vec::new();
    for next in all {
        match merged.last_mut() {
            Some(last) if (last.set, last.binding) == (next.set, next.binding) => {
                merge(last, &next)?;
            }
            _ => merged.push(next),
        }
    }
    Ok(merged)
}

fn describe(module: &Module, variable: &Variable, marks: u8) -> Result<Binding> {
    let decorated = |id, kind| module.decorations.get(id, kind).is_some();
    let number = |kind, limit| match module.decorations.get(variable.id, kind) {
        Some(number) if number < limit => Ok(number),
        Some(number) => Err(format!("has {kind:?} {number}, which must be below {limit}")),
        None => Err(format!("has no {kind:?}")),
    };
    let (element, count) = match module.types.get(variable.pointee)?.shape {
        Shape::Array { element, length: Some(count @ 1..=MAX_DESCRIPTORS) } => (element, count),
        Shape::Array { .. } | Shape::RuntimeArray { .. } => {
            return Err(format!("needs a fixed array length, from 1 to {MAX_DESCRIPTORS}"));
        }
        _ => (variable.pointee, 1),
    };
    let element_type = module.types.get(element)?;
    let block = element_type.block();
    let (kind, image) = match element_type.shape {
        Shape::Struct(None) => return Err("has a member of unknown or impossible size".into()),
        Shape::Struct(_) => {
            let storage = variable.class == StorageClass::StorageBuffer || decorated(element, Decoration::BufferBlock);
            (if storage { Kind::STORAGE_BUFFER } else { Kind::UNIFORM_BUFFER }, None)
        }
        Shape::Sampler => (Kind::SAMPLER, None),
        Shape::Image(image) => (image_kind(image, Kind::SAMPLED_IMAGE), Some(image)),
        Shape::SampledImage(image) => (image_kind(image, Kind::COMBINED_IMAGE_SAMPLER), Some(image)),
        _ => return Err("is not a buffer, an image or a sampler".into()),
    };
    let storage = [Kind::STORAGE_BUFFER, Kind::STORAGE_IMAGE, Kind::STORAGE_TEXEL_BUFFER];
    let may_read = marks & UNKNOWN != 0
        && !decorated(variable.id, Decoration::NonReadable)
        && block.is_none_or(|block| block.readable);
    let may_write = marks & UNKNOWN != 0
        && !decorated(variable.id, Decoration::NonWritable)
        && block.is_none_or(|block| block.writable);
    let name = match module.name(variable.id) {
        "" => module.name(element),
        name => name,
    };
    Ok(Binding {
        set: number(Decoration::DescriptorSet, MAX_SETS)?,
        binding: number(Decoration::Binding, MAX_BINDINGS)?,
        name: name.to_owned(),
        kind,
        count,
        block_size: block.map_or(0, |block| block.size),
        array_stride: block.map_or(0, |block| block.array_stride),
        view_type: image.and_then(view_type),
        multisampled: image.is_some_and(|image| image.multisampled),
        reads: marks & READ != 0 || may_read,
        writes: storage.contains(&kind) && (marks & WRITE != 0 || may_write),
    })
}

fn image_kind(image: Image, sampled: Kind) -> Kind {
    match (Dim::from_u32(image.dim), image.storage) {
        (Some(Dim::DimSubpassData), _) => Kind::INPUT_ATTACHMENT,
        (Some(Dim::DimBuffer), true) => Kind::STORAGE_TEXEL_BUFFER,
        (Some(Dim::DimBuffer), false) => Kind::UNIFORM_TEXEL_BUFFER,
        (_, true) => Kind::STORAGE_IMAGE,
        (_, false) => sampled,
    }
}

fn view_type(image: Image) -> Option<View> {
    Some(match (Dim::from_u32(image.dim)?, image.arrayed) {
        (Dim::Dim1D, false) => View::TYPE_1D,
        (Dim::Dim1D, true) => View::TYPE_1D_ARRAY,
        (Dim::Dim2D, false) => View::TYPE_2D,
        (Dim::Dim2D, true) => View::TYPE_2D_ARRAY,
        (Dim::Dim3D, _) => View::TYPE_3D,
        (Dim::DimCube, false) => View::CUBE,
        (Dim::DimCube, true) => View::CUBE_ARRAY,
        _ => return None,
    })
}

/// Joins two variables of one binding: two views of a buffer, or HLSL's texture and sampler.
fn merge(first: &mut Binding, second: &Binding) -> Result<()> {
    let sampling = [Kind::SAMPLER, Kind::SAMPLED_IMAGE, Kind::COMBINED_IMAGE_SAMPLER];
    let same_kind = first.kind == second.kind;
    let combined = sampling.contains(&first.kind) && sampling.contains(&second.kind);
    let views_differ = first.view_type.zip(second.view_type).is_some_and(|(a, b)| a != b);
    if !(same_kind || combined) || views_differ {
        return Err(format!(
            "`{}` and `{}` differ in type but share set {}, binding {}",
            first.name, second.name, first.set, first.binding
        ));
    }
    if !same_kind {
        first.kind = Kind::COMBINED_IMAGE_SAMPLER;
    }
    if second.block_size > first.block_size {
        (first.block_size, first.array_stride) = (second.block_size, second.array_stride);
    }
    first.count = first.count.max(second.count);
    first.view_type = first.view_type.or(second.view_type);
    first.multisampled |= second.multisampled;
    first.reads |= second.reads;
    first.writes |= second.writes;
    Ok(())
}
