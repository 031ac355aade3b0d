//! Lights as `KHR_lights_punctual` defines them.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4};
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec3};

/// A directional, point or spot light, with glTF's units and attenuation.
///
/// A white matte surface that faces a light of π lux has a colour of about 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Light {
    pub(super) kind: Kind,
    pub(super) position: Vec3,
    pub(super) direction: Vec3,
    color: Vec3,
    intensity: f32,
    pub(super) range: f32,
    inner_angle: f32,
    pub(super) outer_angle: f32,
    pub(super) shadows: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Directional,
    Point,
    Spot,
}

/// `Light` in `stagger/lighting.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct GpuLight {
    position: Vec3,
    inverse_range: f32,
    color: Vec3,
    kind: u32,
    direction: Vec3,
    first_map: u32,
    cone: [f32; 2],
    maps: u32,
    padding: u32,
}

impl Light {
    /// Parallel light that travels along `direction`.
    pub fn directional(direction: Vec3, lux: f32) -> Self {
        Self::new(Kind::Directional, Vec3::ZERO, direction, lux)
    }

    /// Light from a point, in every direction.
    pub fn point(position: Vec3, candela: f32) -> Self {
        Self::new(Kind::Point, position, Vec3::NEG_Z, candela)
    }

    /// Light from a point, in a cone that fades from its axis to 45°.
    pub fn spot(position: Vec3, direction: Vec3, candela: f32) -> Self {
        Self::new(Kind::Spot, position, direction, candela)
    }

    fn new(kind: Kind, position: Vec3, direction: Vec3, intensity: f32) -> Self {
        Self {
            kind,
            position,
            direction: direction.normalize_or_zero(),
            color: Vec3::ONE,
            intensity,
            range: f32::INFINITY,
            inner_angle: 0.0,
            outer_angle: FRAC_PI_4,
            shadows: false,
        }
    }

    /// With this linear colour, instead of white.
    pub fn color(self, color: impl Into<Vec3>) -> Self {
        Self { color: color.into(), ..self }
    }

    /// For a point or spot light: fading to nothing at this distance. Without a range, every pixel pays for it.
    pub fn range(self, range: f32) -> Self {
        if self.kind == Kind::Directional { self } else { Self { range, ..self } }
    }

    /// For a spot light: full within `inner` radians of its axis, and dark beyond `outer`, at most a right angle.
    pub fn cone(self, inner: f32, outer: f32) -> Self {
        Self { inner_angle: inner.clamp(0.0, FRAC_PI_2), outer_angle: outer.clamp(0.0, FRAC_PI_2), ..self }
    }

    /// Casting shadows, as [`ShadowSettings`](super::ShadowSettings) describes.
    pub fn shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// Moved and turned by `transform`. Scale changes neither its range nor its brightness.
    pub fn transformed(self, transform: Affine3A) -> Self {
        let direction = transform.transform_vector3(self.direction).normalize_or_zero();
        let direction = if self.kind == Kind::Point { self.direction } else { direction };
        Self { position: transform.transform_point3(self.position), direction, ..self }
    }

    pub(super) fn shines(&self) -> bool {
        let color = self.color * self.intensity;
        (color.is_finite() && color.max_element() > 0.0)
            && (self.position.length_squared().is_finite() && self.direction != Vec3::ZERO)
            && self.range >= f32::MIN_POSITIVE
            && (self.inner_angle >= 0.0 && self.outer_angle > 0.0)
    }

    /// The centre and radius of a sphere around all that it lights.
    pub(super) fn sphere(&self) -> (Vec3, f32) {
        if self.kind != Kind::Spot || self.range.is_infinite() {
            return (self.position, self.range);
        }
        let (sine, cosine) = self.outer_angle.sin_cos();
        let (along, radius) = if sine > cosine { (cosine, sine) } else { (0.5 / cosine, 0.5 / cosine) };
        (self.position + self.direction * (along * self.range), radius * self.range)
    }

    pub(super) fn to_gpu(self, maps: Range<usize>) -> GpuLight {
        let scale = 1.0 / (self.inner_angle.cos() - self.outer_angle.cos()).max(0.001);
        GpuLight {
            position: self.position,
            inverse_range: self.range.recip(),
            color: (self.color * self.intensity).max(Vec3::ZERO),
            kind: self.kind as u32,
            direction: self.direction,
            first_map: maps.start as u32,
            cone: if self.kind == Kind::Spot { [scale, -self.outer_angle.cos() * scale] } else { [0.0, 1.0] },
            maps: maps.len() as u32,
            padding: 0,
        }
    }
}

/// A model's light, at the origin and facing negative Z. Place it with [`Light::transformed`].
#[cfg(feature = "mesh")]
impl From<&crate::model::Light> for Light {
    fn from(light: &crate::model::Light) -> Self {
        use crate::model::LightKind;
        let of_kind = |kind| Self::new(kind, Vec3::ZERO, Vec3::NEG_Z, light.intensity);
        let shaped = match light.kind {
            LightKind::Directional => of_kind(Kind::Directional),
            LightKind::Point => of_kind(Kind::Point),
            LightKind::Spot { inner_angle, outer_angle } => of_kind(Kind::Spot).cone(inner_angle, outer_angle),
        };
        shaped.color(light.color).range(light.range.unwrap_or(f32::INFINITY))
    }
}
