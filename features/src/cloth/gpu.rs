//! The structures of `cloth_data.glsl`, where their fields are explained.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Particle {
    state: [Vec4; 4],
    pub drawn: Vec4,
    pub normal: Vec4,
    pub previous: Vec4,
}

/// The bytes of `count` particles from `first`.
pub(super) fn particle_bytes(first: u32, count: u32) -> std::ops::Range<u64> {
    let size = size_of::<Particle>() as u64;
    u64::from(first) * size..u64::from(first + count) * size
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cloth {
    pub carry: Mat4,
    pub origin: Vec3,
    pub substeps: u32,
    pub spacing: Vec2,
    pub columns: u32,
    pub rows: u32,
    pub softness: Vec4,
    pub keep: f32,
    pub drag: f32,
    pub thickness: f32,
    pub friction: f32,
    pub source: u32,
    pub target: u32,
    pub is_new: u32,
    pub first_pin: u32,
    pub first_collider: u32,
    pub end_collider: u32,
    pub warm_up_passes: u32,
    pub padding: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pin {
    pub from: Vec4,
    pub to: Vec4,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Collider {
    pub a: Vec3,
    pub radius: f32,
    pub b: Vec3,
    pub is_plane: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Weather {
    pub gravity: Vec3,
    pub step_seconds: f32,
    pub wind: Vec3,
    pub gusts: f32,
    pub first_step: u32,
    pub steps: u32,
    pub leftover: f32,
    pub warm_up: u32,
}
