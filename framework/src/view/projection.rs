//! Projections onto clip space with Y up and reversed depth.

use glam::{Mat4, Vec4};

#[derive(Clone, Copy, Debug)]
pub(super) enum Projection {
    Perspective { fov_y: f32 },
    Orthographic { height: f32 },
    Custom(Mat4),
}

impl Projection {
    pub fn matrix(self, aspect: f32, near: f32, far: f32) -> Mat4 {
        match self {
            Self::Perspective { fov_y } => {
                let focal = 1.0 / (fov_y / 2.0).tan();
                let slope = if far.is_finite() { near / (far - near) } else { 0.0 };
                Mat4::from_cols(
                    Vec4::X * (focal / aspect),
                    Vec4::Y * focal,
                    Vec4::new(0.0, 0.0, slope, -1.0),
                    Vec4::Z * (near + near * slope),
                )
            }
            Self::Orthographic { height } => {
                let range = far - near;
                Mat4::from_cols(
                    Vec4::X * (2.0 / (height * aspect)),
                    Vec4::Y * (2.0 / height),
                    Vec4::Z / range,
                    Vec4::new(0.0, 0.0, far / range, 1.0),
                )
            }
            Self::Custom(matrix) => matrix,
        }
    }
}

/// The distances of a projection's near and far planes.
pub(super) fn planes(clip_from_view: Mat4) -> (f32, f32) {
    let view_from_clip = clip_from_view.inverse();
    let distance = |depth: f32| {
        let point = view_from_clip * Vec4::new(0.0, 0.0, depth, 1.0);
        if point.w == 0.0 { f32::INFINITY } else { -point.z / point.w }
    };
    (distance(1.0), distance(0.0))
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn the_near_plane_has_depth_one_and_the_far_plane_zero() {
        let perspective = Projection::Perspective { fov_y: std::f32::consts::FRAC_PI_2 };
        for (projection, far) in
            [(perspective, 8.0), (perspective, f32::INFINITY), (Projection::Orthographic { height: 4.0 }, 8.0)]
        {
            let matrix = projection.matrix(2.0, 2.0, far);
            assert!(matrix.project_point3(Vec3::new(4.0, 2.0, -2.0)).abs_diff_eq(Vec3::ONE, 1e-6), "{projection:?}");
            assert!(matrix.project_point3(Vec3::NEG_Z * far.min(1e9)).z.abs() < 1e-6, "{projection:?}");
            let (found_near, found_far) = planes(matrix);
            assert!(
                (found_near - 2.0).abs() < 1e-5 && (found_far == far || (found_far - far).abs() < 1e-4),
                "{projection:?}"
            );
        }
    }
}
