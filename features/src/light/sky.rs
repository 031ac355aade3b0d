//! What surrounds the scene.

use std::path::Path;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use stagger_framework::{Device, Error, Image, ImageDesc, Result};

use super::radiance;
use crate::phases::HDR;

/// The background of every camera, and the source of image-based light. It is cheap to clone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sky {
    pub(super) source: GpuSky,
    pub(super) panorama: Option<Image>,
    pub(super) intensity: f32,
    pub(super) rotation: f32,
    pub(super) reflection_size: u32,
    pub(super) visible: bool,
}

/// `Sky` in `light/sky.glsl`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct GpuSky {
    zenith: Vec3,
    is_panorama: u32,
    horizon: [f32; 4],
    ground: [f32; 4],
    to_sun: [f32; 4],
    sun: [f32; 4],
}

impl Sky {
    /// A clear sky that reddens as the sun sinks, and darkens when it has set. It suits a
    /// directional light of about 3 lux from the same place.
    pub fn daylight(to_sun: Vec3) -> Self {
        let height = to_sun.normalize_or(Vec3::Y).y;
        let (noon, day) = ((height * 2.0).clamp(0.0, 1.0), (1.0 + height * 5.0).clamp(0.02, 1.0));
        let blend = |low: [f32; 3], high: [f32; 3]| Vec3::from(low).lerp(high.into(), noon) * day;
        let zenith = blend([0.06, 0.12, 0.32], [0.08, 0.24, 0.56]);
        let horizon = blend([0.72, 0.46, 0.34], [0.62, 0.78, 0.90]);
        Self::gradient(zenith, horizon, blend([0.09, 0.07, 0.06], [0.20, 0.18, 0.14]))
            .sun(to_sun, blend([2.0, 0.9, 0.3], [1.0, 0.88, 0.68]))
    }

    /// A blend of three linear colours: overhead, at the horizon and below it.
    pub fn gradient(zenith: impl Into<Vec3>, horizon: impl Into<Vec3>, ground: impl Into<Vec3>) -> Self {
        let (horizon, ground) = (padded(horizon.into()), padded(ground.into()));
        Self::new(GpuSky { zenith: finite(zenith.into()), horizon, ground, ..Default::default() }, None)
    }

    /// One linear colour all round: plain ambient light.
    pub fn uniform(color: impl Into<Vec3>) -> Self {
        let color = color.into();
        Self::gradient(color, color, color)
    }

    /// An equirectangular panorama from a Radiance `.hdr` file, with negative Z at its centre.
    pub fn load(device: &Device, path: impl AsRef<Path>) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        let bytes = radiance::read_file(path.as_ref()).map_err(|error| error.context(&name))?;
        Self::from_hdr(device, &name, &bytes)
    }

    /// As [`Sky::load`], from a file's bytes. Errors start with `name`.
    pub fn from_hdr(device: &Device, name: &str, bytes: &[u8]) -> Result<Self> {
        let named = |error: Error| error.context(name);
        let (size, texels) = radiance::decode(bytes).map_err(named)?;
        let desc = ImageDesc::new(size, HDR).with_all_mips();
        let panorama = device.create_texture(name, &desc, bytemuck::cast_slice(&texels)).map_err(named)?;
        Ok(Self::new(GpuSky { is_panorama: 1, ..Default::default() }, Some(panorama)))
    }

    fn new(source: GpuSky, panorama: Option<Image>) -> Self {
        Self { source, panorama, intensity: 1.0, rotation: 0.0, reflection_size: 128, visible: true }
    }

    /// With a sun's disc, and on a gradient a glow around it. The disc lights nothing: add a directional light.
    pub fn sun(mut self, to_sun: Vec3, color: impl Into<Vec3>) -> Self {
        (self.source.to_sun, self.source.sun) = (padded(to_sun.normalize_or(Vec3::Y)), padded(color.into()));
        self
    }

    /// Brighter by this factor. Changing it filters nothing.
    pub fn intensity(self, intensity: f32) -> Self {
        Self { intensity: if intensity.is_finite() { intensity.max(0.0) } else { 0.0 }, ..self }
    }

    /// Turned about Y by this many radians. Changing it filters nothing.
    pub fn rotation(self, radians: f32) -> Self {
        Self { rotation: if radians.is_finite() { radians } else { 0.0 }, ..self }
    }

    /// With this side for the cube that mirrors reflect, rounded up to a power of two from 16 to 1,024.
    /// The default is 128.
    pub fn reflection_size(self, texels: u32) -> Self {
        Self { reflection_size: texels.clamp(16, 1024).next_power_of_two(), ..self }
    }

    /// Whether it is drawn. If not, it still lights the scene, in front of each view's background colour.
    pub fn visible(self, visible: bool) -> Self {
        Self { visible, ..self }
    }

    /// Whether the filtered cube of one serves the other.
    pub(super) fn filters_like(&self, other: &Self) -> bool {
        let key = |sky: &Self| (sky.source, sky.panorama.as_ref().map(Image::id), sky.reflection_size);
        key(self) == key(other)
    }
}

fn finite(color: Vec3) -> Vec3 {
    if color.is_finite() { color } else { Vec3::ZERO }
}

fn padded(value: Vec3) -> [f32; 4] {
    finite(value).extend(0.0).into()
}
