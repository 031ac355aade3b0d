//! Fits the camera, the shadows and the ground to a model of any size.

use std::ops::RangeInclusive;

use glam::{Affine3A, Vec2, Vec3};
use stagger_features::mesh::{MeshObject, Meshes, Placement};
use stagger_features::model::{Bounds, MaterialData, MeshData};
use stagger_framework::Result;

use crate::Options;
use crate::orbit::Orbit;

pub const FOV_Y: f32 = 40.0_f32.to_radians();
/// From the model to the camera: in front, which in glTF is +Z, to one side and above.
const THREE_QUARTER: Vec3 = Vec3::new(0.55, 0.42, 0.85);
/// For a board, such as a chart of test cases, whose face is all there is to see.
const FRONT: Vec3 = Vec3::new(0.1, 0.16, 1.0);
/// The most that a board's depth is of its longer side.
const BOARD_DEPTH: f32 = 0.55;
/// The share of the picture's width or height that the model may fill.
const FILL: f32 = 0.88;
/// A model outside these sizes is scaled, to keep products of lengths within single precision.
const SAFE_SIZES: RangeInclusive<f32> = 1e-2..=1e4;

pub struct Framing {
    /// From the file's units to the world's. It is 1 for all but extreme models.
    pub scale: f32,
    pub center: Vec3,
    pub radius: f32,
    /// The camera that the options give, and for what they leave out, one that shows the whole model.
    pub orbit: Orbit,
    /// `None` for a scene that draws nothing.
    half_extents: Option<Vec3>,
}

impl Framing {
    pub fn new(points: &[Vec3], options: &Options) -> Self {
        let is_finite = |bounds: &Bounds| bounds.center().is_finite() && bounds.half_extents().is_finite();
        let bounds = Bounds::from_points(points.iter().copied()).filter(is_finite);
        let (center, half) = (bounds.unwrap_or_default().center(), bounds.unwrap_or_default().half_extents());
        // A single point has no size, and a speck far from the origin none that a float can resolve.
        let size = Some(half.max_element()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let size = size.max(center.abs().max_element() * 1e-6);
        // The planes of a file's camera are in the file's units.
        let scale = if options.gltf_camera.is_some() || SAFE_SIZES.contains(&size) { 1.0 } else { size.recip() };
        let (center, radius) = (center * scale, (half * scale).length().max(size * scale));

        let (fov_y, [width, height]) = (options.fov.unwrap_or(FOV_Y), options.size().to_f32());
        let slopes = Vec2::new(width / height, 1.0) * (fov_y / 2.0).tan() * FILL;
        let target = options.look_at.map_or(center, |point| point * scale);
        let eye = options.camera.map(|point| point * scale).unwrap_or_else(|| {
            let offsets = points.iter().filter(|_| bounds.is_some()).map(|point| *point * scale - target);
            let is_board = half.z < BOARD_DEPTH * half.x.max(half.y) && half.z < 1.1 * half.x.min(half.y);
            let back = if is_board { FRONT } else { THREE_QUARTER }.normalize();
            target + back * distance_to_see(offsets, back, slopes).max(radius * 1.1)
        });
        let orbit = Orbit { eye, target, fov_y, extent: radius };
        Self { scale, center, radius, orbit, half_extents: bounds.map(|_| half * scale) }
    }

    /// Far enough for the shadow on the ground behind the model.
    pub fn shadow_distance(&self, eye: Vec3) -> f32 {
        (eye.distance(self.center) + 2.5 * self.radius).clamp(1e-6, 1e9)
    }

    /// It has one face, so it hides nothing from below.
    pub fn ground(&self, meshes: &Meshes) -> Result<Option<MeshObject>> {
        let Some(half) = self.half_extents else { return Ok(None) };
        // A model that lies flat floats, or it would cover its own shadow.
        let gap = self.radius * if half.y < self.radius * 0.02 { 0.08 } else { 0.004 };
        let gap = gap.max(self.center.y.abs() * 1e-6);
        let place = Affine3A::from_translation(self.center - Vec3::Y * (half.y + gap))
            * Affine3A::from_scale(Vec3::splat(self.radius));
        let matte =
            MaterialData::default().with_base_color([0.09, 0.1, 0.125, 1.0]).with_metallic(0.0).with_roughness(1.0);
        let (mesh, material) = (meshes.mesh(&MeshData::plane(600.0, 600.0))?, meshes.material(&matte)?);
        Ok(Some(meshes.spawn(&mesh, &material, Placement::new(place).casts_shadow(false))))
    }
}

/// How far back from the target every offset is within `slopes` of the line of sight.
fn distance_to_see(offsets: impl Iterator<Item = Vec3>, back: Vec3, slopes: Vec2) -> f32 {
    let right = Vec3::Y.cross(back).normalize();
    let up = back.cross(right);
    let aside = |offset: Vec3| Vec2::new(offset.dot(right), offset.dot(up)).abs();
    offsets.map(|offset| offset.dot(back) + (aside(offset) / slopes).max_element()).fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::viewer::extent::corners;

    #[test]
    fn a_box_of_any_size_and_shape_fills_the_picture_without_leaving_it() {
        let shapes = [Vec3::ONE, Vec3::new(1.0, 0.0, 1.0), Vec3::new(0.01, 1.0, 0.01), Vec3::new(1.0, 1.0, 0.0)];
        for (size, aspect) in [("160x90", 16.0 / 9.0), ("50x200", 0.25)] {
            for half in shapes.into_iter().flat_map(|shape| [1e-25, 1e-3, 1.0, 5e3, 1e25].map(|scale| shape * scale)) {
                let points = corners(Bounds { min: half * 2.0, max: half * 4.0 });
                let Framing { orbit, scale, .. } =
                    Framing::new(&points, &Options::from_flags(["--size", size]).unwrap());
                let back = (orbit.eye - orbit.target).normalize();
                let right = Vec3::Y.cross(back).normalize();
                let reach = points.into_iter().map(|corner| {
                    let ray = corner * scale - orbit.eye;
                    assert!(ray.dot(back) < 0.0);
                    (ray.dot(right).abs() / aspect).max(ray.dot(back.cross(right)).abs()) / -ray.dot(back)
                });
                let share = reach.fold(0.0, f32::max) / (FOV_Y / 2.0).tan();
                assert!((0.8..0.9).contains(&share), "{half} at {size} fills {share}");
            }
        }
    }

    #[test]
    fn a_board_is_seen_from_the_front_and_a_solid_or_a_floor_from_a_corner() {
        for (max, back) in [([8.0, 3.0, 1.0], FRONT), ([1.0; 3], THREE_QUARTER), ([8.0, 0.0, 1.0], THREE_QUARTER)] {
            let orbit = Framing::new(&[Vec3::ZERO, max.into()], &Options::from_flags([]).unwrap()).orbit;
            assert!((orbit.eye - orbit.target).angle_between(back) < 0.01, "{max:?}");
        }
    }

    #[test]
    fn an_empty_scene_and_a_single_point_still_get_a_camera() {
        for points in [&[][..], &[Vec3::ZERO], &[Vec3::MIN, Vec3::MAX]] {
            let orbit = Framing::new(points, &Options::from_flags([]).unwrap()).orbit;
            assert!(orbit.eye.is_finite() && orbit.distance().is_normal(), "{orbit:?}");
        }
    }
}
