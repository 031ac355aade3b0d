//! A game that outlives its device, as after a driver update or a GPU reset.
//!
//! The game's state holds nothing of the device. All that does lives in one function, so recovering
//! is leaving that function and calling it again with a new device.

use stagger_features::mesh::Meshes;
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::standard::{self, Settings};
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::{Device, ErrorKind, Format, ImageDesc, Result, Size, View, read_image};

const TICKS: u32 = 8;
/// A device that keeps failing is given up on.
const RETRIES: u32 = 3;

struct Game {
    tick: u32,
}

/// Plays to the end on as many devices from `open` as that takes, and returns the last frame's pixels.
pub fn render(mut open: impl FnMut() -> Result<Device>, size: Size) -> Result<Vec<u8>> {
    let (mut game, mut retries) = (Game { tick: 0 }, 0);
    loop {
        match play(&mut game, &open()?, size) {
            Err(error) if error.kind() == ErrorKind::DeviceLost && retries < RETRIES => {
                eprintln!("tick {}: {error}; building a new renderer", game.tick);
                retries += 1;
            }
            outcome => return outcome,
        }
    }
}

fn play(game: &mut Game, device: &Device, size: Size) -> Result<Vec<u8>> {
    let screen = device.create_image("screen", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))?;
    let meshes = Meshes::new(device);
    let orange = meshes.material(&MaterialData::default().with_base_color([1.0, 0.3, 0.0, 1.0]).with_unlit(true))?;
    let player = meshes.spawn(&meshes.mesh(&MeshData::cube(1.0))?, &orange, Affine3A::IDENTITY);
    let settings = Settings::default().with_post(PostSettings::only(ToneMapper::Clamp));
    let mut renderer = standard::builder::<Game>(device, settings)
        .feature(meshes.feature(), move |game, packet| {
            packet.set_transform(&player, Affine3A::from_translation(Vec3::X * game.tick as f32 / TICKS as f32));
            Ok(())
        })
        .target(&screen)
        .build()?;

    loop {
        match renderer.render(game, &[View::perspective(0.8, 0.1).look_at(Vec3::new(0.0, 1.5, 4.0), Vec3::ZERO)]) {
            // Only one frame is lost. A game would free some memory here.
            Err(error) if error.kind() == ErrorKind::OutOfMemory => eprintln!("{error}"),
            outcome => outcome?,
        }
        if game.tick == TICKS {
            renderer.finish()?;
            return read_image(device, &screen);
        }
        game.tick += 1;
    }
}
