//! The game in legion, whose `maybe_changed` filter skips archetypes that were not written.

use legion::{IntoQuery, World, maybe_changed};
use stagger_features::mesh::MeshObject;
use stagger_features::sprite::Region;
use stagger_framework::Result;
use stagger_framework::glam::{Affine3A, Vec3};

use super::{Event, Script, Stage, badge, camera};

struct Position(Vec3);

/// Plays the script.
pub fn play(stage: &Stage, script: &Script) -> Result {
    // The query remembers what it has seen, so the extract job keeps it.
    let mut moved = <(&MeshObject, &Position)>::query().filter(maybe_changed::<Position>());
    let mut badges = <(&Region, &Position)>::query();
    let mut renderer = stage.renderer::<World>(
        move |world, meshes| {
            for (object, position) in moved.iter(world) {
                meshes.set_transform(object, Affine3A::from_translation(position.0));
            }
            Ok(())
        },
        move |world, sprites| {
            sprites.extend(badges.iter(world).map(|(icon, position)| badge(*icon, position.0)));
            Ok(())
        },
    )?;

    let (mut world, mut crates) = (World::default(), Vec::new());
    for events in script {
        for event in *events {
            match *event {
                Event::Spawn(at) => crates.push(world.push((Position(at), stage.spawn_crate(at), stage.icon()))),
                Event::Move(number, to) => {
                    if let Ok(position) = <&mut Position>::query().get_mut(&mut world, crates[number]) {
                        position.0 = to;
                    }
                }
                // This drops the `MeshObject`, which is all that the renderer needs.
                Event::Despawn(number) => _ = world.remove(crates[number]),
            }
        }
        renderer.render(&world, &[camera()])?;
    }
    renderer.finish()
}
