//! The graph case with no graph: the same commands through ash, with the images, descriptor sets
//! and barriers all worked out beforehand. It is the floor that the driver sets.

use stagger_bench::Workload;
use stagger_framework::api::{ImageView, Pipeline};
use stagger_framework::{Device, Image, Queue, Result, vk};
use vk::{AccessFlags2 as Access, DescriptorType as Kind, ImageLayout as Layout};

use super::graph::{GROUPS, image_desc};
use super::shaders::{FIRST_COMP, MIX_COMP};
use crate::scene::graph_inputs;

const KINDS: [Kind; 3] = [Kind::STORAGE_IMAGE, Kind::SAMPLED_IMAGE, Kind::SAMPLED_IMAGE];

pub struct ByHand {
    device: Device,
    /// For the first pass, and for the others.
    pipelines: [Pipeline; 2],
    set_layouts: [vk::DescriptorSetLayout; 2],
    descriptor_pool: vk::DescriptorPool,
    images: Vec<Image>,
    passes: Vec<(Vec<vk::ImageMemoryBarrier2<'static>>, vk::DescriptorSet)>,
    /// Two frames in flight; the next is first.
    frames: Vec<(vk::CommandPool, vk::CommandBuffer, vk::Fence)>,
}

fn barrier(
    image: &Image,
    (from, old): (Access, Layout),
    (to, new): (Access, Layout),
) -> vk::ImageMemoryBarrier2<'static> {
    let range =
        vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
    vk::ImageMemoryBarrier2::default()
        .src_stage_mask(vk::PipelineStageFlags2::COMPUTE_SHADER)
        .src_access_mask(from)
        .dst_stage_mask(vk::PipelineStageFlags2::COMPUTE_SHADER)
        .dst_access_mask(to)
        .old_layout(old)
        .new_layout(new)
        .image(image.raw())
        .subresource_range(range)
}

impl ByHand {
    pub fn new(device: &Device, passes: usize) -> Result<Self> {
        let desc = image_desc().with_usage(vk::ImageUsageFlags::STORAGE | vk::ImageUsageFlags::SAMPLED);
        let mut this = Self {
            device: device.clone(),
            pipelines: [device.compute_pipeline(&FIRST_COMP)?, device.compute_pipeline(&MIX_COMP)?],
            set_layouts: Default::default(),
            descriptor_pool: vk::DescriptorPool::null(),
            images: (0..passes).map(|_| device.place_image("result", &desc, None)).collect::<Result<_>>()?,
            passes: Vec::new(),
            frames: Vec::new(),
        };
        let raw = device.raw();
        let bindings: Vec<_> = (0..)
            .zip(KINDS)
            .map(|(binding, kind)| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(binding)
                    .descriptor_type(kind)
                    .descriptor_count(1)
                    .stage_flags(vk::ShaderStageFlags::COMPUTE)
            })
            .collect();
        let sizes = KINDS.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: passes as u32 });
        let family = device.adapter().family(Queue::Graphics).unwrap_or_default();
        // SAFETY: every description is complete, and `Drop` destroys whatever has been made.
        unsafe {
            for (layout, count) in this.set_layouts.iter_mut().zip([1, 3]) {
                *layout = raw.create_descriptor_set_layout(
                    &vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings[..count]),
                    None,
                )?;
            }
            this.descriptor_pool = raw.create_descriptor_pool(
                &vk::DescriptorPoolCreateInfo::default().max_sets(passes as u32).pool_sizes(&sizes),
                None,
            )?;
            for index in 0..2 {
                this.frames.push(Default::default());
                let (pool, commands, fence) = &mut this.frames[index];
                *pool = raw.create_command_pool(
                    &vk::CommandPoolCreateInfo::default()
                        .flags(vk::CommandPoolCreateFlags::TRANSIENT)
                        .queue_family_index(family),
                    None,
                )?;
                *commands = raw.allocate_command_buffers(
                    &vk::CommandBufferAllocateInfo::default().command_pool(*pool).command_buffer_count(1),
                )?[0];
                *fence =
                    raw.create_fence(&vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED), None)?;
            }
        }
        (0..passes).try_for_each(|pass| this.add_pass(pass))?;
        Ok(this)
    }

    fn add_pass(&mut self, pass: usize) -> Result {
        let (written, sampled) =
            ((Access::SHADER_STORAGE_WRITE, Layout::GENERAL), (Access::SHADER_SAMPLED_READ, Layout::READ_ONLY_OPTIMAL));
        let mut barriers = vec![barrier(&self.images[pass], (written.0, Layout::UNDEFINED), written)];
        barriers.extend(pass.checked_sub(1).map(|previous| barrier(&self.images[previous], written, sampled)));

        let (raw, layouts) = (self.device.raw(), [self.set_layouts[pass.min(1)]]);
        // SAFETY: the pool has room for a set for each pass.
        let set = unsafe {
            raw.allocate_descriptor_sets(
                &vk::DescriptorSetAllocateInfo::default().descriptor_pool(self.descriptor_pool).set_layouts(&layouts),
            )
        }?[0];
        for (binding, image) in (0..).zip([pass].into_iter().chain(graph_inputs(pass).into_iter().flatten())) {
            let image_layout = if binding == 0 { written.1 } else { sampled.1 };
            let info = [vk::DescriptorImageInfo {
                image_view: ImageView::from(&self.images[image]).raw()?,
                image_layout,
                ..Default::default()
            }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(binding)
                .descriptor_type(KINDS[binding as usize])
                .image_info(&info);
            // SAFETY: the set is new, and the view has the usage for its binding.
            unsafe { raw.update_descriptor_sets(&[write], &[]) };
        }
        self.passes.push((barriers, set));
        Ok(())
    }
}

impl Workload for ByHand {
    fn render(&mut self) -> Result {
        const POINT: vk::PipelineBindPoint = vk::PipelineBindPoint::COMPUTE;
        self.frames.rotate_left(1);
        let (raw, (pool, commands, fence)) = (self.device.raw(), self.frames[0]);
        // SAFETY: the fence shows that the pool is free, and all that the commands name lives until `Drop`.
        unsafe {
            raw.wait_for_fences(&[fence], true, u64::MAX)?;
            raw.reset_fences(&[fence])?;
            raw.reset_command_pool(pool, vk::CommandPoolResetFlags::empty())?;
            raw.begin_command_buffer(
                commands,
                &vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT),
            )?;
            let layouts = self.pipelines.each_ref().map(|pipeline| pipeline.layout().raw());
            for (index, (barriers, set)) in self.passes.iter().enumerate() {
                raw.cmd_pipeline_barrier2(commands, &vk::DependencyInfo::default().image_memory_barriers(barriers));
                if let Some(pipeline) = self.pipelines.get(index) {
                    raw.cmd_bind_pipeline(commands, POINT, pipeline.raw());
                }
                raw.cmd_bind_descriptor_sets(commands, POINT, layouts[index.min(1)], 0, &[*set], &[]);
                raw.cmd_dispatch(commands, GROUPS, GROUPS, 1);
            }
            raw.end_command_buffer(commands)?;
            let lists = [vk::CommandBufferSubmitInfo::default().command_buffer(commands)];
            self.device.with_raw_queue(Queue::Graphics, |queue| {
                raw.queue_submit2(queue, &[vk::SubmitInfo2::default().command_buffer_infos(&lists)], fence)
            })?;
        }
        Ok(())
    }
}

impl Drop for ByHand {
    fn drop(&mut self) {
        let raw = self.device.raw();
        // SAFETY: the queue is idle, and these objects are this value's alone.
        unsafe {
            let _ = self.device.with_raw_queue(Queue::Graphics, |queue| raw.queue_wait_idle(queue));
            for (pool, _, fence) in &self.frames {
                raw.destroy_command_pool(*pool, None);
                raw.destroy_fence(*fence, None);
            }
            raw.destroy_descriptor_pool(self.descriptor_pool, None);
            self.set_layouts.iter().for_each(|layout| raw.destroy_descriptor_set_layout(*layout, None));
        }
    }
}
