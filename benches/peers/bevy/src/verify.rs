//! Compares what Bevy draws with rays cast into the scene.

use std::path::Path;
use std::sync::mpsc;

use bevy::prelude::*;
use bevy::render::render_resource::PollType;
use bevy::render::renderer::RenderDevice;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use peer_common::scene::{self, Scene, TARGET_SIZE};
use peer_common::{Result, Workload};

use crate::game::{Game, camera_transform, transform};

/// Late enough that cubes or cameras left at frame 0 fail the check.
const FRAME: u32 = 60;
const PIXEL_STEP: usize = 12;

/// Checks that, in each view, a grid of pixels shows the material of the nearest cube.
pub fn verify(game: &mut Game, scene: &Scene, picture: Option<&Path>) -> Result {
    let [width, height] = TARGET_SIZE.map(|edge| edge as usize);
    let cubes: Vec<_> = (0..scene.objects())
        .map(|object| transform(scene.current_pose(object, FRAME)))
        .collect();
    game.simulate(FRAME);

    for view in 0..scene.views() {
        let pixels = capture(game, view)?;
        if let (0, Some(path)) = (view, picture) {
            let mut file = format!("P6 {width} {height} 255\n").into_bytes();
            file.extend(pixels.iter().flatten());
            std::fs::write(path, file).map_err(|error| format!("{}: {error}", path.display()))?;
        }
        let camera = camera_transform(scene, view, FRAME);
        let (mut covered, mut wrong) = (0, 0);
        for y in (0..height).step_by(PIXEL_STEP) {
            for x in (0..width).step_by(PIXEL_STEP) {
                let cube = nearest_cube(&cubes, camera.translation, camera.rotation * ray(x, y));
                let expected = cube.map(|object| scene.material(object));
                covered += usize::from(expected.is_some());
                wrong += usize::from(expected != material_shown(pixels[y * width + x]));
            }
        }
        // A ray and the rasteriser may disagree at an edge.
        if wrong * 50 > covered {
            return Err(format!("view {view}: {wrong} wrong pixels, {covered} on a cube").into());
        }
        println!("verified: view {view} has {wrong} wrong pixels, {covered} on a cube");
    }
    Ok(())
}

fn capture(game: &mut Game, view: usize) -> Result<Vec<[u8; 3]>> {
    let (sender, receiver) = mpsc::channel();
    let request = Screenshot::image(game.targets[view].clone());
    game.app
        .world_mut()
        .spawn(request)
        .observe(move |captured: On<ScreenshotCaptured>| {
            // The receiver is gone only if the wait below has already failed.
            let _ = sender.send(captured.image.data.clone());
        });
    for _ in 0..100 {
        game.render(FRAME)?;
        game.app
            .world()
            .resource::<RenderDevice>()
            .poll(PollType::wait_indefinitely())?;
        if let Ok(Some(bytes)) = receiver.try_recv() {
            return Ok(bytes
                .as_chunks()
                .0
                .iter()
                .map(|&[r, g, b, _]| [r, g, b])
                .collect());
        }
    }
    Err("Bevy delivered no screenshot".into())
}

/// The direction through the centre of a pixel, in the camera's space.
fn ray(x: usize, y: usize) -> Vec3 {
    let size = UVec2::from(TARGET_SIZE).as_vec2();
    let offset = (2.0 * (Vec2::new(x as f32, y as f32) + 0.5) - size) / size.y;
    let slope = offset * (scene::FOV_Y / 2.0).tan();
    Vec3::new(slope.x, -slope.y, -1.0).normalize()
}

fn nearest_cube(cubes: &[Transform], eye: Vec3, direction: Vec3) -> Option<usize> {
    let hits = cubes.iter().enumerate().filter_map(|(object, cube)| {
        let from_centre = eye - cube.translation;
        if from_centre.cross(direction).length_squared() > scene::CUBE_RADIUS.powi(2) {
            return None;
        }
        let to_local = cube.rotation.inverse();
        let (origin, direction) = (to_local * from_centre, to_local * direction);
        let [low, high] = [-0.5, 0.5].map(|side| (side * scene::CUBE_SIZE - origin) / direction);
        let (enter, leave) = (low.min(high).max_element(), low.max(high).min_element());
        (scene::NEAR < enter && enter <= leave).then_some((object, enter))
    });
    hits.min_by(|a, b| a.1.total_cmp(&b.1))
        .map(|(object, _)| object)
}

/// The material nearest in hue, or none for the black background.
fn material_shown([r, g, b]: [u8; 3]) -> Option<usize> {
    let hue = Color::srgb_u8(r, g, b)
        .to_linear()
        .to_vec3()
        .try_normalize()?;
    let likeness = |material| {
        Vec3::from_slice(&scene::material_color(material))
            .normalize()
            .dot(hue)
    };
    (0..scene::MATERIALS).max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))
}
