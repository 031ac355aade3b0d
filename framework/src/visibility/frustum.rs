//! The planes of a view.

use glam::{DVec4, Mat4, Vec3};

/// An inward normal and an offset. The normal has unit length or is zero, and the offset is finite
/// unless the normal is zero, so the distance to a finite point is never NaN.
pub(super) type Plane = [f32; 4];

const EVERYTHING_OUTSIDE: Plane = [0.0, 0.0, 0.0, f32::NEG_INFINITY];

/// The volume that a view sees, as up to six planes in world space.
#[derive(Clone, Copy, Debug)]
pub struct Frustum {
    /// Only those that can reject something, with the near plane last.
    planes: [Plane; 6],
    len: u8,
    len_without_near: u8,
}

impl Frustum {
    /// The frustum of a matrix from world space to Vulkan's clip space, where depth runs from 0 to w.
    ///
    /// The projection may be perspective or orthographic, reversed, or without a far plane. A matrix
    /// that is not finite gives a frustum that only spheres of infinite radius touch.
    pub fn from_view_projection(view_projection: Mat4) -> Self {
        let mut frustum = Self { planes: [EVERYTHING_OUTSIDE; 6], len: 0, len_without_near: 0 };
        if !view_projection.is_finite() {
            return Self { len: 1, len_without_near: 1, ..frustum };
        }
        // In double precision, squaring a component can neither overflow nor vanish.
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| view_projection.row(row).as_dvec4());
        for plane in [w + x, w - x, w + y, w - y, z] {
            frustum.push(plane);
        }
        frustum.len_without_near = frustum.len;
        frustum.push(w - z);
        frustum
    }

    /// Drops the plane at depth 1, which is the near plane under reversed depth. A shadow view needs
    /// this to keep the casters that lie between it and the light.
    #[must_use]
    pub fn without_near_plane(self) -> Self {
        Self { len: self.len_without_near, ..self }
    }

    /// Whether a sphere is wholly outside none of the planes, exactly as culling decides it.
    ///
    /// A sphere just beyond an edge may pass. One with a NaN radius or a centre that is not finite
    /// never does.
    #[inline]
    pub fn intersects_sphere(&self, center: Vec3, radius: f32) -> bool {
        // Every kernel rounds in this order, with no fused multiply-add, and so gives these bits.
        let distance = |[a, b, c, d]: Plane| center.x * a + center.y * b + center.z * c + d;
        center.is_finite() && !radius.is_nan() && self.planes().iter().all(|&plane| distance(plane) >= -radius)
    }

    #[inline]
    pub(super) fn planes(&self) -> &[Plane] {
        &self.planes[..usize::from(self.len)]
    }

    fn push(&mut self, plane: DVec4) {
        let unit = (plane / plane.truncate().length()).as_vec4();
        self.planes[usize::from(self.len)] = if unit.is_finite() {
            unit.to_array()
        } else if plane.w < 0.0 {
            EVERYTHING_OUTSIDE
        } else {
            // At infinity, with all of space inside it.
            return;
        };
        self.len += 1;
    }
}
