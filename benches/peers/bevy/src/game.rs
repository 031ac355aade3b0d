//! A headless Bevy app that holds the scene, stepped one frame at a time.

use std::any::TypeId;

use bevy::app::{TaskPoolOptions, TerminalCtrlCHandlerPlugin};
use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::camera::visibility::{NoCpuCulling, VisibleEntities};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::light::cluster::{ClusterConfig, GlobalClusterSettings};
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{
    CachedPipelineState, Extent3d, PipelineCache, TextureDimension, TextureFormat, TextureUsages,
};
use bevy::render::settings::{Backends, InstanceFlags, WgpuSettings};
use bevy::render::view::NoIndirectDrawing;
use bevy::render::{RenderApp, RenderPlugin};
use bevy::window::ExitCondition;
use peer_common::scene::{self, Pose, Scene};
use peer_common::{Result, Workload};

use crate::Settings;

pub struct Game<'a> {
    pub app: App,
    pub targets: Vec<Handle<Image>>,
    scene: &'a Scene,
    cubes: Vec<Entity>,
    cameras: Vec<Entity>,
    no_cpu_culling: bool,
}

impl<'a> Game<'a> {
    /// Returns once every pipeline is compiled.
    pub fn new(scene: &'a Scene, settings: &Settings) -> Result<Self> {
        let mut app = app(settings);
        let world = app.world_mut();
        let cubes = spawn_cubes(world, scene, settings);
        let (cameras, targets) = (0..scene.views())
            .map(|view| spawn_camera(world, scene, view, settings))
            .unzip();
        world.spawn((
            DirectionalLight {
                illuminance: 2000.0,
                shadow_maps_enabled: false,
                ..default()
            },
            Transform::default().looking_to(Vec3::from(scene::LIGHT_DIRECTION), Vec3::Y),
        ));
        let mut game = Self {
            app,
            targets,
            scene,
            cubes,
            cameras,
            no_cpu_culling: settings.no_cpu_culling,
        };
        game.wait_for_pipelines()?;
        Ok(game)
    }

    /// Bevy skips the draws of a pipeline that is not ready, which would make a frame too cheap.
    fn wait_for_pipelines(&mut self) -> Result {
        let (mut quiet_frames, mut known) = (0, 0);
        for _ in 0..1000 {
            self.render(0)?;
            let cache = self
                .app
                .sub_app(RenderApp)
                .world()
                .resource::<PipelineCache>();
            let count = cache.pipelines().count();
            let ready = cache
                .pipelines()
                .all(|pipeline| matches!(pipeline.state, CachedPipelineState::Ok(_)));
            let quiet = ready && count > 0 && count == known;
            (quiet_frames, known) = (if quiet { quiet_frames + 1 } else { 0 }, count);
            if quiet_frames == 5 {
                return Ok(());
            }
        }
        Err("Bevy's pipelines are not ready after 1000 frames".into())
    }

    fn place(&mut self, entity: Entity, transform: Transform) {
        let place = self.app.world_mut().get_mut::<Transform>(entity);
        *place.expect("nothing is despawned") = transform;
    }
}

impl Workload for Game<'_> {
    fn simulate(&mut self, frame: u32) {
        for &object in self.scene.moving() {
            self.place(
                self.cubes[object],
                transform(self.scene.pose(object, frame)),
            );
        }
        for view in 0..self.cameras.len() {
            self.place(
                self.cameras[view],
                camera_transform(self.scene, view, frame),
            );
        }
    }

    fn render(&mut self, _frame: u32) -> Result {
        self.app.update();
        match self.app.should_exit() {
            Some(_) => Err("Bevy stopped after a rendering error".into()),
            None => Ok(()),
        }
    }

    fn visible(&self) -> usize {
        if self.no_cpu_culling {
            return self.cubes.len() * self.cameras.len();
        }
        let lists = self.cameras.iter();
        lists
            .filter_map(|&camera| self.app.world().get::<VisibleEntities>(camera))
            .map(|list| list.len(TypeId::of::<Mesh3d>()))
            .sum()
    }
}

fn app(settings: &Settings) -> App {
    let mut task_pool_options = TaskPoolOptions::default();
    task_pool_options.compute.min_threads = settings.threads;
    task_pool_options.compute.max_threads = settings.threads;
    let wgpu = WgpuSettings {
        backends: Some(Backends::VULKAN),
        instance_flags: InstanceFlags::DISCARD_HAL_LABELS,
        ..default()
    };
    let plugins = DefaultPlugins
        .set(TaskPoolPlugin { task_pool_options })
        .set(LogPlugin {
            level: Level::WARN,
            filter: String::new(),
            ..default()
        })
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .set(RenderPlugin {
            render_creation: wgpu.into(),
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .disable::<TerminalCtrlCHandlerPlugin>()
        // A render thread moves CPU time but saves none, and it takes the pipeline cache away.
        .disable::<PipelinedRenderingPlugin>();

    let mut app = App::new();
    app.add_plugins(plugins)
        .insert_resource(ClearColor(Color::BLACK));
    app.finish();
    app.cleanup();
    // GPU clustering sizes its buffers from a read-back, which is garbage when nothing executes.
    app.world_mut()
        .resource_mut::<GlobalClusterSettings>()
        .gpu_clustering = None;
    if settings.serial_schedules {
        for sub_app in app.sub_apps_mut().iter_mut() {
            for (_, schedule) in sub_app.world_mut().resource_mut::<Schedules>().iter_mut() {
                schedule.set_executor(SingleThreadedExecutor::new());
            }
        }
    }
    app
}

fn spawn_cubes(world: &mut World, scene: &Scene, settings: &Settings) -> Vec<Entity> {
    let mesh: Handle<Mesh> = world.add_asset(Cuboid::from_length(scene::CUBE_SIZE));
    let materials: [Handle<StandardMaterial>; scene::MATERIALS] = std::array::from_fn(|index| {
        world.add_asset(StandardMaterial {
            base_color: LinearRgba::from_f32_array(scene::material_color(index)).into(),
            // With no highlight, a pixel's hue tells its material.
            reflectance: 0.0,
            ..default()
        })
    });
    let spawn = |object| {
        let mut cube = world.spawn((
            Mesh3d(mesh.clone()),
            MeshMaterial3d(materials[scene.material(object)].clone()),
            transform(scene.pose(object, 0)),
        ));
        if settings.no_cpu_culling {
            cube.insert(NoCpuCulling);
        }
        cube.id()
    };
    (0..scene.objects()).map(spawn).collect()
}

fn spawn_camera(
    world: &mut World,
    scene: &Scene,
    view: usize,
    settings: &Settings,
) -> (Entity, Handle<Image>) {
    let [width, height] = scene::TARGET_SIZE;
    let mut image = Image::new_uninit(
        Extent3d {
            width,
            height,
            depth_or_array_layers: 1,
        },
        TextureDimension::D2,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::RENDER_WORLD,
    );
    image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    let target: Handle<Image> = world.add_asset(image);
    let mut camera = world.spawn((
        Camera3d::default(),
        Camera {
            order: view as isize,
            ..default()
        },
        RenderTarget::from(target.clone()),
        Projection::Perspective(PerspectiveProjection {
            fov: scene::FOV_Y,
            near: scene::NEAR,
            far: scene.far(),
            ..default()
        }),
        camera_transform(scene, view, 0),
        Msaa::Off,
        Tonemapping::None,
        DebandDither::Disabled,
        ClusterConfig::Single,
    ));
    if settings.no_cpu_culling {
        camera.insert(NoCpuCulling);
    }
    if settings.no_indirect_drawing {
        camera.insert(NoIndirectDrawing);
    }
    (camera.id(), target)
}

pub fn transform(pose: Pose) -> Transform {
    Transform::from_translation(pose.translation.into())
        .with_rotation(Quat::from_array(pose.rotation))
}

pub fn camera_transform(scene: &Scene, view: usize, frame: u32) -> Transform {
    Transform::from_translation(scene.eye(view, frame).into()).looking_at(Vec3::ZERO, Vec3::Y)
}
