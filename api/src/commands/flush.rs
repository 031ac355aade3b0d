//! Before a draw or dispatch: checks the binding table against the shaders, and binds what changed.

use ash::vk::{self, Handle};
use vk::DescriptorType as Kind;

use super::Commands;
use super::bindings::{Bound, Entry};
use super::descriptor_sets::Descriptor;
use super::permissions::covers;
use crate::pipeline::{Key, MAX_DYNAMIC_UNIFORMS, fits_block};
use crate::{Error, ErrorKind, LayoutBinding, Result};

impl Commands {
    #[inline]
    pub(super) fn flush(&mut self, point: vk::PipelineBindPoint) -> Result {
        self.check()?;
        let is_compute = point == vk::PipelineBindPoint::COMPUTE;
        let Some(pipeline) =
            self.pipeline.as_ref().filter(|pipeline| matches!(pipeline.0.key, Key::Compute(..)) == is_compute)
        else {
            return Err(Error::misuse(format_args!(
                "no {} pipeline is bound",
                if is_compute { "compute" } else { "graphics" }
            )));
        };
        let (device, layout, table) = (self.device.raw(), pipeline.layout(), &mut self.bindings);
        let mismatch = |problem: std::fmt::Arguments<'_>| {
            Error::new(ErrorKind::Shader, format_args!("pipeline `{}`: {problem}", pipeline.name()))
        };

        if std::mem::take(&mut table.pipeline_is_stale) {
            if std::mem::replace(&mut table.bound_pipeline, pipeline.raw()) != pipeline.raw() {
                // SAFETY: recording, and the pipeline suits the queue and the rendering scope.
                unsafe { device.cmd_bind_pipeline(self.raw, point, pipeline.raw()) };
            }
            // Empty layouts are shared by both bind points, but they have no sets to lose.
            if std::mem::replace(&mut table.bound_layout, layout.raw) != layout.raw {
                table.bound_sets = Default::default();
            }
            table.stale_sets = !0;
            table.push_is_stale = true;
        }

        for (index, set) in layout.sets.iter().enumerate() {
            if table.stale_sets & (1 << index) == 0 || set.bindings.is_empty() {
                continue;
            }
            let sets = self.descriptor_sets.current();
            let (mut offsets, mut offset_count) = ([0; MAX_DYNAMIC_UNIFORMS], 0);
            sets.wanted.clear();
            for binding in &set.bindings {
                let number = binding.shader.binding;
                let entry = (table.filled[index] & (1 << number) != 0).then(|| &table.entries[index][number as usize]);
                let mut descriptor = describe(binding, entry, self.device.core().limits()).map_err(|problem| {
                    self.permissions.refused = entry.map(|entry| entry.id);
                    mismatch(format_args!("`{}` (set {index}, binding {number}) {problem}", binding.shader.name))
                })?;
                if binding.descriptor == Kind::UNIFORM_BUFFER_DYNAMIC {
                    offsets[offset_count] = std::mem::take(&mut descriptor.offset_or_sampler) as u32;
                    offset_count += 1;
                }
                sets.wanted.push(descriptor);
            }
            let raw = sets.find_or_write(self.device.core(), set, &mut self.counts.descriptor_writes)?;
            if std::mem::replace(&mut table.bound_sets[index], raw) != raw || offset_count > 0 {
                // SAFETY: the set has this layout, and one aligned offset for each dynamic binding.
                unsafe {
                    device.cmd_bind_descriptor_sets(
                        self.raw,
                        point,
                        layout.raw,
                        index as u32,
                        &[raw],
                        &offsets[..offset_count],
                    )
                };
            }
        }
        table.stale_sets = 0;

        if table.push_is_stale && layout.push_constant_size > 0 {
            let (given, block) = (table.push_size, layout.push_constant_size);
            if !fits_block(given as u64, block) {
                return Err(mismatch(format_args!("its push constants take {block} bytes, but {given} were pushed")));
            }
            // SAFETY: every layout has one range of 128 bytes for all stages.
            unsafe {
                device.cmd_push_constants(
                    self.raw,
                    layout.raw,
                    vk::ShaderStageFlags::ALL,
                    0,
                    &table.push[..(block as usize).next_multiple_of(4)],
                )
            };
            table.push_is_stale = false;
        }
        Ok(())
    }
}

#[inline]
fn describe(
    binding: &LayoutBinding,
    entry: Option<&Entry>,
    limits: &vk::PhysicalDeviceLimits,
) -> Result<Descriptor, String> {
    let shader = &binding.shader;
    let entry = entry.ok_or_else(|| String::from("has nothing bound to it"))?;
    let descriptor = |handle, offset_or_sampler, range| Descriptor { id: entry.id, handle, offset_or_sampler, range };
    let described = match (shader.kind, entry.bound) {
        (Kind::SAMPLER, Bound::Sampler(sampler)) => return Ok(descriptor(0, sampler.as_raw(), 0)),
        (Kind::UNIFORM_BUFFER, Bound::Buffer { raw, offset, size, exact }) => {
            let block = shader.block_size;
            if size < block.into() || (exact && !fits_block(size, block)) {
                return Err(format!("takes {block} bytes, but {size} are bound"));
            }
            check_span(
                offset,
                block.into(),
                limits.min_uniform_buffer_offset_alignment,
                limits.max_uniform_buffer_range,
            )?;
            descriptor(raw.as_raw(), offset, block.into())
        }
        (Kind::STORAGE_BUFFER, Bound::Buffer { raw, offset, size, .. }) => {
            if size < shader.block_size.into() {
                return Err(format!("takes at least {} bytes, but {size} are bound", shader.block_size));
            }
            check_span(offset, size, limits.min_storage_buffer_offset_alignment, limits.max_storage_buffer_range)?;
            // Vulkan has no empty range; one byte still gives an array of length zero.
            descriptor(raw.as_raw(), offset, size.max(1))
        }
        (
            Kind::COMBINED_IMAGE_SAMPLER | Kind::SAMPLED_IMAGE | Kind::STORAGE_IMAGE,
            Bound::Image { view, sampler, view_type, usage, multisampled },
        ) => {
            let needed = if shader.kind == Kind::STORAGE_IMAGE {
                vk::ImageUsageFlags::STORAGE
            } else {
                vk::ImageUsageFlags::SAMPLED
            };
            if shader.kind == Kind::COMBINED_IMAGE_SAMPLER && sampler.is_null() {
                return Err("needs a sampler with its image".into());
            }
            if shader.view_type.is_some_and(|wanted| wanted != view_type) || shader.multisampled != multisampled {
                let samples = |multisampled| if multisampled { "multisampled " } else { "" };
                let wanted = shader.view_type.unwrap_or(view_type);
                return Err(format!(
                    "is a {}{wanted:?} image, but a {}{view_type:?} view is bound",
                    samples(shader.multisampled),
                    samples(multisampled)
                ));
            }
            if covers(entry.allowed, binding.scope) && !usage.contains(needed) {
                return Err(format!("is bound to an image that lacks {needed:?} usage"));
            }
            descriptor(view.as_raw(), sampler.as_raw(), 0)
        }
        (kind, _) => return Err(format!("is a {kind:?}, but something else is bound")),
    };
    if covers(entry.allowed, binding.scope) { Ok(described) } else { Err(refusal(binding, entry)) }
}

#[cold]
fn refusal(binding: &LayoutBinding, entry: &Entry) -> String {
    if binding.shader.writes && !entry.allowed.access.contains(vk::AccessFlags2::SHADER_STORAGE_WRITE) {
        "is written by the shader, but was not declared as written".into()
    } else {
        format!(
            "is accessed as {:?} in {:?}, which the pass did not declare",
            binding.scope.access, binding.scope.stages
        )
    }
}

#[inline]
fn check_span(offset: u64, size: u64, alignment: u64, most: u32) -> Result<(), String> {
    // Alignments are powers of two.
    if offset & (alignment - 1) != 0 || offset > u32::MAX.into() {
        return Err(format!(
            "is bound at offset {offset}, but this device needs a multiple of {alignment} below 4 GiB"
        ));
    }
    if size > most.into() {
        return Err(format!("is bound to {size} bytes, but this device binds at most {most}"));
    }
    Ok(())
}
