//! The game's state in legion, and how it reaches the renderer.
//!
//! The features' handles are components: [`MeshObject`](stagger_features::mesh::MeshObject) and
//! [`Cloth`](stagger_features::cloth::Cloth), each beside a [`Transform`], and
//! [`ModelInstance`](stagger_features::mesh::ModelInstance). Removing the entity despawns the object.
//! Lights, sprites, the sky and the wind are components too.

mod extract;

use glam::Affine3A;
use legion::World;
use stagger_features::cloth::Cloths;
use stagger_features::mesh::Meshes;
use stagger_features::sprite::Sprites;
use stagger_framework::{Device, Result};

/// Where a mesh or a cloth is.
#[derive(Clone, Copy, Debug)]
pub struct Transform(pub Affine3A);

/// The collections that objects are spawned from.
#[derive(Clone)]
pub struct Assets {
    /// What they are uploaded to.
    pub device: Device,
    /// Meshes, materials and models.
    pub meshes: Meshes,
    /// Atlases.
    pub sprites: Sprites,
    /// Cloths.
    pub cloths: Cloths,
}

/// Times in seconds.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub now: f64,
    pub step: f32,
}

/// Keeps its query from frame to frame, so that running it allocates nothing.
type System = Box<dyn FnMut(&mut World, Clock) -> Result>;

/// All that the game knows. Extract jobs read it.
pub struct Game {
    /// The entities.
    pub world: World,
    pub(crate) clock: Clock,
}

/// What moves the game on.
#[derive(Default)]
pub(crate) struct Systems(Vec<System>);

impl Assets {
    pub(crate) fn new(device: &Device) -> Self {
        let device = device.clone();
        Self { meshes: Meshes::new(&device), sprites: Sprites::new(&device), cloths: Cloths::new(&device), device }
    }
}

impl Systems {
    pub fn add(&mut self, system: impl FnMut(&mut World, Clock) -> Result + 'static) {
        self.0.push(Box::new(system));
    }

    pub fn run(&mut self, game: &mut Game) -> Result {
        self.0.iter_mut().try_for_each(|system| system(&mut game.world, game.clock))
    }
}
