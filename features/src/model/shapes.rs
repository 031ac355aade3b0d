use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};

use super::{MeshData, Topology};

const MAX_SEGMENTS: u32 = 1024;

/// Shapes centred on the origin, with normals, tangents and the first set of texture coordinates.
///
/// A length that is negative or not finite counts as zero, and `segments` is kept within 3 to 1024.
impl MeshData {
    /// A cube with edges of `size`. Each face shows the whole texture.
    pub fn cube(size: f32) -> Self {
        let size = length(size);
        let mut shape = Shape::default();
        for (normal, right) in [
            (Vec3::X, Vec3::NEG_Z),
            (Vec3::NEG_X, Vec3::Z),
            (Vec3::Y, Vec3::X),
            (Vec3::NEG_Y, Vec3::X),
            (Vec3::Z, Vec3::X),
            (Vec3::NEG_Z, Vec3::NEG_X),
        ] {
            let down = right.cross(normal);
            shape.patch(1, 1, |uv| {
                let position = normal * 0.5 + right * (uv.x - 0.5) + down * (uv.y - 0.5);
                (position * size, normal, right)
            });
        }
        shape.finish()
    }

    /// A rectangle that faces +Y, `width` along X and `depth` along Z.
    pub fn plane(width: f32, depth: f32) -> Self {
        let size = Vec3::new(length(width), 0.0, length(depth));
        let mut shape = Shape::default();
        shape.patch(1, 1, |uv| (Vec3::new(uv.x - 0.5, 0.0, uv.y - 0.5) * size, Vec3::Y, Vec3::X));
        shape.finish()
    }

    /// A sphere with its poles on Y and `segments` faces around the equator.
    pub fn sphere(radius: f32, segments: u32) -> Self {
        let segments = segments.clamp(3, MAX_SEGMENTS);
        let mut shape = Shape::default();
        shape.patch(segments, segments.div_ceil(2), |uv| {
            let (out, right) = around(uv.x);
            // The sine of PI is not quite zero, which would leave a hole at the pole.
            let normal = out * (uv.y * PI).sin().max(0.0) + Vec3::Y * (uv.y * PI).cos();
            (normal * length(radius), normal, right)
        });
        shape.finish()
    }

    /// A closed cylinder along Y.
    pub fn cylinder(radius: f32, height: f32, segments: u32) -> Self {
        let (radius, height) = (length(radius), length(height));
        let segments = segments.clamp(3, MAX_SEGMENTS);
        let mut shape = Shape::default();
        shape.patch(segments, 1, |uv| {
            let (out, right) = around(uv.x);
            (out * radius + Vec3::Y * (0.5 - uv.y) * height, out, right)
        });
        for side in [1.0, -1.0] {
            let first = shape.positions.len();
            let reach = |v: f32| if side > 0.0 { v } else { 1.0 - v };
            shape.patch(segments, 1, |uv| {
                let position = around(uv.x).0 * reach(uv.y) * radius + Vec3::Y * side * 0.5 * height;
                (position, Vec3::Y * side, Vec3::X)
            });
            for uv in &mut shape.uvs[first..] {
                let flat = around(uv.x).0 * reach(uv.y);
                *uv = Vec2::new(flat.x, flat.z * side) * 0.5 + 0.5;
            }
        }
        shape.finish()
    }

    /// A ring around Y: a tube of `tube_radius` whose middle is `radius` from the origin.
    pub fn torus(radius: f32, tube_radius: f32, segments: u32) -> Self {
        let segments = segments.clamp(3, MAX_SEGMENTS);
        let mut shape = Shape::default();
        shape.patch(segments, (segments / 2).max(3), |uv| {
            let (out, right) = around(uv.x);
            let (sin, cos) = (uv.y.fract() * TAU).sin_cos();
            let normal = Vec3::Y * sin - out * cos;
            (out * length(radius) + normal * length(tube_radius), normal, right)
        });
        shape.finish()
    }
}

fn length(value: f32) -> f32 {
    if value.is_finite() { value.clamp(0.0, f32::MAX / 4.0) } else { 0.0 }
}

/// The outward and the rightward direction after a fraction of a turn around Y, from -Z.
fn around(turn: f32) -> (Vec3, Vec3) {
    let (sin, cos) = (turn.fract() * TAU).sin_cos();
    (Vec3::new(-sin, 0.0, -cos), Vec3::new(-cos, 0.0, sin))
}

#[derive(Default)]
struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    tangents: Vec<Vec4>,
    uvs: Vec<Vec2>,
    indices: Vec<u32>,
}

impl Shape {
    /// Adds a grid. `surface` gives position, normal and tangent; from the front, U runs right and V down.
    fn patch(&mut self, columns: u32, rows: u32, surface: impl Fn(Vec2) -> (Vec3, Vec3, Vec3)) {
        let first = self.positions.len() as u32;
        for row in 0..=rows {
            for column in 0..=columns {
                let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
                let (position, normal, tangent) = surface(uv);
                self.positions.push(position);
                self.normals.push(normal);
                self.tangents.push(tangent.extend(1.0));
                self.uvs.push(uv);
            }
        }
        for row in 0..rows {
            for column in 0..columns {
                let top = first + row * (columns + 1) + column;
                let bottom = top + columns + 1;
                self.indices.extend([top, bottom, bottom + 1, top, bottom + 1, top + 1]);
            }
        }
    }

    fn finish(self) -> MeshData {
        let mut mesh = MeshData::trusted(Topology::Triangles, self.positions, self.indices);
        mesh.normals = self.normals;
        mesh.tangents = self.tangents;
        mesh.uvs[0] = self.uvs;
        mesh
    }
}
