use glam::Vec3;

use super::{MeshData, Topology};

impl MeshData {
    /// Gives each triangle its own three vertices and the normal of its plane, in every morph
    /// target too. Tangents are dropped. Points and lines are returned as they are.
    pub fn with_flat_normals(mut self) -> Self {
        if self.topology() != Topology::Triangles {
            return self;
        }
        self.tangents = Vec::new();
        let corners = std::mem::take(&mut self.indices);
        self.gather(&corners);
        self.indices = (0..corners.len() as u32).collect();
        self.normals = face_normals(corners.len(), |corner| self.positions[corner]);
        for target in &mut self.targets {
            target.tangents = Vec::new();
            target.normals = Vec::new();
            if !target.positions.is_empty() {
                let moved = face_normals(corners.len(), |c| self.positions[c] + target.positions[c]);
                target.normals = moved.iter().zip(&self.normals).map(|(moved, base)| moved - base).collect();
            }
        }
        self
    }
}

fn face_normals(corners: usize, position: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut normals = Vec::with_capacity(corners);
    for first in (0..corners).step_by(3) {
        // In f32 the squared length of the cross product vanishes for very small triangles.
        let [a, b, c] = [0, 1, 2].map(|corner| position(first + corner).as_dvec3());
        let normal = (b - a).cross(c - a).try_normalize().map_or(Vec3::Z, |n| n.as_vec3());
        normals.extend([normal; 3]);
    }
    normals
}
