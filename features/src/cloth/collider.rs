//! The shapes that cloth stays out of.

use glam::Vec3;
use stagger_framework::Result;

use super::{FARTHEST, check_range, gpu};

/// A solid shape in world space, which every cloth stays out of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Collider(Shape);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Capsule { start: Vec3, end: Vec3, radius: f32 },
    Plane { point: Vec3, normal: Vec3 },
}

impl Collider {
    /// A ball.
    pub fn sphere(center: Vec3, radius: f32) -> Self {
        Self::capsule(center, center, radius)
    }

    /// Everything within `radius` of the line from `start` to `end`.
    pub fn capsule(start: Vec3, end: Vec3, radius: f32) -> Self {
        Self(Shape::Capsule { start, end, radius })
    }

    /// Everything behind the plane through `point`. The normal may have any length but zero.
    pub fn plane(point: Vec3, normal: Vec3) -> Self {
        Self(Shape::Plane { point, normal: normal.normalize_or_zero() })
    }

    pub(super) fn check(&self) -> Result {
        let placed = |point: Vec3| check_range("its distance from the origin", point.length(), 0.0..=FARTHEST);
        match self.0 {
            Shape::Capsule { start, end, radius } => {
                placed(start).and(placed(end)).and(check_range("its radius", radius, 0.0..=FARTHEST))
            }
            Shape::Plane { normal: Vec3::ZERO, .. } => {
                Err(stagger_framework::Error::misuse("its normal is zero or not finite"))
            }
            Shape::Plane { point, .. } => placed(point),
        }
    }

    /// If it can touch a particle in this sphere: the radius that holds the particle once it is pushed out.
    pub(super) fn widen(&self, center: Vec3, reach: f32, thickness: f32) -> Option<f32> {
        match self.0 {
            Shape::Capsule { start, end, radius } => {
                let (axis, radius) = (end - start, radius + thickness);
                let along = ((center - start).dot(axis) / axis.length_squared().max(1e-12)).clamp(0.0, 1.0);
                let farthest = center.distance(start).max(center.distance(end)) + radius;
                (center.distance(start + axis * along) < reach + radius).then(|| farthest.clamp(reach, reach + radius))
            }
            Shape::Plane { point, normal } => {
                let height = (center - point).dot(normal) - thickness;
                (height < reach).then(|| reach - height.min(0.0))
            }
        }
    }

    pub(super) fn relative_to(&self, origin: Vec3) -> gpu::Collider {
        match self.0 {
            Shape::Capsule { start, end, radius } => {
                gpu::Collider { a: start - origin, radius, b: end - origin, is_plane: 0 }
            }
            Shape::Plane { point, normal } => gpu::Collider { a: point - origin, radius: 0.0, b: normal, is_plane: 1 },
        }
    }
}
