//! The graph case on vk-graph.

use std::collections::VecDeque;
use std::process::ExitCode;

use peer_common::graph::{FIRST_SHADER, GROUPS, IMAGE_BYTES, MIX_SHADER, verify};
use peer_common::scene::{GRAPH_IMAGE_SIZE, graph_inputs};
use peer_common::{Case, CountingAllocator, Result, Workload, measure};
use vk_graph::Graph;
use vk_graph::driver::ash::vk;
use vk_graph::driver::buffer::{Buffer, BufferInfo};
use vk_graph::driver::compute::{ComputePipeline, ComputePipelineInfo};
use vk_graph::driver::device::{Device, DeviceInfo};
use vk_graph::driver::fence::Fence;
use vk_graph::driver::image::ImageInfo;
use vk_graph::driver::shader::Shader;
use vk_graph::driver::sync::AccessType;
use vk_graph::node::ImageLeaseNode;
use vk_graph::pool::hash::HashPool;
use vk_graph::pool::{Pool, PoolConfig};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const USAGE: &str = "Usage: peer-vk-graph graph [--passes N]";
const FRAMES_IN_FLIGHT: usize = 2;

fn main() -> ExitCode {
    let body = |options: &peer_common::Options, ()| {
        let Case::Graph { passes } = options.case else {
            return Err("vk-graph has no scene renderer".into());
        };
        let mut chain = Chain::new(passes)?;
        if options.verify {
            return verify(passes, &chain.read_back()?);
        }
        measure(&mut chain, options)?.print(options);
        Ok(())
    };
    peer_common::run(USAGE, &["graph"], |_| Ok(()), body)
}

struct Chain {
    in_flight: VecDeque<Fence>,
    images: Vec<ImageLeaseNode>,
    passes: usize,
    first: ComputePipeline,
    mix: ComputePipeline,
    pool: HashPool,
    device: Device,
}

impl Chain {
    fn new(passes: usize) -> Result<Self> {
        let device = Device::create(DeviceInfo::default())?;
        let pipeline = |code: &[u8]| {
            let shader = Shader::new_compute(code);
            ComputePipeline::create(&device, ComputePipelineInfo::default(), shader)
        };
        // Whatever does not fit in the pool is destroyed and created again in every frame.
        let capacity = PoolConfig::with_capacity(passes * (FRAMES_IN_FLIGHT + 1));
        Ok(Self {
            in_flight: VecDeque::new(),
            images: Vec::new(),
            passes,
            first: pipeline(FIRST_SHADER)?,
            mix: pipeline(MIX_SHADER)?,
            pool: HashPool::with_capacity(&device, capacity),
            device,
        })
    }

    fn declare(&mut self) -> Result<Graph> {
        let info = ImageInfo::image_2d(
            GRAPH_IMAGE_SIZE,
            GRAPH_IMAGE_SIZE,
            vk::Format::R8G8B8A8_UNORM,
            vk::ImageUsageFlags::STORAGE
                | vk::ImageUsageFlags::SAMPLED
                | vk::ImageUsageFlags::TRANSFER_SRC,
        );
        let sampled = AccessType::ComputeShaderReadSampledImageOrUniformTexelBuffer;
        let mut graph = Graph::new();
        self.images.clear();
        for pass in 0..self.passes {
            let result = graph.bind_resource(self.pool.resource(info)?);
            let command = match graph_inputs(pass) {
                None => graph.begin_cmd().bind_pipeline(&self.first),
                Some([previous, halfway]) => graph
                    .begin_cmd()
                    .bind_pipeline(&self.mix)
                    .shader_resource_access(1, self.images[previous], sampled)
                    .shader_resource_access(2, self.images[halfway], sampled),
            };
            command
                .shader_resource_access(0, result, AccessType::ComputeShaderWrite)
                .record_cmd(|commands| {
                    commands.dispatch(GROUPS, GROUPS, 1);
                });
            self.images.push(result);
        }
        Ok(graph)
    }

    /// The last image of a frame that, like the timed ones, reuses pooled images.
    fn read_back(&mut self) -> Result<Vec<u8>> {
        (0..=FRAMES_IN_FLIGHT as u32).try_for_each(|frame| self.render(frame))?;
        let mut graph = self.declare()?;
        let info = BufferInfo::host_mem(IMAGE_BYTES as u64, vk::BufferUsageFlags::TRANSFER_DST);
        let node = graph.bind_resource(Buffer::create(&self.device, info)?);
        graph.copy_image_to_buffer(self.images[self.passes - 1], node);
        let buffer = graph.resource(node).clone();
        let mut fence = graph.finalize().queue_submit(&mut self.pool, 0, 0)?;
        fence.wait()?;
        Ok(buffer.mapped_slice().to_vec())
    }
}

impl Workload for Chain {
    fn render(&mut self, _frame: u32) -> Result {
        if self.in_flight.len() == FRAMES_IN_FLIGHT
            && let Some(mut oldest) = self.in_flight.pop_front()
        {
            oldest.wait()?;
        }
        let submission = self.declare()?.finalize();
        let fence = submission.queue_submit(&mut self.pool, 0, 0)?;
        self.in_flight.push_back(fence);
        Ok(())
    }
}
