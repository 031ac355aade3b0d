//! Shapes as lines.

use std::f32::consts::TAU;

use glam::{Affine3A, Mat4, Vec3};

use super::LinePacket;
use super::packet::{Line, Vertex};

const CIRCLE_SIDES: u8 = 32;

/// Draws shapes in world space; see [`LinePacket::pen`]. A line with an end that is not finite is left out.
#[derive(Debug)]
#[must_use]
pub struct Pen<'a> {
    packet: &'a mut LinePacket,
    color: [f32; 4],
    view_layers: u32,
    on_top: bool,
}

impl<'a> Pen<'a> {
    pub(super) fn new(packet: &'a mut LinePacket, color: [f32; 4]) -> Self {
        Self { packet, color, view_layers: u32::MAX, on_top: false }
    }

    /// Drawing over the finished picture, hidden by nothing and untouched by post effects.
    pub fn on_top(self) -> Self {
        Self { on_top: true, ..self }
    }

    /// Drawing only for views whose [`layers`](stagger_framework::View::layers) share a bit with these.
    pub fn view_layers(self, view_layers: u32) -> Self {
        Self { view_layers, ..self }
    }

    /// A line between two points.
    pub fn line(&mut self, from: Vec3, to: Vec3) -> &mut Self {
        if from.is_finite() && to.is_finite() {
            let ends = [from, to].map(|position| Vertex { position, color: self.color });
            let lines = if self.on_top { &mut self.packet.on_top } else { &mut self.packet.depth_tested };
            lines.push(Line { ends, view_layers: self.view_layers });
        }
        self
    }

    /// The edges of an axis-aligned box.
    pub fn aabb(&mut self, min: Vec3, max: Vec3) -> &mut Self {
        self.edges(|corner| Vec3::select(corner.cmpgt(Vec3::ZERO), max, min))
    }

    /// The edges of a box of this size, centred on the origin of `transform`.
    pub fn cuboid(&mut self, transform: Affine3A, size: Vec3) -> &mut Self {
        self.edges(|corner| transform.transform_point3(corner * size / 2.0))
    }

    /// A circle that faces along `normal`.
    pub fn circle(&mut self, center: Vec3, normal: Vec3, radius: f32) -> &mut Self {
        let (u, v) = normal.normalize_or(Vec3::Z).any_orthonormal_pair();
        let mut last = center + radius * u;
        for side in 1..=CIRCLE_SIDES {
            let (sin, cos) = (f32::from(side % CIRCLE_SIDES) * TAU / f32::from(CIRCLE_SIDES)).sin_cos();
            let next = center + radius * (u * cos + v * sin);
            self.line(std::mem::replace(&mut last, next), next);
        }
        self
    }

    /// A sphere, as a circle around each axis.
    pub fn sphere(&mut self, center: Vec3, radius: f32) -> &mut Self {
        Vec3::AXES.into_iter().fold(self, |pen, axis| pen.circle(center, axis, radius))
    }

    /// The X, Y and Z axes of `transform` in red, green and blue, with the pen's alpha.
    pub fn axes(&mut self, transform: Affine3A, length: f32) -> &mut Self {
        let own = self.color;
        for axis in Vec3::AXES {
            self.color = axis.extend(own[3]).to_array();
            self.line(transform.translation.into(), transform.transform_point3(axis * length));
        }
        self.color = own;
        self
    }

    /// The edges of what a matrix with reversed depth sees. Those that run away from the near plane
    /// end after `reach` at most, since the far plane may be at infinity.
    pub fn frustum(&mut self, clip_from_world: Mat4, reach: f32) -> &mut Self {
        let world_from_clip = clip_from_world.inverse();
        self.edges(|corner| {
            let [near, far] = [1.0, 0.0].map(|depth| world_from_clip * corner.with_z(depth).extend(1.0));
            let near = near.truncate() / near.w;
            // Left homogeneous, the far corner gives a direction even at infinity.
            let (away, length) = (far.truncate() - near * far.w).normalize_and_length();
            if corner.z > 0.0 { near } else { near + away * (length / far.w.abs()).min(reach) }
        })
    }

    /// The twelve edges of the cube from -1 to 1, with its corners moved by `place`.
    fn edges(&mut self, place: impl Fn(Vec3) -> Vec3) -> &mut Self {
        let corners: [Vec3; 8] =
            std::array::from_fn(|bits| place([1, 2, 4].map(|axis| if bits & axis == 0 { -1.0 } else { 1.0 }).into()));
        for bits in 0..8 {
            for axis in [1, 2, 4].into_iter().filter(|axis| bits & axis == 0) {
                self.line(corners[bits], corners[bits | axis]);
            }
        }
        self
    }
}
