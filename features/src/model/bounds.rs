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

/// All that is needed to bound a mesh in any pose, without its vertices.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Reach {
    pub(super) bounds: Bounds,
    /// For each joint that moves any vertex, in rising order, the box around those vertices.
    pub(super) joint_bounds: Vec<(u16, Bounds)>,
    /// For each target, the box around its position offsets.
    pub(super) target_bounds: Vec<Bounds>,
}

impl Reach {
    pub fn deformed(&self, morph_weights: &[f32], joint_matrices: &[Mat4]) -> Bounds {
        let mut offsets = Bounds::default();
        for (target, &weight) in self.target_bounds.iter().zip(morph_weights) {
            let ends = Bounds::point(target.min * weight).union(Bounds::point(target.max * weight));
            offsets = offsets.displaced(ends);
        }
        // A skinned vertex is a convex mix of its images under each of its joints.
        self.joint_bounds
            .iter()
            .filter_map(|&(joint, bounds)| {
                Some(bounds.displaced(offsets).transformed(*joint_matrices.get(usize::from(joint))?))
            })
            .reduce(Bounds::union)
            .unwrap_or(self.bounds.displaced(offsets))
    }
}
