//! Transparent billboards, all extracted, culled and sorted by depth in every frame.

use stagger_bench::{Bench, Figures, Game};
use stagger_features::sprite::{Sprite, Sprites};
use stagger_framework::glam::{Vec2, Vec3};
use stagger_framework::{Result, View};

use super::frame::{cameras, forward, targets};
use crate::scene::{self, Scene};

pub fn run(bench: &Bench, objects: usize) -> Result<Figures> {
    let device = bench.device()?;
    let (scene, sprites) = (Scene::new(objects, 1.0, 1), Sprites::new(&device));
    let targets = targets(&device, &scene)?;
    let atlas = sprites.atlas("white", (1, 1), &[255, 255, 255, 128])?;
    let region = atlas.whole();
    let renderer = forward(&device)
        .threads(1)
        .feature(sprites.feature(), move |world: &Vec<(Vec3, [f32; 4])>, packet| {
            world
                .iter()
                .for_each(|(position, tint)| packet.push(Sprite::billboard(region, *position, Vec2::ONE).tint(*tint)));
            Ok(())
        })
        .build()?;
    let world = (0..objects).map(|object| (Vec3::ZERO, scene::material_color(scene.material(object)))).collect();
    bench.measure(&mut Game::new(renderer, world, |world: &mut Vec<(Vec3, _)>, views: &mut Vec<View>, frame| {
        world
            .iter_mut()
            .enumerate()
            .for_each(|(object, (position, _))| *position = scene.pose(object, frame).translation.into());
        views.extend(cameras(&scene, &targets, frame));
    }))
}
