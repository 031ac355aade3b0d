//! What the extract job hands over.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use stagger_framework::Packet;

use super::Pen;

/// The lines of one frame. It starts each frame empty.
#[derive(Debug, Default)]
pub struct LinePacket {
    pub(super) depth_tested: Vec<Line>,
    pub(super) on_top: Vec<Line>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub ends: [Vertex; 2],
    pub view_layers: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub color: [f32; 4],
}

impl LinePacket {
    /// A pen that draws depth-tested lines in this linear colour, blended by its alpha.
    pub fn pen(&mut self, color: [f32; 4]) -> Pen<'_> {
        Pen::new(self, color)
    }
}

impl Packet for LinePacket {
    fn reset(&mut self) {
        self.depth_tested.clear();
        self.on_top.clear();
    }
}
