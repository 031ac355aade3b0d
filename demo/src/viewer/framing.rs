//! Fits the camera, the shadows and the ground to a model of any size.

use std::ops::RangeInclusive;

use glam::{Affine3A, BVec3, Vec2, Vec3};
use stagger_features::mesh::{MeshObject, Meshes, Placement};
use stagger_features::model::{Bounds, MaterialData, MeshData};
use stagger_framework::Result;

use crate::Options;
use crate::orbit::Orbit;

pub const FOV_Y: f32 = 40.0_f32.to_radians();
/// From the model to the camera: in front, which in glTF is +Z, to one side and above.
const THREE_QUARTER: Vec3 = Vec3::new(0.55, 0.42, 0.85);
/// The share of the picture's width or height that the model's box fills.
const FILL: f32 = 0.88;
/// A model outside these sizes is scaled, to keep products of lengths within single precision.
const SAFE_SIZES: RangeInclusive<f32> = 1e-2..=1e4;

pub struct Framing {
    /// From the file's units to the world's. It is 1 for all but extreme models.
    pub scale: f32,
    pub center: Vec3,
    pub radius: f32,
    /// `None` for a scene that draws nothing.
    half_extents: Option<Vec3>,
}

impl Framing {
    pub fn new(bounds: Option<Bounds>, may_scale: bool) -> Self {
        let bounds = bounds.filter(|bounds| bounds.center().is_finite() && bounds.half_extents().is_finite());
        let Some(bounds) = bounds else {
            return Self { scale: 1.0, center: Vec3::ZERO, radius: 1.0, half_extents: None };
        };
        let (center, half) = (bounds.center(), bounds.half_extents());
        // A single point has no size, and a speck far from the origin none that a float can resolve.
        let size = Some(half.max_element()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let size = size.max(center.abs().max_element() * 1e-6);
        let scale = if may_scale && !SAFE_SIZES.contains(&size) { size.recip() } else { 1.0 };
        let radius = (half * scale).length().max(size * scale);
        Self { scale, center: center * scale, radius, half_extents: Some(half * scale) }
    }

    /// The camera that the options give, and for what they leave out, one that shows the whole model.
    pub fn orbit(&self, options: &Options) -> Orbit {
        let fov_y = options.fov.unwrap_or(FOV_Y);
        let target = options.look_at.map_or(self.center, |point| point * self.scale);
        let [width, height] = options.size.to_f32();
        let slopes = Vec2::new(width / height, 1.0) * (fov_y / 2.0).tan() * FILL;
        let eye = options.camera.map_or_else(|| self.eye(target, slopes), |point| point * self.scale);
        Orbit { eye, target, fov_y, extent: self.radius }
    }

    /// The nearest place from which every corner is within `slopes` of the line of sight.
    fn eye(&self, target: Vec3, slopes: Vec2) -> Vec3 {
        let back = THREE_QUARTER.normalize();
        let right = Vec3::Y.cross(back).normalize();
        let half = self.half_extents.unwrap_or_default();
        let needs = (0..8).map(|corner| {
            let side = BVec3::new(corner & 1 == 0, corner & 2 == 0, corner & 4 == 0);
            let offset = self.center - target + Vec3::select(side, half, -half);
            offset.dot(back)
                + (Vec2::new(offset.dot(right), offset.dot(back.cross(right))).abs() / slopes).max_element()
        });
        target + back * needs.fold(self.radius * 1.1, f32::max)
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
            MaterialData::default().with_base_color([0.2, 0.215, 0.24, 1.0]).with_metallic(0.0).with_roughness(1.0);
        let (mesh, material) = (meshes.mesh(&MeshData::plane(600.0, 600.0))?, meshes.material(&matte)?);
        Ok(Some(meshes.spawn(&mesh, &material, Placement::new(place).casts_shadow(false))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_of_any_size_and_shape_fills_the_picture_without_leaving_it() {
        let shapes = [Vec3::ONE, Vec3::new(1.0, 0.0, 1.0), Vec3::new(0.01, 1.0, 0.01), Vec3::new(1.0, 1.0, 0.0)];
        for (size, aspect) in [("160x90", 16.0 / 9.0), ("50x200", 0.25)] {
            for half in shapes.into_iter().flat_map(|shape| [1e-25, 1e-3, 1.0, 5e3, 1e25].map(|scale| shape * scale)) {
                let (min, max) = (half * 2.0, half * 4.0);
                let framing = Framing::new(Some(Bounds { min, max }), true);
                let orbit = framing.orbit(&Options::from_flags(["--size", size]).unwrap());
                let back = (orbit.eye - orbit.target).normalize();
                let right = Vec3::Y.cross(back).normalize();
                let reach = (0..8).map(|bits| {
                    let corner = Vec3::select(BVec3::new(bits & 1 == 0, bits & 2 == 0, bits & 4 == 0), min, max);
                    let ray = corner * framing.scale - orbit.eye;
                    assert!(ray.dot(back) < 0.0);
                    (ray.dot(right).abs() / aspect).max(ray.dot(back.cross(right)).abs()) / -ray.dot(back)
                });
                let share = reach.fold(0.0, f32::max) / (FOV_Y / 2.0).tan();
                assert!((0.8..0.95).contains(&share), "{half} at {size} fills {share}");
            }
        }
    }

    #[test]
    fn an_empty_scene_and_a_single_point_still_get_a_camera() {
        for bounds in [None, Some(Bounds::default()), Some(Bounds { min: Vec3::MIN, max: Vec3::MAX })] {
            let orbit = Framing::new(bounds, true).orbit(&Options::from_flags([]).unwrap());
            assert!(orbit.eye.is_finite() && orbit.distance().is_normal(), "{orbit:?}");
        }
    }
}
