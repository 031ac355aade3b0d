//! The game in bevy_ecs, whose `Changed` filter knows which entities were written.

use bevy_ecs::prelude::{Changed, Component, Query, World};
use bevy_ecs::system::SystemState;
use stagger_features::mesh::MeshObject;
use stagger_features::sprite::Region;
use stagger_framework::glam::{Affine3A, Vec3};
use stagger_framework::{Error, Result};

use super::{Event, Script, Stage, badge, camera};

#[derive(Component)]
struct Position(Vec3);

#[derive(Component)]
struct Body(MeshObject);

#[derive(Component)]
struct Icon(Region);

/// Plays the script.
pub fn play(stage: &Stage, script: &Script) -> Result {
    let (mut world, mut crates) = (World::new(), Vec::new());
    // A `SystemState` reads through `&World`, and remembers when it last did.
    let mut moved = SystemState::<Query<(&Body, &Position), Changed<Position>>>::new(&mut world);
    let mut badges = world.query::<(&Icon, &Position)>();
    let mut renderer = stage.renderer::<World>(
        move |world, meshes| {
            for (body, position) in &moved.get(world).map_err(Error::other)? {
                meshes.set_transform(&body.0, Affine3A::from_translation(position.0));
            }
            Ok(())
        },
        move |world, sprites| {
            sprites.extend(badges.iter(world).map(|(icon, position)| badge(icon.0, position.0)));
            Ok(())
        },
    )?;

    for events in script {
        for event in *events {
            match *event {
                Event::Spawn(at) => {
                    crates.push(world.spawn((Position(at), Body(stage.spawn_crate(at)), Icon(stage.icon()))).id());
                }
                Event::Move(number, to) => {
                    if let Some(mut position) = world.get_mut::<Position>(crates[number]) {
                        position.0 = to;
                    }
                }
                // This drops the `MeshObject`, which is all that the renderer needs.
                Event::Despawn(number) => _ = world.despawn(crates[number]),
            }
        }
        renderer.render(&world, &[camera()])?;
    }
    renderer.finish()
}
