//! One small game, written four times: crates with badges are spawned, moved and despawned.
//!
//! This module has what does not depend on the ECS: the script, the assets and the renderer.

pub mod with_bevy;
pub mod with_hecs;
pub mod with_legion;
pub mod with_vectors;

use std::sync::mpsc::{self, Receiver, Sender};

use stagger_features::light::{Light, Lights};
use stagger_features::mesh::{Material, Mesh, MeshObject, MeshPacket, Meshes};
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::sprite::{Atlas, Region, Sprite, SpritePacket, Sprites};
use stagger_features::standard::{self, Settings};
use stagger_framework::glam::{Affine3A, Vec2, Vec3};
use stagger_framework::{Device, Format, Image, ImageDesc, Renderer, Result, Size, View, read_image};

/// What the simulation does to a crate. Crates are numbered in the order that they are spawned.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// Adds one here.
    Spawn(Vec3),
    /// Moves one here.
    Move(usize, Vec3),
    /// Removes one.
    Despawn(usize),
}

/// The events before each frame.
pub type Script<'a> = [&'a [Event]];

/// Plays a script with one of the ECSs.
pub type Play = fn(&Stage, &Script) -> Result;

/// Three crates; then the middle one is lifted, and the left one is removed.
pub const SCRIPT: &Script = &[
    &[Event::Spawn(Vec3::new(-2.0, 0.0, 0.0)), Event::Spawn(Vec3::ZERO), Event::Spawn(Vec3::new(2.0, 0.0, 0.0))],
    &[],
    &[Event::Move(1, Vec3::Y)],
    &[Event::Despawn(0)],
    &[],
];

/// Plays [`SCRIPT`], and returns the last frame's pixels.
pub fn render(device: &Device, size: Size, play: Play) -> Result<Vec<u8>> {
    let stage = Stage::new(device, size)?;
    play(&stage, SCRIPT)?;
    println!("transforms extracted in each frame: {:?}", stage.extracted());
    stage.pixels()
}

/// The camera of every frame.
pub fn camera() -> View {
    let view = View::perspective(0.7, 0.1).look_at(Vec3::new(0.0, 2.5, 6.0), Vec3::Y * 0.7);
    view.background([0.02, 0.03, 0.06, 1.0])
}

/// The badge over a crate.
pub fn badge(icon: Region, position: Vec3) -> Sprite {
    Sprite::billboard(icon, position + Vec3::Y, Vec2::splat(0.5)).nearest()
}

/// The game's assets and its screen.
pub struct Stage {
    device: Device,
    screen: Image,
    meshes: Meshes,
    sprites: Sprites,
    cube: Mesh,
    wood: Material,
    icons: Atlas,
    extracted: (Sender<usize>, Receiver<usize>),
}

impl Stage {
    /// Uploads the assets.
    pub fn new(device: &Device, size: Size) -> Result<Self> {
        let (meshes, sprites) = (Meshes::new(device), Sprites::new(device));
        let (green, white) = ([0, 255, 0, 255], [255; 4]);
        Ok(Self {
            device: device.clone(),
            screen: device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?,
            cube: meshes.mesh(&MeshData::cube(1.0))?,
            wood: meshes
                .material(&MaterialData::default().with_base_color([0.8, 0.3, 0.05, 1.0]).with_metallic(0.0))?,
            icons: sprites.atlas("icons", (2, 2), [green, white, white, green].as_flattened())?,
            meshes,
            sprites,
            extracted: mpsc::channel(),
        })
    }

    /// A crate, which is drawn until its handle is dropped.
    pub fn spawn_crate(&self, position: Vec3) -> MeshObject {
        self.meshes.spawn(&self.cube, &self.wood, Affine3A::from_translation(position))
    }

    /// The picture on a badge.
    pub fn icon(&self) -> Region {
        self.icons.whole()
    }

    /// A renderer for worlds of any type, given an extract job for each of the two features.
    pub fn renderer<W: Sync>(
        &self,
        mut extract_meshes: impl FnMut(&W, &mut MeshPacket) -> Result + Send + 'static,
        extract_sprites: impl FnMut(&W, &mut SpritePacket) -> Result + Send + 'static,
    ) -> Result<Renderer<W>> {
        let counts = self.extracted.0.clone();
        standard::builder(&self.device, Settings::default().with_post(PostSettings::only(ToneMapper::Clamp)))
            .feature(self.meshes.feature(), move |world, packet| {
                extract_meshes(world, packet).inspect(|()| _ = counts.send(packet.transform_count()))
            })
            .feature(self.sprites.feature(), extract_sprites)
            .feature(Lights::new(), |_, lights| {
                lights.push(Light::directional(Vec3::new(1.0, -2.0, -1.2), 3.0));
                Ok(())
            })
            .target(&self.screen)
            .build()
    }

    /// How many transforms each frame has extracted, since the last call.
    pub fn extracted(&self) -> Vec<usize> {
        self.extracted.1.try_iter().collect()
    }

    /// What is on the screen.
    pub fn pixels(&self) -> Result<Vec<u8>> {
        read_image(&self.device, &self.screen)
    }
}
