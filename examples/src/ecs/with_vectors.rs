//! The game with no ECS: a vector of crates, and a list of those that have moved.

use stagger_features::mesh::MeshObject;
use stagger_features::sprite::Region;
use stagger_framework::Result;
use stagger_framework::glam::{Affine3A, Vec3};

use super::{Event, Script, Stage, badge, camera};

struct Crate {
    position: Vec3,
    object: MeshObject,
    icon: Region,
}

#[derive(Default)]
struct World {
    crates: Vec<Option<Crate>>,
    moved: Vec<usize>,
}

/// Plays the script.
pub fn play(stage: &Stage, script: &Script) -> Result {
    let mut renderer = stage.renderer::<World>(
        |world, meshes| {
            for moved in world.moved.iter().filter_map(|number| world.crates[*number].as_ref()) {
                meshes.set_transform(&moved.object, Affine3A::from_translation(moved.position));
            }
            Ok(())
        },
        |world, sprites| {
            sprites.extend(world.crates.iter().flatten().map(|each| badge(each.icon, each.position)));
            Ok(())
        },
    )?;

    let mut world = World::default();
    for events in script {
        for event in *events {
            match *event {
                Event::Spawn(position) => {
                    world.crates.push(Some(Crate {
                        position,
                        object: stage.spawn_crate(position),
                        icon: stage.icon(),
                    }));
                }
                Event::Move(number, to) => {
                    if let Some(moved) = &mut world.crates[number] {
                        moved.position = to;
                        world.moved.push(number);
                    }
                }
                // This drops the `MeshObject`, which is all that the renderer needs.
                Event::Despawn(number) => world.crates[number] = None,
            }
        }
        renderer.render(&world, &[camera()])?;
        world.moved.clear();
    }
    renderer.finish()
}
