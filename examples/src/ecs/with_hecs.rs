//! The game in hecs, whose `ChangeTracker` compares each component with its last value.

use hecs::{ChangeTracker, Entity, World};
use stagger_features::mesh::MeshObject;
use stagger_features::sprite::Region;
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::{Error, Result};

use super::{Event, Script, Stage, badge, camera};

#[derive(Clone, PartialEq)]
struct Position(Vec3);

/// The tracker needs `&mut World` and extract has `&World`, so the simulation leaves a list for it.
#[derive(Default)]
struct Game {
    world: World,
    moved: Vec<(Entity, Vec3)>,
}

/// Plays the script.
pub fn play(stage: &Stage, script: &Script) -> Result {
    let mut renderer = stage.renderer::<Game>(
        |game, meshes| {
            for &(entity, position) in &game.moved {
                if let Ok(object) = game.world.get::<&MeshObject>(entity) {
                    meshes.set_transform(&object, Affine3A::from_translation(position));
                }
            }
            Ok(())
        },
        |game, sprites| {
            let mut badges = game.world.query::<(&Region, &Position)>();
            sprites.extend(badges.iter().map(|(icon, position)| badge(*icon, position.0)));
            Ok(())
        },
    )?;

    let (mut game, mut tracker, mut crates) = (Game::default(), ChangeTracker::<Position>::new(), Vec::new());
    for events in script {
        let Game { world, moved } = &mut game;
        for event in *events {
            match *event {
                Event::Spawn(at) => crates.push(world.spawn((Position(at), stage.spawn_crate(at), stage.icon()))),
                Event::Move(number, to) => world.get::<&mut Position>(crates[number]).map_err(Error::other)?.0 = to,
                // This drops the `MeshObject`, which is all that the renderer needs.
                Event::Despawn(number) => world.despawn(crates[number]).map_err(Error::other)?,
            }
        }
        let mut changes = tracker.track(world);
        moved.clear();
        // A new crate may have moved since it was spawned.
        moved.extend(changes.added().map(|(entity, position)| (entity, position.0)));
        moved.extend(changes.changed().map(|(entity, _, position)| (entity, position.0)));
        drop(changes);
        renderer.render(&game, &[camera()])?;
    }
    renderer.finish()
}
