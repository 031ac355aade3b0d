//! A stage with meshes and lights, which shows the scene as it is before post effects.

use glam::{Affine3A, Vec3};
use stagger_features::light::{Light, Lights, Sky};
use stagger_features::mesh::{MeshObject, Meshes};
use stagger_features::model::{MaterialData, MeshData};
use stagger_features::standard::{self, Scene, Settings};
use stagger_framework::{Device, Frame, FrameStats, Graph, Rect, Renderer, Result, View};
use stagger_testkit::on_each_driver;

use super::{PATHS, Shot, Stage, device, plain};

#[derive(Default)]
pub struct World {
    pub lights: Vec<Light>,
    pub sky: Option<Sky>,
}

/// What a shot holds. Colour and motion are unclamped, so a NaN shows, and are not scaled up.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    Color,
    Motion,
    Target,
}

pub struct Rig {
    pub world: World,
    stage: Stage<World>,
    meshes: Meshes,
    objects: Vec<MeshObject>,
}

impl Rig {
    pub fn new(device: &Device, size: (u32, u32), settings: Settings) -> Self {
        Self::showing(device, size, settings, Shown::Color)
    }

    pub fn showing(device: &Device, size: (u32, u32), settings: Settings, shown: Shown) -> Self {
        let meshes = Meshes::new(device);
        let extract = |world: &World, packet: &mut stagger_features::light::LightPacket| {
            packet.extend(world.lights.iter().copied());
            world.sky.iter().for_each(|sky| packet.set_sky(sky));
            Ok(())
        };
        let stage = Stage::new(device, size, settings, |builder| {
            let builder = builder.feature(meshes.feature(), |_, _| Ok(())).feature(Lights::new(), extract);
            builder.graph(move |graph, frame| show(graph, frame, shown))
        });
        Self { world: World::default(), stage, meshes, objects: Vec::new() }
    }

    pub fn add(&mut self, mesh: MeshData, material: MaterialData, transform: Affine3A) {
        let (mesh, material) = (self.meshes.mesh(&mesh).unwrap(), self.meshes.material(&material).unwrap());
        self.objects.push(self.meshes.spawn(&mesh, &material, transform));
    }

    pub fn clear(&mut self) {
        self.objects.clear();
    }

    pub fn renderer(&mut self) -> &mut Renderer<World> {
        &mut self.stage.renderer
    }

    pub fn stats(&self) -> &FrameStats {
        self.stage.renderer.stats()
    }

    pub fn shoot(&mut self, camera: &Camera) -> Shot {
        self.shoot_views(&[camera.view()])
    }

    pub fn shoot_views(&mut self, views: &[View]) -> Shot {
        self.stage.shoot(&self.world, views)
    }

    pub fn try_render(&mut self, camera: &Camera) -> Result {
        self.stage.renderer.render(&self.world, &[camera.view()]).and_then(|()| self.stage.renderer.flush())
    }
}

fn show(graph: &mut Graph, frame: &Frame, shown: Shown) -> Result {
    standard::graph(graph, frame)?;
    for view in frame.cameras().filter(|_| shown != Shown::Target) {
        let target = graph.output_of(frame, view)?;
        let scene: Scene = *graph.view_blackboard(view).get()?;
        let mut target = target.with_area(Rect::new(target.area().x, target.area().y, view.rendered_size()));
        graph.transfer("show").blit(if shown == Shown::Color { &scene.color } else { &scene.motion }, &mut target);
    }
    Ok(())
}

/// Runs `test` on a new rig for each driver and path.
pub fn on_each_path(size: (u32, u32), test: impl Fn(&mut Rig)) {
    on_each_driver(|driver| {
        let device = device(driver);
        for path in PATHS {
            println!("{path:?}");
            test(&mut Rig::new(&device, size, plain(path)));
        }
    });
}

pub fn material(color: [f32; 3], metallic: f32, roughness: f32) -> MaterialData {
    let data = MaterialData::default().with_base_color(Vec3::from(color).extend(1.0));
    data.with_metallic(metallic).with_roughness(roughness)
}

pub fn matte() -> MaterialData {
    material([1.0; 3], 0.0, 1.0)
}

/// Within this share of the expected value, and a little more for those near zero.
#[track_caller]
pub fn assert_near(found: Vec3, expected: Vec3, share: f32, what: &str) {
    assert!((found - expected).abs().cmple(expected * share + 0.002).all(), "{what}: {found}, not {expected}");
}

/// A view whose rays the CPU can follow.
pub struct Camera {
    eye: Vec3,
    target: Vec3,
    orthographic_height: Option<f32>,
}

impl Camera {
    const FOV: f32 = 0.8;

    pub fn perspective(eye: Vec3, target: Vec3) -> Self {
        Self { eye, target, orthographic_height: None }
    }

    pub fn orthographic(eye: Vec3, target: Vec3, height: f32) -> Self {
        Self { eye, target, orthographic_height: Some(height) }
    }

    pub fn view(&self) -> View {
        let view = match self.orthographic_height {
            Some(height) => View::orthographic(height, 0.0, 30.0),
            None => View::perspective(Self::FOV, self.eye.distance(self.target) / 100.0),
        };
        view.look_at(self.eye, self.target)
    }

    /// Each pixel's colour, where its ray meets the plane Y = 0, and the direction back along that ray.
    pub fn floor_points(&self, shot: &Shot) -> impl Iterator<Item = (Vec3, Vec3, Vec3)> + use<> {
        let (eye, orthographic_height) = (self.eye, self.orthographic_height);
        let forward = (self.target - eye).normalize();
        let right = forward.cross(Vec3::Y).normalize_or(Vec3::X);
        let (width, height) = (shot.width, shot.pixels.len() as u32 / shot.width);
        (0..).zip(shot.pixels.clone()).map(move |(index, pixel)| {
            let offset = |place: u32, side: u32| (place as f32 + 0.5 - side as f32 / 2.0) / height as f32;
            let across = right * offset(index % width, width) + forward.cross(right) * offset(index / width, height);
            let (origin, ray) = match orthographic_height {
                Some(height) => (eye + across * height, forward),
                None => (eye, (forward + across * 2.0 * (Self::FOV / 2.0).tan()).normalize()),
            };
            (pixel.truncate(), origin - ray * (origin.y / ray.y), -ray)
        })
    }
}
