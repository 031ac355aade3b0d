//! The objects' transforms on the GPU, which a compute pass keeps up to date.

use stagger_framework::{Access, Buffer, Error, Graph, Result, ShaderStages};

use super::scene::Uploaded;
use crate::shaders::{MESH_SCATTER_COMP, mesh_scatter_comp};

/// The size of `Instance` in `mesh_instance.glsl`.
const INSTANCE_BYTES: u64 = 112;
const FEWEST_INSTANCES: u64 = 1024;
/// Every device can bind a storage buffer of this size, so room to spare stops here.
const BINDABLE_BYTES: u64 = 1 << 27;

#[derive(Default)]
pub(super) struct Instances {
    /// As the last submitted frame left it.
    buffer: Option<Buffer>,
    /// A larger one, which takes its place once a frame that fills it is submitted.
    grown: Option<Buffer>,
    /// Counts the submitted frames.
    pub frame: u32,
    is_declared: bool,
}

impl Instances {
    /// This frame's buffer.
    pub fn buffer(&self) -> Result<&Buffer> {
        self.grown.as_ref().or(self.buffer.as_ref()).ok_or_else(|| Error::other("meshes are drawn before their upload"))
    }

    /// The pass is there even with no moves, so that the graph keeps its structure and its plan.
    pub fn declare(&mut self, graph: &mut Graph, objects: usize, moves: [Option<Uploaded>; 3]) -> Result {
        let [Some(general), Some(rigid), Some(due)] = moves else {
            return Err(Error::other("the moves of meshes were not uploaded"));
        };
        let needed = objects as u64 * INSTANCE_BYTES;
        if self.buffer.as_ref().is_none_or(|buffer| buffer.size() < needed) {
            let size = (needed + needed / 2).clamp(FEWEST_INSTANCES * INSTANCE_BYTES, BINDABLE_BYTES).max(needed);
            self.grown = Some(graph.device().create_buffer("mesh instances", size)?);
        }
        let mut instances = graph.import_buffer(self.buffer()?);
        if let (Some(old), Some(_)) = (&self.buffer, &self.grown) {
            let old = graph.import_buffer(old);
            graph.transfer("grow mesh instances").copy_buffer(&old, &mut instances);
        }

        graph
            .compute("move meshes")
            .bind(mesh_scatter_comp::GENERAL_MOVES, general.0)
            .bind(mesh_scatter_comp::RIGID_MOVES, rigid.0)
            .bind(mesh_scatter_comp::DUE_MOVES, due.0)
            .write(mesh_scatter_comp::INSTANCES, &mut instances)
            .push(&[general.1, rigid.1, due.1, self.frame])
            .dispatch_threads(&MESH_SCATTER_COMP, [general.1.max(rigid.1).max(due.1), 1, 1]);
        graph.draws_read(&instances, Access::Storage, ShaderStages::Vertex);
        self.is_declared = true;
        Ok(())
    }

    /// Says whether the GPU got this frame's moves. A disabled feature declares no pass.
    pub fn finish(&mut self, submitted: bool) -> bool {
        let (uploaded, grown) = (std::mem::take(&mut self.is_declared) && submitted, self.grown.take());
        if uploaded {
            self.buffer = grown.or(self.buffer.take());
            self.frame = self.frame.wrapping_add(1);
        }
        uploaded
    }
}
