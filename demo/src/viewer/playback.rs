//! Which animations play.

use std::collections::HashSet;
use std::mem::discriminant;

use glam::Vec3;
use legion::{Entity, IntoQuery, World};
use stagger_features::mesh::ModelInstance;
use stagger_features::model::{Model, Pose};
use stagger_framework::Result;

use super::{choose, extent};
use crate::game::Systems;

/// The moments of an animation at which the model is measured.
const SAMPLES: u32 = 16;
/// The vertices to measure, over all of those moments.
const VERTEX_BUDGET: usize = 1_000_000;

/// Animations that loop side by side, each with its duration.
pub struct Playback(Vec<(usize, f32)>);

impl Playback {
    pub fn new(model: &Model, wanted: Option<&str>) -> Result<Self> {
        let animations = model.animations();
        let chosen = match wanted {
            None => compatible(model),
            Some("all") => (0..animations.len()).collect(),
            Some("none") => Vec::new(),
            Some(wanted) => vec![choose("animation", wanted, animations.iter().map(|each| each.name.as_str()))?],
        };
        Ok(Self(chosen.into_iter().map(|index| (index, animations[index].duration())).collect()))
    }

    /// Points that enclose the scene, throughout its animations.
    pub fn reach(&self, model: &Model, scene: usize, start: f64) -> Result<Vec<Vec3>> {
        let longest = self.0.iter().fold(0.0, |longest, (_, duration)| f64::from(*duration).max(longest));
        let samples = if self.0.is_empty() { 0 } else { SAMPLES };
        let (mut pose, mut points) = (Pose::new(model), Vec::new());
        for time in (0..samples).map(|sample| longest * f64::from(sample) / f64::from(SAMPLES)).chain([start]) {
            self.pose(&mut pose, time)?;
            extent::add_points(&pose, scene, VERTEX_BUDGET / (samples as usize + 1), &mut points);
        }
        Ok(points)
    }

    /// A model that stands still gets no playback, so it is never written to or extracted again.
    pub fn start(self, instance: ModelInstance, world: &mut World, systems: &mut Systems) -> Entity {
        if self.0.is_empty() {
            return world.push((instance,));
        }
        let mut playing = <(&mut ModelInstance, &Self)>::query();
        systems.add(move |world, clock| {
            playing.iter_mut(world).try_for_each(|(instance, playback)| playback.pose(instance.pose_mut(), clock.now))
        });
        world.push((instance, self))
    }

    fn pose(&self, pose: &mut Pose, time: f64) -> Result {
        let looped = |duration: f32| if duration > 0.0 { (time % f64::from(duration)) as f32 } else { 0.0 };
        Ok(pose.sample_many(self.0.iter().map(|&(index, duration)| (index, looped(duration))))?)
    }
}

/// The first animation, and each later one that drives nothing already driven: all of a file with
/// one for each object, but only one of a character's clips.
fn compatible(model: &Model) -> Vec<usize> {
    let (mut driven, mut chosen) = (HashSet::new(), Vec::new());
    for (index, animation) in model.animations().iter().enumerate() {
        let targets = animation.channels.iter().map(|channel| (channel.node(), discriminant(&channel.property())));
        if !targets.clone().any(|target| driven.contains(&target)) {
            driven.extend(targets);
            chosen.push(index);
        }
    }
    chosen
}
