use std::collections::HashMap;

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec2, Vec3, Vec4};

use super::{MeshData, Topology, UvSet};

const MAX_TRIANGLES_AT_VERTEX: u32 = 128;

impl MeshData {
    /// Computes MikkTSpace tangents for one set of texture coordinates, and splits the vertices
    /// whose triangles disagree, as on a mirror seam. A mesh that is not triangles with normals
    /// and that set is returned as it is.
    pub fn with_generated_tangents(mut self, set: UvSet) -> Self {
        let (Topology::Triangles, Some(uvs), Some(_)) = (self.topology(), self.uvs(set), self.normals()) else {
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
    let across = tangent.truncate().reject_from_normalized(normal).try_normalize();
    across.unwrap_or_else(|| normal.any_orthonormal_vector()).extend(tangent.w)
}

/// One tangent for each index.
fn corner_tangents(mesh: &MeshData, uvs: &[Vec2]) -> Vec<Vec4> {
    let crowded = crowded_vertices(mesh, uvs);
    let triangles = mesh.indices.as_chunks::<3>().0;
    // MikkTSpace takes quadratic time over collapsed triangles and around crowded vertices, and
    // recurses around the latter, so it is shown neither.
    let regular = |&triangle: &usize| {
        let vertices = triangles[triangle].map(|index| index as usize);
        let [a, b, c] = vertices.map(|vertex| mesh.positions[vertex]);
        a != b && b != c && c != a && !vertices.iter().any(|&vertex| crowded[vertex])
    };
    let mut faces = Faces {
        mesh,
        uvs,
        triangles: (0..triangles.len()).filter(regular).collect(),
        tangents: vec![Vec4::ZERO; mesh.indices.len()],
    };
    // Its error type has no values.
    let _ = bevy_mikktspace::generate_tangents(&mut faces);

    let mut tangents = faces.tangents;
    for (corners, triangle) in tangents.as_chunks_mut::<3>().0.iter_mut().zip(triangles) {
        for tangent in corners.iter_mut().filter(|tangent| tangent.w == 0.0) {
            *tangent = face_tangent(triangle.map(|i| mesh.positions[i as usize]), triangle.map(|i| uvs[i as usize]));
        }
    }
    tangents
}

/// Marks the vertices at which too many triangles meet, once equal vertices are merged.
fn crowded_vertices(mesh: &MeshData, uvs: &[Vec2]) -> Vec<bool> {
    let mut merged = HashMap::new();
    let representatives: Vec<usize> = (0..uvs.len())
        .map(|vertex| {
            let parts = [mesh.positions[vertex], mesh.normals[vertex], upward(uvs[vertex]).extend(0.0)];
            *merged.entry(parts.map(|part| comparable(part).map(f32::to_bits))).or_insert(vertex)
        })
        .collect();
    let mut corners = vec![0u32; uvs.len()];
    for &index in &mesh.indices {
        corners[representatives[index as usize]] += 1;
    }
    representatives.iter().map(|&vertex| corners[vertex] > MAX_TRIANGLES_AT_VERTEX).collect()
}

fn face_tangent([a, b, c]: [Vec3; 3], uvs: [Vec2; 3]) -> Vec4 {
    let [origin, to_b, to_c] = uvs.map(upward);
    let (to_b, to_c) = (to_b - origin, to_c - origin);
    let sign = if to_b.perp_dot(to_c) < 0.0 { -1.0 } else { 1.0 };
    (((b - a) * to_c.y - (c - a) * to_b.y) * sign).normalize_or_zero().extend(sign)
}

/// MikkTSpace has V pointing up the image, as the green channel does.
fn upward(uv: Vec2) -> Vec2 {
    Vec2::new(uv.x + 0.0, 1.0 - uv.y)
}

/// Vertices are merged by their bits, so -0 has to become 0.
fn comparable(vector: Vec3) -> [f32; 3] {
    (vector + 0.0).into()
}

struct Faces<'a> {
    mesh: &'a MeshData,
    uvs: &'a [Vec2],
    triangles: Vec<usize>,
    tangents: Vec<Vec4>,
}

impl Faces<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.mesh.indices[self.triangles[face] * 3 + corner] as usize
    }
}

impl Geometry for Faces<'_> {
    fn num_faces(&self) -> usize {
        self.triangles.len()
    }

    fn num_vertices_of_face(&self, _: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        comparable(self.mesh.positions[self.vertex(face, corner)])
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        comparable(self.mesh.normals[self.vertex(face, corner)])
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        upward(self.uvs[self.vertex(face, corner)]).into()
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(tangent) = space.map(|space| Vec4::from(space.tangent_encoded())).filter(|t| t.is_finite()) {
            self.tangents[self.triangles[face] * 3 + corner] = tangent;
        }
    }
}
