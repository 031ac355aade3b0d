//! Cubes through the mesh feature and the standard forward graph.

use clap::value_parser;
use stagger_bench::{Bench, Figures, Game};
use stagger_features::light::{Light, Lights};
use stagger_features::mesh::{MeshObject, MeshPacket, Meshes};
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::standard::{self, Path, Settings};
use stagger_framework::glam::{Affine3A, Quat, Vec3};
use stagger_framework::{Device, Format, Image, ImageDesc, Renderer, RendererBuilder, Result, View};

use crate::HEAP;
use crate::scene::{self, Scene};

#[derive(clap::Args)]
pub struct Options {
    /// How many cubes
    #[arg(long, default_value_t = 100_000, value_parser = value_parser!(u32).range(..=10_000_000))]
    pub objects: u32,
    /// The share of them that moves in every frame, from 0 to 1
    #[arg(long, default_value_t = 1.0, value_parser = share)]
    pub moving: f64,
    /// How many cameras
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u32).range(1..=64))]
    pub views: u32,
    /// Give each cube a mesh of its own, so that none can be instanced
    #[arg(long)]
    pub unique: bool,
    /// Keep and send full matrices, instead of rotations and translations
    #[arg(long)]
    pub matrices: bool,
    /// Worker threads; 0 is one for each core
    #[arg(long, default_value_t = 0, value_parser = value_parser!(u32).range(..=256))]
    pub threads: u32,
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it must be a number from 0 to 1")
}

/// The game's side: a component array of objects, one of transforms, and the list of what changed.
pub struct World {
    pub scene: Scene,
    objects: Vec<MeshObject>,
    poses: Vec<(Quat, Vec3)>,
    /// Empty unless the game keeps matrices.
    matrices: Vec<Affine3A>,
}

fn pose(scene: &Scene, object: usize, frame: u32) -> (Quat, Vec3) {
    let pose = scene.pose(object, frame);
    (Quat::from_array(pose.rotation), pose.translation.into())
}

fn matrix((rotation, translation): (Quat, Vec3)) -> Affine3A {
    Affine3A::from_rotation_translation(rotation, translation)
}

impl World {
    pub fn step(&mut self, frame: u32) {
        for &object in self.scene.moving() {
            let pose = pose(&self.scene, object, frame);
            match self.matrices.get_mut(object) {
                Some(held) => *held = matrix(pose),
                None => self.poses[object] = pose,
            }
        }
    }

    fn extract(&self, packet: &mut MeshPacket) {
        let (moving, objects) = (self.scene.moving().iter(), &self.objects);
        if self.matrices.is_empty() {
            moving.for_each(|&object| {
                packet.set_rotation_translation(&objects[object], self.poses[object].0, self.poses[object].1)
            });
        } else {
            moving.for_each(|&object| packet.set_transform(&objects[object], self.matrices[object]));
        }
    }
}

/// As the peers are set up: no prepass, shadows, anti-aliasing or effects.
pub fn forward<W: Sync>(device: &Device) -> RendererBuilder<W> {
    let settings = Settings::default()
        .with_path(Path::Forward)
        .with_prepass(false)
        .with_post(PostSettings::only(ToneMapper::Clamp));
    standard::builder(device, settings)
}

pub fn targets(device: &Device, scene: &Scene) -> Result<Vec<Image>> {
    let [width, height] = scene::TARGET_SIZE;
    (0..scene.views())
        .map(|_| device.create_image("target", &ImageDesc::new((width, height), Format::R8G8B8A8_SRGB)))
        .collect()
}

pub fn cameras(scene: &Scene, targets: &[Image], frame: u32) -> impl Iterator<Item = View> {
    let camera = move |(view, target)| {
        View::perspective(scene::FOV_Y, scene::NEAR).look_at(scene.eye(view, frame).into(), Vec3::ZERO).target(target)
    };
    targets.iter().enumerate().map(camera)
}

pub fn build(device: &Device, options: &Options, serial: bool) -> Result<(Renderer<World>, World)> {
    let (scene, meshes) =
        (Scene::new(options.objects as usize, options.moving, options.views as usize), Meshes::new(device));
    let material = |index| meshes.material(&MaterialData::default().with_base_color(scene::material_color(index)));
    let materials = (0..scene::MATERIALS).map(material).collect::<Result<Vec<_>>>()?;
    let data = MeshData::cube(scene::CUBE_SIZE);
    let shared = meshes.mesh(&data)?;
    let poses: Vec<_> = (0..scene.objects()).map(|object| pose(&scene, object, 0)).collect();
    let matrices = if options.matrices { poses.iter().copied().map(matrix).collect() } else { Vec::new() };
    let mut objects = Vec::with_capacity(scene.objects());
    for (object, pose) in poses.iter().enumerate() {
        let own = options.unique.then(|| meshes.mesh(&data)).transpose()?;
        objects.push(meshes.spawn(own.as_ref().unwrap_or(&shared), &materials[scene.material(object)], matrix(*pose)));
    }
    let renderer = forward(device)
        .threads(options.threads as usize)
        .serial(serial)
        .feature(meshes.feature(), |world: &World, packet| {
            world.extract(packet);
            Ok(())
        })
        .feature(Lights::new(), |_, packet| {
            packet.push(Light::directional(scene::LIGHT_DIRECTION.into(), 3.0));
            Ok(())
        })
        .build()?;
    Ok((renderer, World { scene, objects, poses, matrices }))
}

pub fn run(bench: &Bench, options: &Options) -> Result<Figures> {
    let device = bench.device()?;
    let before = HEAP.live_bytes();
    let (renderer, world) = build(&device, options, false)?;
    let targets = targets(&device, &world.scene)?;
    // The game's own scene and transforms. The handles count as Stagger's.
    let game_bytes = size_of_val(world.poses.as_slice()) + size_of_val(world.matrices.as_slice()) + world.scene.bytes();
    let mut game = Game::new(renderer, world, |world: &mut World, views: &mut Vec<View>, frame| {
        world.step(frame);
        views.extend(cameras(&world.scene, &targets, frame));
    });
    let mut figures = bench.measure(&mut game)?;
    if options.objects > 0 {
        let ours = figures.get("host_bytes")? - before as f64 - game_bytes as f64;
        figures.set("host_bytes_per_object", ours / f64::from(options.objects));
    }
    figures.set("device_bytes", device.allocated_bytes() as f64);
    Ok(figures)
}

#[cfg(test)]
mod tests {
    use stagger_framework::read_image;
    use stagger_testkit::{Driver, TestDevice};

    use super::*;

    #[test]
    fn the_cubes_that_the_scene_sees_are_culled_batched_and_drawn_where_they_have_moved() {
        let device = TestDevice::new(Driver::SwiftShader);
        let options = Options { objects: 400, moving: 1.0, views: 1, unique: false, matrices: false, threads: 1 };
        let (mut renderer, mut world) = build(&device, &options, true).unwrap();
        let targets = targets(&device, &world.scene).unwrap();
        let views: Vec<_> = cameras(&world.scene, &targets, 0).collect();
        let pictures = [0, 40].map(|frame| {
            world.step(frame);
            renderer.render(&world, &views).unwrap();
            let seen = (0..400).filter(|object| world.scene.sees(0, 0, world.scene.pose(*object, frame).translation));
            assert_eq!(renderer.stats().visible, seen.count() as u64);
            read_image::<[u8; 4]>(&device, &targets[0]).unwrap()
        });
        let draws = renderer.stats().graph.commands.draws as usize;
        assert!((scene::MATERIALS..scene::MATERIALS + 4).contains(&draws), "{draws}");
        let changed = pictures[0].iter().zip(&pictures[1]).filter(|(before, after)| before != after).count();
        assert!(changed > pictures[0].len() / 10, "{changed}");

        let (mut renderer, mut world) = build(&device, &Options { matrices: true, ..options }, true).unwrap();
        world.step(40);
        renderer.render(&world, &views).unwrap();
        let by_matrix = read_image::<[u8; 4]>(&device, &targets[0]).unwrap();
        let differing =
            pictures[1].iter().zip(&by_matrix).filter(|(a, b)| (0..3).any(|c| a[c].abs_diff(b[c]) > 1)).count();
        assert!(differing < 50, "only rounding at edges sets the two forms apart, not {differing} pixels");
    }
}
