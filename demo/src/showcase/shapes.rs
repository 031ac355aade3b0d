//! Geometry from quads, boxes and turned profiles.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use stagger_features::model::{MeshData, Topology, UvSet};
use stagger_framework::Result;

use super::around;

/// Texture repeats in a metre.
const UV_SCALE: f32 = 0.4;
/// A profile that bends by more than this cosine keeps a sharp edge.
const SMOOTH: f32 = 0.72;

#[derive(Default)]
pub struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
    colors: Vec<Vec4>,
    indices: Vec<u32>,
}

impl Shape {
    /// A profile of radii and heights, from the bottom up, turned about Y.
    pub fn turned(profile: &[[f32; 2]], segments: u32) -> Self {
        let mut shape = Self::default();
        let faces: Vec<_> =
            profile.windows(2).map(|edge| -(Vec2::from(edge[1]) - Vec2::from(edge[0])).perp().normalize()).collect();
        let widest = profile.iter().fold(0.0, |widest, [radius, _]| radius.max(widest));
        let repeats = (widest * TAU * UV_SCALE).ceil();
        for (edge, face) in faces.iter().enumerate() {
            let first = shape.positions.len() as u32;
            let neighbours = [edge.checked_sub(1).map(|before| &faces[before]), faces.get(edge + 1)];
            for segment in 0..=segments {
                let share = segment as f32 / segments as f32;
                let out = around(share * TAU, 1.0);
                for (&[radius, height], neighbour) in profile[edge..].iter().zip(neighbours) {
                    let normal = *face + neighbour.filter(|other| other.dot(*face) > SMOOTH).unwrap_or(face);
                    let position = out * radius + Vec3::Y * height;
                    let is_level = face.y.abs() > 0.9;
                    let uv =
                        if is_level { position.xz() * UV_SCALE } else { Vec2::new(share * repeats, height * UV_SCALE) };
                    shape.vertex(position, out * normal.x + Vec3::Y * normal.y, uv, Vec3::ONE);
                }
            }
            shape.indices.extend(
                (0..segments).flat_map(|segment| [0, 2, 3, 0, 3, 1].map(|corner| first + segment * 2 + corner)),
            );
        }
        shape
    }

    /// A flat face with its corners anticlockwise, and a colour for each.
    pub fn quad(&mut self, corners: [Vec3; 4], colors: [Vec3; 4]) {
        let (first, normal) = (self.positions.len() as u32, (corners[2] - corners[0]).cross(corners[3] - corners[1]));
        for (corner, color) in corners.into_iter().zip(colors) {
            let uv = [corner.zy(), corner.xz(), corner.xy()][normal.abs().max_position()];
            self.vertex(corner, normal, uv * UV_SCALE, color);
        }
        self.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
    }

    /// An outline in the XY plane, anticlockwise, made solid from `-depth` to `depth`.
    pub fn slab(&mut self, outline: [[f32; 2]; 4], depth: f32, color: Vec3) {
        let [front, back] = [depth, -depth].map(|z| outline.map(|[x, y]| Vec3::new(x, y, z)));
        self.quad(front, [color; 4]);
        self.quad([back[3], back[2], back[1], back[0]], [color; 4]);
        for (this, next) in [(0, 1), (1, 2), (2, 3), (3, 0)] {
            self.quad([front[this], back[this], back[next], front[next]], [color; 4]);
        }
    }

    /// A box between two corners in the XY plane, from `-depth` to `depth`.
    pub fn block(&mut self, [left, bottom]: [f32; 2], [right, top]: [f32; 2], depth: f32, color: Vec3) {
        self.slab([[left, bottom], [right, bottom], [right, top], [left, top]], depth, color);
    }

    pub fn finish(self) -> Result<MeshData> {
        let mesh = MeshData::indexed(Topology::Triangles, self.positions, self.indices)?;
        Ok(mesh.with_normals(self.normals)?.with_uvs(UvSet::First, self.uvs)?.with_colors(self.colors)?)
    }

    fn vertex(&mut self, position: Vec3, normal: Vec3, uv: Vec2, color: Vec3) {
        self.positions.push(position);
        self.normals.push(normal.normalize_or(Vec3::Y));
        self.uvs.push(uv);
        self.colors.push(color.extend(1.0));
    }
}
