//! A camera that circles a point.

use std::f32::consts::FRAC_PI_2;

use glam::{Vec2, Vec3};
use stagger_framework::View;

use crate::Options;

/// Short of the pole, where the picture would flip.
const STEEPEST: f32 = FRAC_PI_2 - 0.01;
/// The near plane's distance, as a share of the target's. Reversed depth loses little to a small one.
const NEAR: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    pub eye: Vec3,
    pub target: Vec3,
    /// In radians.
    pub fov_y: f32,
    /// The radius of what is shown, which bounds the zoom and the near plane.
    pub extent: f32,
}

impl Orbit {
    /// With what the command line says about the camera.
    pub fn adjusted_by(self, options: &Options) -> Self {
        Self {
            eye: options.camera.unwrap_or(self.eye),
            target: options.look_at.unwrap_or(self.target),
            fov_y: options.fov.unwrap_or(self.fov_y),
            ..self
        }
    }

    pub fn distance(&self) -> f32 {
        self.eye.distance(self.target)
    }

    pub fn view(&self) -> View {
        let near = NEAR * self.distance().clamp(self.extent * 0.01, self.extent * 4.0);
        View::perspective(self.fov_y, near).look_at(self.eye, self.target)
    }

    /// `drag` is right and down, in heights of the window.
    pub fn turn(&mut self, drag: Vec2) {
        let back = self.back();
        let yaw = back.x.atan2(back.z) - drag.x * 4.0;
        let pitch = (back.y.clamp(-1.0, 1.0).asin() + drag.y * 4.0).clamp(-STEEPEST, STEEPEST);
        let back = Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        self.eye = self.target + back * self.distance();
    }

    /// The target follows `drag`, which is as for [`Orbit::turn`].
    pub fn pan(&mut self, drag: Vec2) {
        let right = Vec3::Y.cross(self.back()).normalize_or(Vec3::X);
        let height = 2.0 * self.distance() * (self.fov_y / 2.0).tan();
        let shift = (self.back().cross(right) * drag.y - right * drag.x) * height;
        self.eye += shift;
        self.target += shift;
    }

    /// Moves closer by some notches of a wheel.
    pub fn zoom(&mut self, notches: f32) {
        let distance = (self.distance() * 0.88_f32.powf(notches)).clamp(self.extent * 1e-3, self.extent * 1e3);
        self.eye = self.target + self.back() * distance;
    }

    fn back(&self) -> Vec3 {
        (self.eye - self.target).normalize_or(Vec3::Z)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const START: Orbit = Orbit { eye: Vec3::new(0.0, 0.0, 5.0), target: Vec3::ZERO, fov_y: FRAC_PI_2, extent: 1.0 };

    #[test]
    fn turning_keeps_the_distance_and_stops_short_of_the_pole() {
        let mut orbit = START;
        orbit.turn(Vec2::new(0.1, 100.0));
        assert!((orbit.distance() - 5.0).abs() < 1e-5);
        assert!(orbit.eye.x < 0.0 && orbit.eye.y > 4.99 && orbit.eye.z > 0.0, "{orbit:?}");
    }

    #[test]
    fn panning_keeps_the_scene_under_the_pointer() {
        let mut orbit = START;
        orbit.pan(Vec2::new(0.5, 0.25));
        assert!(orbit.target.abs_diff_eq(Vec3::new(-5.0, 2.5, 0.0), 1e-5), "{orbit:?}");
    }

    #[test]
    fn zooming_never_reaches_the_target_or_infinity() {
        for notches in [1e6, -1e6] {
            let mut orbit = START;
            orbit.zoom(notches);
            assert!(orbit.distance().is_normal(), "{orbit:?}");
        }
    }
}
