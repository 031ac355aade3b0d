//! The views that lights cast shadows through.

use std::f32::consts::FRAC_PI_3;
use std::ops::{Range, RangeInclusive};

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat3, Mat4, Vec2, Vec3};
use stagger_framework::{Error, FrameView, Result, Update, View};

use super::punctual::{Kind, Light};
use crate::phases::Shadow;

/// The layers that every device allows an image.
pub(super) const MAX_MAPS: u32 = 256;
/// As in `stagger/lighting.glsl`.
const CASCADE_BLEND: f32 = 0.1;
/// How far each cascade of a perspective camera reaches, as a share of the next.
const CASCADE_RATIO: f32 = 0.4;
/// Texels at each edge of a map that are left for snapping, the bias and the filter.
const BORDER: f32 = 6.0;

/// How shadows are rendered. It is a render resource, and without one the defaults hold.
///
/// A value out of range fails the frame, with an error that names it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct ShadowSettings {
    distance: f32,
    pub(super) cascades: u32,
    pub(super) map_size: u32,
    pub(super) local_map_size: u32,
    pub(super) max_local_maps: u32,
}

impl Default for ShadowSettings {
    fn default() -> Self {
        Self { distance: 50.0, cascades: 4, map_size: 1024, local_map_size: 512, max_local_maps: 32 }
    }
}

impl ShadowSettings {
    /// How far beyond a camera's near plane directional shadows reach. The default is 50.
    pub fn distance(self, distance: f32) -> Self {
        Self { distance, ..self }
    }

    /// How many maps, from 1 to 8, share that distance for each directional light and camera. The default is 4.
    pub fn cascades(self, cascades: u32) -> Self {
        Self { cascades, ..self }
    }

    /// The side of a cascade in texels, from 32 to 16,384. The default is 1,024.
    pub fn map_size(self, map_size: u32) -> Self {
        Self { map_size, ..self }
    }

    /// The same for a spot light's map, and for each of a point light's six. The default is 512.
    pub fn local_map_size(self, local_map_size: u32) -> Self {
        Self { local_map_size, ..self }
    }

    /// How many maps, up to 256, point and spot lights may take together, in the order that they
    /// were pushed. The rest shine unshadowed, with one warning. The default is 32.
    pub fn max_local_maps(self, max_local_maps: u32) -> Self {
        Self { max_local_maps, ..self }
    }

    pub(super) fn checked(self) -> Result<Self> {
        fn within<T: PartialOrd + std::fmt::Debug>(name: &str, value: T, range: RangeInclusive<T>) -> Result {
            let error = || Error::misuse(format_args!("`ShadowSettings::{name}` is {value:?}, outside {range:?}"));
            range.contains(&value).then_some(()).ok_or_else(error)
        }
        within("distance", self.distance, 1e-6..=1e9)?;
        within("cascades", self.cascades, 1..=8)?;
        within("map_size", self.map_size, 32..=16384)?;
        within("local_map_size", self.local_map_size, 32..=16384)?;
        within("max_local_maps", self.max_local_maps, 0..=MAX_MAPS).map(|()| self)
    }
}

/// `ShadowMap` in `stagger/lighting.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct GpuMap {
    clip_from_world: Mat4,
    texel: f32,
    layer: f32,
    reach: f32,
    padding: f32,
}

/// Shadow views that are adjacent in the frame, and are drawn to the layers of one image.
#[derive(Default)]
pub(super) struct MapSet {
    first_view: usize,
    pub maps: Vec<GpuMap>,
}

impl MapSet {
    pub fn views(&self) -> Range<usize> {
        self.first_view..self.first_view + self.maps.len()
    }

    fn add(&mut self, frame: &mut Update<'_>, view: View, size: u32, texel: f32, reach: f32) -> Result {
        let index = frame.add_view(&view.only_phase::<Shadow>(), (size, size))?;
        let (clip_from_world, layer) = (frame.views()[index].clip_from_world(), self.maps.len());
        self.first_view = index - layer;
        self.maps.push(GpuMap { clip_from_world, texel, layer: layer as f32, reach, padding: 0.0 });
        Ok(())
    }

    /// Adds a directional light's cascades for the view at `camera`.
    ///
    /// Each covers a sphere whose size does not depend on the camera's pose, and moves by whole
    /// texels, so edges do not crawl.
    pub fn add_cascades(
        &mut self,
        frame: &mut Update<'_>,
        camera: usize,
        light: &Light,
        settings: &ShadowSettings,
    ) -> Result {
        let (right, up) = light.direction.any_orthonormal_pair();
        let world_from_light = Mat3::from_cols(up, right, -light.direction);
        let (size, count, mut start) = (settings.map_size as f32, settings.cascades, 0.0);
        for cascade in 1..=count {
            let camera = &frame.views()[camera];
            let share = match camera.is_orthographic() {
                true => cascade as f32 / count as f32,
                false => CASCADE_RATIO.powi((count - cascade) as i32),
            };
            let reach = share * settings.distance.min((camera.far() - camera.near()) / (1.0 - CASCADE_BLEND));
            let (center, radius) = slice_sphere(camera, camera.near() + start, camera.near() + reach);
            let texel = 2.0 * radius / (size - 2.0 * BORDER);
            let center = world_from_light.transpose() * camera.world_from_view().transform_point3(center);
            let center = world_from_light * ((center / texel).round() * texel);
            let view = View::orthographic(texel * size, -texel * size / 2.0, texel * size / 2.0)
                .transform(Affine3A::from_mat3_translation(world_from_light, center))
                .layers(camera.layers())
                .without_near_culling();
            self.add(frame, view, settings.map_size, texel, reach)?;
            start = reach * (1.0 - CASCADE_BLEND);
        }
        Ok(())
    }

    /// Adds the maps of a point or spot light, which see objects on `layers`.
    pub fn add_local(&mut self, frame: &mut Update<'_>, light: &Light, size: u32, layers: u32) -> Result {
        let (faces, tangent): (&[Vec3], _) = match local_maps(light) {
            1 => (&[light.direction], light.outer_angle.tan().max(1e-3)),
            _ => (&[Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::NEG_Z], 1.0),
        };
        let texel = 2.0 * tangent / (size as f32 - 2.0 * BORDER);
        for face in faces {
            let (right, up) = face.any_orthonormal_pair();
            let view = View::perspective(2.0 * (texel * size as f32 / 2.0).atan(), light.range.min(1.0) * 1e-3)
                .far(light.range)
                .transform(Affine3A::from_mat3_translation(Mat3::from_cols(up, right, -*face), light.position))
                .layers(layers);
            self.add(frame, view, size, texel, 0.0)?;
        }
        Ok(())
    }
}

/// One map would be stretched too thin over a wide cone, so that takes a cube.
pub(super) fn local_maps(light: &Light) -> usize {
    if light.kind == Kind::Spot && light.outer_angle <= FRAC_PI_3 { 1 } else { 6 }
}

/// A sphere, in view space, around what a camera sees between two depths.
fn slice_sphere(camera: &FrameView, near: f32, far: f32) -> (Vec3, f32) {
    let view_from_clip = camera.clip_from_view().inverse();
    let corners = |depth: f32| {
        [Vec2::NEG_ONE, Vec2::ONE, Vec2::new(1.0, -1.0), Vec2::new(-1.0, 1.0)].map(|corner| {
            let point = view_from_clip.project_point3(corner.extend(1.0));
            if camera.is_orthographic() { point.with_z(-depth) } else { point * (depth / -point.z) }
        })
    };
    let ends = [corners(near), corners(far)];
    let [(front, front_radius), (back, back_radius)] =
        ends.map(|corners| (corners[0].midpoint(corners[1]), corners[0].distance(corners[1]) / 2.0));
    // Where the corners of both ends are equally far.
    let along = 0.5 + (back_radius.powi(2) - front_radius.powi(2)) / (2.0 * front.distance_squared(back));
    let center = front.lerp(back, along.min(1.0));
    (center, ends.as_flattened().iter().map(|corner| corner.distance(center)).fold(0.0, f32::max))
}
