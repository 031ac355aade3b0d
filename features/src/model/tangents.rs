use std::collections::HashMap;

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec2, Vec3, Vec4};

use super::{MeshData, Topology, UvSet};

impl MeshData {
    /// Computes MikkTSpace tangents for one set of texture coordinates, and splits the vertices
    /// whose triangles disagree, as on a mirror seam. A mesh that is not triangles with normals
    /// and that set is returned as it is.
    pub fn with_generated_tangents(mut self, set: UvSet) -> Self {
        let (Topology::Triangles, Some(uvs), Some(_)) =
            (self.topology(), self.uvs(set), self.normals())
        else {
            return self;
        };
        let corner_tangents = corner_tangents(&self, uvs);

        let mut sources: Vec<u32> = (0..self.positions.len() as u32).collect();
        let mut tangents = vec![None; sources.len()];
        let mut copies = HashMap::new();
        for (index, tangent) in self.indices.iter_mut().zip(corner_tangents) {
            if *tangents[*index as usize].get_or_insert(tangent) != tangent {
                let key = (*index, tangent.to_array().map(f32::to_bits));
                *index = *copies.entry(key).or_insert_with(|| {
                    sources.push(*index);
                    tangents.push(Some(tangent));
                    sources.len() as u32 - 1
                });
            }
        }
        for target in &mut self.targets {
            target.tangents = Vec::new();
        }
        self.gather(&sources);
        self.tangents = tangents
            .iter()
            .zip(&self.normals)
            .map(|(tangent, &normal)| usable(tangent.unwrap_or(Vec4::W), normal))
            .collect();
        self
    }
}

/// Where the mapping is degenerate any direction across the normal will do.
fn usable(tangent: Vec4, normal: Vec3) -> Vec4 {
    let across = tangent
        .truncate()
        .reject_from_normalized(normal)
        .try_normalize();
    across
        .unwrap_or_else(|| normal.any_orthonormal_vector())
        .extend(tangent.w)
}

fn corner_tangents(mesh: &MeshData, uvs: &[Vec2]) -> Vec<Vec4> {
    let mut faces = Faces {
        mesh,
        uvs,
        tangents: vec![Vec4::W; mesh.indices.len()],
    };
    // Its error type has no values; corners that it leaves out keep the default.
    let _ = bevy_mikktspace::generate_tangents(&mut faces);
    faces.tangents
}

struct Faces<'a> {
    mesh: &'a MeshData,
    uvs: &'a [Vec2],
    tangents: Vec<Vec4>,
}

impl Faces<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices[face * 3 + corner] as usize
    }
}

impl Geometry for Faces<'_> {
    fn num_faces(&self) -> usize {
        self.mesh.indices.len() / 3
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.positions[self.vertex(face, corner)].into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.normals[self.vertex(face, corner)].into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // MikkTSpace has V pointing up the image, as the green channel does.
        let uv = self.uvs[self.vertex(face, corner)];
        [uv.x, 1.0 - uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(tangent) = space
            .map(|space| Vec4::from(space.tangent_encoded()))
            .filter(|t| t.is_finite())
        {
            self.tangents[face * 3 + corner] = tangent;
        }
    }
}
