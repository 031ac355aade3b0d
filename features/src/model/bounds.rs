use glam::{Mat3, Mat4, Vec3};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    /// The corner with the least coordinates.
    pub min: Vec3,
    /// The corner with the greatest coordinates.
    pub max: Vec3,
}

impl Bounds {
    /// The smallest box around the points, or `None` if there are none.
    pub fn from_points(points: impl IntoIterator<Item = Vec3>) -> Option<Self> {
        points.into_iter().map(Self::point).reduce(Self::union)
    }

    pub(super) fn point(point: Vec3) -> Self {
        Self { min: point, max: point }
    }

    /// The smallest box around both.
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The middle of the box.
    pub fn center(self) -> Vec3 {
        self.min * 0.5 + self.max * 0.5
    }

    /// Half the size along each axis.
    pub fn half_extents(self) -> Vec3 {
        self.max * 0.5 - self.min * 0.5
    }

    /// The radius of the sphere through the corners.
    pub fn radius(self) -> f32 {
        self.half_extents().length()
    }

    /// The smallest axis-aligned box around this one after an affine transform.
    pub fn transformed(self, transform: Mat4) -> Self {
        let center = transform.transform_point3(self.center());
        let half = Mat3::from_mat4(transform).abs() * self.half_extents();
        Self { min: center - half, max: center + half }
    }

    /// The box around every sum of a point of this box and a point of `offsets`.
    pub(super) fn displaced(self, offsets: Self) -> Self {
        Self { min: self.min + offsets.min, max: self.max + offsets.max }
    }
}
