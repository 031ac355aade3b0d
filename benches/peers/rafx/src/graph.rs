//! The graph case: declare, plan, record and submit.

use std::sync::{Arc, OnceLock};

use peer_common::graph::{FIRST_SHADER, GROUPS, IMAGE_BYTES, MIX_SHADER};
use peer_common::scene::{GRAPH_IMAGE_SIZE, graph_inputs};
use peer_common::{Result, Workload};
use rafx::api::ash::vk;
use rafx::api::*;
use rafx::framework::*;
use rafx::graph::*;
use rafx::render_features::{PreparedRenderData, RenderJobWriteContext, SubmitNodeBlocks};

use crate::gpu::{Gpu, HostBuffer};

const QUEUE: RenderGraphQueue = RenderGraphQueue::DefaultGraphics;

pub struct Chain<'a> {
    gpu: &'a mut Gpu,
    passes: usize,
    /// The pipelines of pass 0 and of the others.
    pipelines: [ResourceArc<ComputePipelineResource>; 2],
    fences: [RafxFence; MAX_FRAMES_IN_FLIGHT],
}

impl<'a> Chain<'a> {
    pub fn new(gpu: &'a mut Gpu, passes: usize) -> Result<Self> {
        Ok(Self {
            pipelines: [pipeline(gpu, FIRST_SHADER, 0)?, pipeline(gpu, MIX_SHADER, 2)?],
            fences: [gpu.device.create_fence()?, gpu.device.create_fence()?],
            gpu,
            passes,
        })
    }

    /// The last image of a frame that, like the timed ones, reuses cached images.
    pub fn read_back(&mut self) -> Result<Vec<u8>> {
        (0..4).try_for_each(|frame| self.render(frame))?;
        let mut buffer = self.gpu.host_buffer(IMAGE_BYTES, RafxMemoryUsage::GpuToCpu)?;
        self.submit(4, Some(&buffer))?;
        self.gpu.queue.wait_for_queue_idle()?;
        Ok(buffer.bytes().to_vec())
    }

    fn submit(&mut self, frame: u32, read_back: Option<&HostBuffer>) -> Result {
        let fence = &self.fences[frame as usize % MAX_FRAMES_IN_FLIGHT];
        fence.wait()?;
        self.gpu.resources.on_frame_complete()?;

        let sets = Arc::new(OnceLock::new());
        let (mut graph, images) = self.declare(&sets);
        let last = images[self.passes - 1];
        match read_back {
            Some(buffer) => copy_out(&mut graph, last, buffer)?,
            None => graph.set_image_required(last),
        }
        let context = self.gpu.resources.resource_context();
        let surface = SwapchainSurfaceInfo::default();
        let graph = PreparedRenderGraph::new(&self.gpu.device, &context, graph, &surface)?;
        let written = self.write_sets(&graph, &images)?;
        sets.get_or_init(|| written);

        let (resources, nodes) = (RenderResources::default(), SubmitNodeBlocks::default());
        let recorded = graph.execute_graph(
            &RenderJobWriteContext::new(context, &resources),
            PreparedRenderData::new(&nodes, Vec::new()),
            &self.gpu.queue,
        )?;
        let commands: Vec<_> = recorded.iter().map(|buffer| &**buffer).collect();
        Ok(self.gpu.queue.submit(&commands, &[], &[], Some(fence))?)
    }

    fn declare(
        &self,
        sets: &Arc<OnceLock<Vec<DescriptorSetArc>>>,
    ) -> (RenderGraphBuilder, Vec<RenderGraphImageUsageId>) {
        let constraint = RenderGraphImageConstraint {
            samples: Some(RafxSampleCount::SampleCount1),
            format: Some(RafxFormat::R8G8B8A8_UNORM),
            resource_type: RafxResourceType::TEXTURE,
            extents: Some(RenderGraphImageExtents::Custom(RafxExtents3D {
                width: GRAPH_IMAGE_SIZE,
                height: GRAPH_IMAGE_SIZE,
                depth: 1,
            })),
            layer_count: Some(1),
            mip_count: Some(1),
        };
        let mut graph = RenderGraphBuilder::default();
        let mut images = Vec::with_capacity(self.passes);
        for pass in 0..self.passes {
            let node = graph.add_callback_node("pass", QUEUE);
            if let Some([previous, halfway]) = graph_inputs(pass) {
                graph.sample_image(node, images[previous], default(), default());
                // rafx panics when a node reads one image twice.
                if halfway != previous {
                    graph.sample_image(node, images[halfway], default(), default());
                }
            }
            images.push(graph.create_storage_image(node, constraint.clone(), default()));

            // The passes can run in one order only, so the second one's pipeline stays bound.
            let (pipeline, sets) = (self.pipelines.get(pass).cloned(), sets.clone());
            graph.set_callback(node, move |args| {
                if let Some(pipeline) = &pipeline {
                    args.command_buffer.cmd_bind_pipeline(&pipeline.get_raw().pipeline)?;
                }
                sets.get().ok_or("no descriptor sets")?[pass].bind(&args.command_buffer)?;
                args.command_buffer.cmd_dispatch(GROUPS, GROUPS, 1)
            });
        }
        (graph, images)
    }

    /// Writes all sets with one flush, which costs less than a flush in each pass's callback.
    fn write_sets(
        &self,
        graph: &PreparedRenderGraph,
        images: &[RenderGraphImageUsageId],
    ) -> Result<Vec<DescriptorSetArc>> {
        let views: Option<Vec<_>> = images.iter().map(|&id| graph.image_view(id)).collect();
        let views = views.ok_or("rafx culled a pass")?;
        let pipelines = self.pipelines.each_ref().map(ResourceArc::get_raw);
        let mut allocator = self.gpu.resources.create_descriptor_set_allocator();
        let mut sets = Vec::with_capacity(self.passes);
        for pass in 0..self.passes {
            let layout = &pipelines[pass.min(1)].descriptor_set_layouts[0];
            let bindings = Bindings { views: &views, pass };
            sets.push(allocator.create_descriptor_set_with_writer(layout, bindings)?);
        }
        allocator.flush_changes()?;
        Ok(sets)
    }
}

impl Workload for Chain<'_> {
    fn render(&mut self, frame: u32) -> Result {
        self.submit(frame, None)
    }
}

impl Drop for Chain<'_> {
    fn drop(&mut self) {
        // A lost device has nothing left to wait for.
        let _ = self.gpu.queue.wait_for_queue_idle();
    }
}

struct Bindings<'a> {
    views: &'a [ResourceArc<ImageViewResource>],
    pass: usize,
}

impl<'a> DescriptorSetWriter<'a> for Bindings<'a> {
    fn write_to(set: &mut DescriptorSetWriterContext, Self { views, pass }: Self) {
        set.set_image(0, &views[pass]);
        if let Some([previous, halfway]) = graph_inputs(pass) {
            set.set_image(1, &views[previous]);
            set.set_image(2, &views[halfway]);
        }
    }
}

fn default<T: Default>() -> T {
    T::default()
}

/// rafx reflects shaders in an offline tool, so the reflection is spelled out here.
fn pipeline(gpu: &Gpu, code: &[u8], inputs: u32) -> Result<ResourceArc<ComputePipelineResource>> {
    let resources: Vec<_> = (0..=inputs)
        .map(|binding| RafxShaderResource {
            resource_type: match binding {
                0 => RafxResourceType::TEXTURE_READ_WRITE,
                _ => RafxResourceType::TEXTURE,
            },
            set_index: 0,
            binding,
            used_in_shader_stages: RafxShaderStageFlags::COMPUTE,
            name: Some(format!("image{binding}")),
            ..default()
        })
        .collect();
    let bindings = resources.iter().map(|resource| RafxReflectedDescriptorSetLayoutBinding {
        resource: resource.clone(),
        immutable_samplers: None,
        internal_buffer_per_descriptor_size: None,
    });
    let bindings = bindings.collect();
    let entry_point = RafxReflectedEntryPoint {
        descriptor_set_layouts: vec![Some(RafxReflectedDescriptorSetLayout { bindings })],
        vertex_inputs: Vec::new(),
        rafx_api_reflection: RafxShaderStageReflection {
            shader_stage: RafxShaderStageFlags::COMPUTE,
            resources,
            compute_threads_per_group: Some([8, 8, 1]),
            entry_point_name: "main".into(),
        },
    };
    let package = RafxShaderPackage { vk: Some(RafxShaderPackageVulkan::SpvBytes(code.to_vec())), ..default() };
    let lookup = gpu.resources.resources();
    let module = lookup.get_or_create_shader_module(&package, None)?;
    let shader = ReflectedShader::new(lookup, &[module], &[&entry_point])?;
    Ok(shader.load_compute_pipeline(lookup, None)?)
}

/// rafx has no copy from an image to a buffer, so this node records one through ash.
fn copy_out(graph: &mut RenderGraphBuilder, image: RenderGraphImageUsageId, to: &HostBuffer) -> Result {
    let buffer = to.0.vk_buffer().ok_or("not Vulkan")?.vk_buffer();
    let node = graph.add_callback_node("read back", QUEUE);
    let image = graph.read_copy_src_image(node, image, default(), default());
    graph.set_node_required(node);
    graph.set_callback(node, move |args| {
        let view = args.graph_context.image_view(image).ok_or("no image")?;
        let texture = view.get_raw().image.get_raw().image;
        let context = args.graph_context.device_context();
        let device = context.vk_device_context().ok_or("not Vulkan")?.device();
        let commands = args.command_buffer.vk_command_buffer().ok_or("not Vulkan")?;
        let region = vk::BufferImageCopy {
            image_subresource: vk::ImageSubresourceLayers {
                aspect_mask: vk::ImageAspectFlags::COLOR,
                layer_count: 1,
                ..default()
            },
            image_extent: vk::Extent3D { width: GRAPH_IMAGE_SIZE, height: GRAPH_IMAGE_SIZE, depth: 1 },
            ..default()
        };
        // SAFETY: the command buffer is recording, the graph has put the image in this layout, and
        // the buffer holds the whole image and outlives the wait in `read_back`.
        unsafe {
            device.cmd_copy_image_to_buffer(
                commands.vk_command_buffer(),
                texture.vk_texture().ok_or("not Vulkan")?.vk_image(),
                vk::ImageLayout::TRANSFER_SRC_OPTIMAL,
                buffer,
                &[region],
            );
        }
        Ok(())
    });
    Ok(())
}
