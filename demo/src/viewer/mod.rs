//! The glTF viewer.

mod extent;
mod framing;
mod lighting;
mod playback;

use std::path::{Path, PathBuf};

use glam::{Affine3A, Vec3};
use legion::{Entity, EntityStore, World};
use stagger_features::light::Sky;
use stagger_features::mesh::{ModelAsset, ModelInstance, ModelLoading};
use stagger_features::model::{Loader, Model};
use stagger_framework::{Error, Result, View};

use self::framing::Framing;
use self::playback::Playback;
use crate::Options;
use crate::game::{Assets, Systems};
use crate::orbit::Orbit;

/// Bloom hazes the whole picture, so there is much of it only where something emits more than white.
const FAINT_BLOOM: f32 = 0.01;
const GLOWING_BLOOM: f32 = 0.15;

pub struct Viewer {
    file: PathBuf,
    options: Options,
    loading: Option<ModelLoading>,
    shown: Option<Shown>,
}

struct Shown {
    model: Entity,
    framing: Framing,
    glows: bool,
    /// Which of the instance's cameras to look through, and its node.
    camera: Option<(usize, usize)>,
}

impl Viewer {
    /// The camera while the model loads.
    pub const WAITING: Orbit = Orbit { eye: Vec3::Z, target: Vec3::ZERO, fov_y: framing::FOV_Y, extent: 1.0 };

    pub fn open(assets: &Assets, file: &Path, options: &Options) -> Self {
        let loading = Some(assets.meshes.load(&Loader::new(), file));
        Self { file: file.into(), options: options.clone(), loading, shown: None }
    }

    pub fn sky() -> Sky {
        lighting::studio_sky()
    }

    pub fn bloom(&self) -> f32 {
        if self.shown.as_ref().is_some_and(|shown| shown.glows) { GLOWING_BLOOM } else { FAINT_BLOOM }
    }

    pub fn progress(&self) -> Option<f32> {
        self.loading.as_ref().map(ModelLoading::progress)
    }

    /// Puts the model in the world once it has loaded, and then returns the camera that frames it.
    pub fn receive(
        &mut self,
        wait: bool,
        assets: &Assets,
        world: &mut World,
        systems: &mut Systems,
    ) -> Result<Option<Orbit>> {
        let Some(loading) = self.loading.take_if(|loading| wait || loading.poll().is_some()) else { return Ok(None) };
        let shown = self.show(&loading.wait()?, assets, world, systems);
        let shown = self.shown.insert(shown.map_err(|error| error.context(self.file.display()))?);
        Ok(Some(shown.framing.orbit))
    }

    /// The main camera, and how far from it shadows must reach.
    pub fn camera(&self, world: &World, orbit: &Orbit, prefer_files_own: bool) -> (View, f32) {
        let own = self.shown.as_ref().filter(|_| prefer_files_own).and_then(|shown| shown.own_camera(world));
        let (view, eye) = own.unwrap_or_else(|| (orbit.view(), orbit.eye));
        let distance = self.shown.as_ref().map_or(1.0, |shown| shown.framing.shadow_distance(eye));
        (view.background(lighting::BACKDROP), distance)
    }

    fn show(&self, asset: &ModelAsset, assets: &Assets, world: &mut World, systems: &mut Systems) -> Result<Shown> {
        let (model, options) = (asset.model(), &self.options);
        let scenes = model.scenes().iter().map(|scene| scene.name.as_str());
        let scene =
            options.scene.as_ref().map_or(Ok(model.default_scene()), |wanted| choose("scene", wanted, scenes))?;
        let camera = options.gltf_camera.as_ref().map(|wanted| choose_camera(model, scene, wanted)).transpose()?;
        let playback = Playback::new(model, options.animation.as_deref())?;
        let framing = Framing::new(&playback.reach(model, scene, options.time)?, options);

        let glows = model.materials().iter().any(|data| data.emissive.max_element() * data.emissive_strength > 1.0);

        let instance = asset.spawn_scene(scene, Affine3A::from_scale(Vec3::splat(framing.scale)))?;
        if !options.no_ground {
            world.extend(framing.ground(&assets.meshes)?.map(|ground| (ground,)));
        }
        let model = playback.start(instance, world, systems);
        lighting::light(model, &framing, options, world, systems);
        Ok(Shown { model, framing, glows, camera })
    }
}

impl Shown {
    fn own_camera(&self, world: &World) -> Option<(View, Vec3)> {
        let (index, node) = self.camera?;
        let instance = instance_of(world, self.model)?;
        Some((instance.cameras().nth(index)?, instance.node_transform(node)?.translation.into()))
    }
}

fn instance_of(world: &World, model: Entity) -> Option<&ModelInstance> {
    world.entry_ref(model).ok()?.into_component().ok()
}

/// The first node of the scene that places the camera, and how many cameras come before it.
fn choose_camera(model: &Model, scene: usize, wanted: &str) -> Result<(usize, usize)> {
    let camera = choose("camera", wanted, model.cameras().iter().map(|camera| camera.name.as_str()))?;
    let mut placed = model.scene_nodes(scene).filter(|node| model.nodes()[*node].camera.is_some()).enumerate();
    let found = placed.find(|(_, node)| model.nodes()[*node].camera == Some(camera));
    found.ok_or_else(|| Error::other(format_args!("camera {camera} is not in scene {scene}")))
}

/// The index of the one that has this name, or else this number.
fn choose<'a>(what: &str, wanted: &str, names: impl Iterator<Item = &'a str>) -> Result<usize> {
    let names: Vec<_> = names.collect();
    let by_number = wanted.parse().ok().filter(|index| *index < names.len());
    names.iter().position(|name| *name == wanted).or(by_number).ok_or_else(|| {
        let listed: Vec<_> =
            names.iter().enumerate().take(20).map(|(index, name)| format!("{index} {name:?}")).collect();
        let listed = if listed.is_empty() { "none".into() } else { listed.join(", ") };
        Error::other(format_args!("there is no {what} `{wanted}`; it has {listed}"))
    })
}
