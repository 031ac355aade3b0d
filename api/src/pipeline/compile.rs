//! Turns descriptions into Vulkan pipelines.

use ash::vk;

use super::desc::{Blend, Constants, Cull, Depth, RasterState, TargetFormats};
use crate::device::Core;
use crate::error::ensure;
use crate::{Error, ErrorKind, Result, Shader};

pub(crate) const MAX_VERTEX_BUFFERS: usize = 8;

/// The shader modules of a pipeline, needed only while it compiles.
struct Stages<'a> {
    core: &'a Core,
    infos: Vec<vk::PipelineShaderStageCreateInfo<'a>>,
}

impl<'a> Stages<'a> {
    fn new(
        core: &'a Core,
        shaders: &'a [Shader],
        expected: &[vk::ShaderStageFlags],
        constants: &'a vk::SpecializationInfo<'a>,
    ) -> Result<Self> {
        let mut stages = Self { core, infos: Vec::new() };
        for (shader, &stage) in shaders.iter().zip(expected) {
            let reflection = shader.reflect()?;
            if reflection.stage != stage {
                let message = format!(
                    "`{}` is a {:?} shader, where a {stage:?} shader is needed",
                    shader.name(),
                    reflection.stage
                );
                return Err(Error::new(ErrorKind::Shader, message));
            }
            // SAFETY: reflection has checked the module's structure; its code is the caller's.
            let module = unsafe {
                core.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&shader.words()?), None)
            }?;
            core.set_name(module, shader.name());
            let info =
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(&reflection.entry_point);
            stages.infos.push(info.specialization_info(constants));
        }
        Ok(stages)
    }
}

impl Drop for Stages<'_> {
    fn drop(&mut self) {
        for info in &self.infos {
            // SAFETY: a pipeline does not need its modules once it is compiled.
            unsafe { self.core.raw.destroy_shader_module(info.module, None) };
        }
    }
}

fn constant_entries(constants: &Constants) -> Result<Vec<vk::SpecializationMapEntry>> {
    ensure!(constants.set < 1 << 8, "specialization constants have ids from 0 to 7");
    let ids = (0..8).filter(|id| constants.set & (1 << id) != 0);
    Ok(ids.map(|id| vk::SpecializationMapEntry { constant_id: id, offset: id * 4, size: 4 }).collect())
}

pub(super) fn compute(
    core: &Core,
    cache: vk::PipelineCache,
    layout: vk::PipelineLayout,
    shaders: &[Shader],
    constants: &Constants,
) -> Result<vk::Pipeline> {
    let entries = constant_entries(constants)?;
    let constants =
        vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&constants.values));
    let stages = Stages::new(core, shaders, &[vk::ShaderStageFlags::COMPUTE], &constants)?;
    let (size, limits) = (shaders[0].reflect()?.workgroup_size, core.limits());
    let invocations = size.iter().fold(1, |product: u32, side| product.saturating_mul(*side));
    if invocations == 0
        || invocations > limits.max_compute_work_group_invocations
        || (0..3).any(|axis| size[axis] > limits.max_compute_work_group_size[axis])
    {
        let message = format!(
            "the device cannot run workgroups of {size:?}; it has {} invocations",
            limits.max_compute_work_group_invocations
        );
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    let info = vk::ComputePipelineCreateInfo::default().stage(stages.infos[0]).layout(layout);
    // SAFETY: the layout was made from this shader.
    Ok(unsafe { core.raw.create_compute_pipelines(cache, &[info], None) }.map_err(|(_, result)| result)?[0])
}

pub(super) fn raster(
    core: &Core,
    cache: vk::PipelineCache,
    layout: vk::PipelineLayout,
    shaders: &[Shader],
    state: &RasterState,
    targets: &TargetFormats,
) -> Result<vk::Pipeline> {
    let entries = constant_entries(&state.constants)?;
    let constants =
        vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::cast_slice(&state.constants.values));
    let stages =
        Stages::new(core, shaders, &[vk::ShaderStageFlags::VERTEX, vk::ShaderStageFlags::FRAGMENT], &constants)?;
    ensure!(
        u32::from(targets.color_count) <= core.limits().max_color_attachments.min(8),
        "{} colour targets are too many",
        targets.color_count
    );
    ensure!(
        targets.samples.is_power_of_two() && targets.samples <= 64,
        "a target cannot have {} samples",
        targets.samples
    );

    check_targets(core, targets)?;
    ensure!(
        (0..=vk::PrimitiveTopology::TRIANGLE_FAN.as_raw()).contains(&state.topology.as_raw()),
        "{:?} needs shader stages that a pipeline cannot have",
        state.topology
    );

    let (buffers, attributes) = vertex_input(core, &shaders[0], state)?;
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&buffers)
        .vertex_attribute_descriptions(&attributes);
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default().topology(state.topology);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::from_raw(targets.samples));
    let (rasterization, depth) = (rasterization(state), depth_state(state.depth, targets));
    let written = if shaders.len() > 1 { usize::from(state.color_targets) } else { 0 };
    let blends = (targets.color_formats().iter().enumerate())
        .map(
            |(index, format)| {
                if index < written { blend_state(core, state.blend, *format) } else { Ok(Default::default()) }
            },
        )
        .collect::<Result<Vec<_>>>()?;
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&blends);
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .view_mask(targets.view_mask)
        .color_attachment_formats(targets.color_formats())
        .depth_attachment_format(targets.depth);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages.infos)
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(layout)
        .push_next(&mut rendering);
    // SAFETY: the layout was made from these shaders, and their vertex inputs are all supplied.
    Ok(unsafe { core.raw.create_graphics_pipelines(cache, &[info], None) }.map_err(|(_, result)| result)?[0])
}

fn check_targets(core: &Core, targets: &TargetFormats) -> Result {
    use vk::FormatFeatureFlags as Feature;
    let colors = targets.color_formats().iter().map(|format| (*format, Feature::COLOR_ATTACHMENT));
    for (format, feature) in colors.chain([(targets.depth, Feature::DEPTH_STENCIL_ATTACHMENT)]) {
        if format != vk::Format::UNDEFINED && !core.format_features(format).contains(feature) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                format_args!("the device lacks {format:?} as a {feature:?}"),
            ));
        }
    }
    Ok(())
}

fn check_attribute(core: &Core, stride: u32, (location, format, offset): (u32, vk::Format, u32)) -> Result {
    let limits = core.limits();
    let bytes = crate::resource::block(format).map_or(0, |(bytes, ..)| bytes);
    // Draws measure vertex buffers in strides.
    ensure!(
        stride == 0 || u64::from(offset) + bytes <= stride.into(),
        "vertex location {location}, {format:?} at offset {offset}, ends beyond its stride of {stride}"
    );
    if bytes == 0
        || !core.format_properties(format).buffer_features.contains(vk::FormatFeatureFlags::VERTEX_BUFFER)
        || location >= limits.max_vertex_input_attributes
        || offset > limits.max_vertex_input_attribute_offset
        || stride > limits.max_vertex_input_binding_stride
    {
        let message =
            format!("the device cannot read vertex location {location} as {format:?} at offset {offset} of {stride}");
        return Err(Error::new(ErrorKind::Unsupported, message));
    }
    Ok(())
}

fn vertex_input(
    core: &Core,
    shader: &Shader,
    state: &RasterState,
) -> Result<(Vec<vk::VertexInputBindingDescription>, Vec<vk::VertexInputAttributeDescription>)> {
    ensure!(
        state.vertex_layouts.len() <= MAX_VERTEX_BUFFERS,
        "a pipeline has at most {MAX_VERTEX_BUFFERS} vertex buffers"
    );
    let inputs = &shader.reflect()?.inputs;
    let (mut buffers, mut attributes) = (Vec::new(), Vec::new());
    for (binding, layout) in (0..).zip(state.vertex_layouts) {
        let input_rate = if layout.per_instance { vk::VertexInputRate::INSTANCE } else { vk::VertexInputRate::VERTEX };
        buffers.push(vk::VertexInputBindingDescription { binding, stride: layout.stride, input_rate });
        let read = layout.attributes.iter().filter(|(location, ..)| inputs.contains(location));
        read.clone().try_for_each(|attribute| check_attribute(core, layout.stride, *attribute))?;
        attributes.extend(read.map(|&(location, format, offset)| vk::VertexInputAttributeDescription {
            location,
            binding,
            format,
            offset,
        }));
    }
    for location in inputs {
        let count = attributes.iter().filter(|attribute| attribute.location == *location).count();
        if count != 1 {
            let message = format!(
                "`{}` reads vertex location {location}, which the vertex layouts give {count} times",
                shader.name()
            );
            return Err(Error::new(ErrorKind::Shader, message));
        }
    }
    Ok((buffers, attributes))
}

fn rasterization(state: &RasterState) -> vk::PipelineRasterizationStateCreateInfo<'static> {
    vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(match state.cull {
            Cull::None => vk::CullModeFlags::NONE,
            Cull::Back => vk::CullModeFlags::BACK,
            Cull::Front => vk::CullModeFlags::FRONT,
        })
        .front_face(if state.clockwise { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE })
        .depth_clamp_enable(state.depth_clamp)
        .depth_bias_enable(state.depth_bias != [0; 2])
        .depth_bias_constant_factor(f32::from_bits(state.depth_bias[0]))
        .depth_bias_slope_factor(f32::from_bits(state.depth_bias[1]))
        .line_width(1.0)
}

fn depth_state(depth: Depth, targets: &TargetFormats) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
    let (compare, write) = match depth {
        _ if targets.depth == vk::Format::UNDEFINED => return Default::default(),
        Depth::Ignore => return Default::default(),
        Depth::Test => (vk::CompareOp::GREATER_OR_EQUAL, false),
        Depth::TestAndWrite => (vk::CompareOp::GREATER_OR_EQUAL, true),
        Depth::Equal => (vk::CompareOp::EQUAL, false),
        Depth::Overwrite => (vk::CompareOp::ALWAYS, true),
    };
    vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(true)
        .depth_compare_op(compare)
        .depth_write_enable(write && !targets.depth_read_only)
}

fn blend_state(core: &Core, blend: Blend, format: vk::Format) -> Result<vk::PipelineColorBlendAttachmentState> {
    use vk::BlendFactor as Factor;
    let state = vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA);
    let (color, alpha, target) = match blend {
        Blend::Replace => return Ok(state),
        Blend::Alpha => (Factor::SRC_ALPHA, Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA),
        Blend::Premultiplied => (Factor::ONE, Factor::ONE, Factor::ONE_MINUS_SRC_ALPHA),
        Blend::Additive => (Factor::ONE, Factor::ONE, Factor::ONE),
        Blend::Multiply => (Factor::DST_COLOR, Factor::DST_ALPHA, Factor::ZERO),
    };
    if !core.format_features(format).contains(vk::FormatFeatureFlags::COLOR_ATTACHMENT_BLEND) {
        return Err(Error::new(ErrorKind::Unsupported, format_args!("the device cannot blend {format:?}")));
    }
    Ok(state
        .blend_enable(true)
        .src_color_blend_factor(color)
        .dst_color_blend_factor(target)
        .src_alpha_blend_factor(alpha)
        .dst_alpha_blend_factor(target))
}
