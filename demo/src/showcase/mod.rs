//! The showcase: an observatory's terrace at sunset, made in code.

mod banners;
mod fire;
mod horizon;
mod orrery;
mod palette;
mod screen;
mod shapes;
mod terrace;
mod textures;

use glam::{Affine3A, Vec3};
use legion::World;
use stagger_features::light::{Light, Sky};
use stagger_features::mesh::{Material, Mesh, Placement};
use stagger_features::model::MeshData;
use stagger_features::post::PostSettings;
use stagger_framework::{Image, Result, View};

use self::palette::Palette;
use self::shapes::Shape;
use crate::detail::Detail;
use crate::game::{Assets, Clock, Systems, Transform};
use crate::orbit::Orbit;

const TO_SUN: Vec3 = Vec3::new(-0.91, 0.25, -0.33);

pub struct Showcase {
    /// What the second camera renders to.
    screen: Image,
}

/// What each part of the scene is built with.
struct Site<'a> {
    assets: &'a Assets,
    world: &'a mut World,
    systems: &'a mut Systems,
    detail: Detail,
}

impl Showcase {
    pub const CAMERA: Orbit = Orbit {
        eye: Vec3::new(-1.4, 2.3, 12.0),
        target: Vec3::new(0.3, 2.45, 0.0),
        fov_y: 40.0_f32.to_radians(),
        extent: 12.0,
    };

    pub fn build(assets: &Assets, world: &mut World, systems: &mut Systems, detail: Detail) -> Result<Self> {
        world.push((Light::directional(-TO_SUN, 9.0).color([1.0, 0.62, 0.3]).shadows(true),));
        let (palette, site) = (&Palette::new(&assets.meshes)?, &mut Site { assets, world, systems, detail });
        horizon::build(site, palette)?;
        terrace::build(site, palette)?;
        orrery::build(site, palette)?;
        banners::build(site, palette)?;
        fire::build(site, palette)?;
        Ok(Self { screen: screen::build(site, palette)? })
    }

    pub fn sky() -> Sky {
        Sky::gradient([0.015, 0.095, 0.24], horizon::HAZE, horizon::LOWLAND).sun(TO_SUN, [4.2, 1.85, 0.3])
    }

    pub fn post() -> PostSettings {
        PostSettings::default().with_bloom(0.1).with_exposure(1.1)
    }

    pub fn shadow_distance(camera: &Orbit) -> f32 {
        (camera.eye.length() + 12.0).min(1e9)
    }

    pub fn screen_camera(&self, clock: Clock) -> View {
        screen::camera(clock).target(&self.screen)
    }
}

impl Site<'_> {
    fn upload(&self, shape: Shape) -> Result<Mesh> {
        self.assets.meshes.mesh(&shape.finish()?)
    }

    /// Uploads [`Shape::turned`], with the segments that suit the picture.
    fn turned(&self, profile: &[[f32; 2]], segments: u32) -> Result<Mesh> {
        self.upload(Shape::turned(profile, self.detail.segments(segments)))
    }

    /// A sphere with a radius of 1.
    fn ball(&self) -> Result<Mesh> {
        self.assets.meshes.mesh(&MeshData::sphere(1.0, self.detail.segments(26)))
    }

    /// Adds an object that stands still.
    fn place(&mut self, mesh: &Mesh, material: &Material, transform: Affine3A) {
        self.world.push((self.assets.meshes.spawn(mesh, material, transform), Transform(transform)));
    }

    /// Adds a backdrop or a floor, which has nothing to cast a shadow on.
    fn place_shadowless(&mut self, mesh: &Mesh, material: &Material) {
        let placement = Placement::new(Affine3A::IDENTITY).casts_shadow(false);
        self.world.push((self.assets.meshes.spawn(mesh, material, placement),));
    }
}

/// At `position`, turned about Y.
fn at(position: impl Into<Vec3>, turn: f32) -> Affine3A {
    Affine3A::from_translation(position.into()) * Affine3A::from_rotation_y(turn)
}

/// A point on the ground, with angles from +Z towards +X.
fn around(angle: f32, radius: f32) -> Vec3 {
    Vec3::new(angle.sin(), 0.0, angle.cos()) * radius
}

/// The angle that something turning at `speed` has reached. It stays exact however long the demo runs.
fn angle(clock: Clock, speed: f32) -> f32 {
    (clock.now * f64::from(speed) % std::f64::consts::TAU) as f32
}
