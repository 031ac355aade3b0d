//! The random things that happen to the showcase.

use std::path::PathBuf;
use std::{env, fs, process};

use fastrand::Rng;
use glam::{Affine3A, Vec2, Vec3};
use legion::Entity;
use legion::storage::IntoComponentSource;
use stagger_demo::game::Transform;
use stagger_demo::{Demo, Options, mods};
use stagger_features::cloth::Sheet;
use stagger_features::light::Light;
use stagger_features::mesh::ModelLoading;
use stagger_features::model::{AlphaMode, ImageData, Loader, MaterialData, MeshData, TextureData, TextureSlot};
use stagger_features::sprite::Sprite;
use stagger_framework::{Device, Error, Format, ImageDesc, Result, Swapchain, View};

use crate::model;

const SIZE: (u32, u32) = (32, 18);
const MOST_ENTITIES: usize = 40;
const MOST_CAMERAS: usize = 2;

pub struct Churn {
    demo: Demo,
    window: Swapchain,
    pub random: Rng,
    model_file: PathBuf,
    loading: Option<ModelLoading>,
    entities: Vec<Entity>,
    /// Ids are used again, because legion 0.4 keeps a few hundred bytes for each that it has ever made.
    spare_entities: Vec<Entity>,
    cameras: Vec<View>,
    mods_on: Vec<&'static str>,
    is_deferred: bool,
}

impl Churn {
    pub fn new(device: &Device) -> Result<Self> {
        let model_file = env::temp_dir().join(format!("stagger-soak-{}.gltf", process::id()));
        fs::write(&model_file, model::cube().to_string())?;
        let window = Swapchain::headless(device, SIZE)?;
        let options = Options::from_flags(["--size", "32x18"]).map_err(Error::other)?;
        Ok(Self {
            demo: Demo::new(device, &options, &window)?,
            window,
            random: Rng::with_seed(0),
            model_file,
            loading: None,
            entities: Vec::new(),
            spare_entities: Vec::new(),
            cameras: Vec::new(),
            mods_on: Vec::new(),
            is_deferred: false,
        })
    }

    pub fn frame(&mut self) -> Result {
        self.demo.frame_with(Demo::STEP, self.cameras.iter().cloned())
    }

    pub fn change(&mut self) -> Result {
        match self.random.u32(..100) {
            0..36 if self.entities.len() < MOST_ENTITIES => return self.spawn(),
            0..60 if !self.entities.is_empty() => {
                let index = self.random.usize(..self.entities.len());
                self.remove(index);
            }
            60..68 => return self.load(),
            68..72 => self.window.resize((self.random.u32(1..64), self.random.u32(1..64))),
            72..76 => self.demo.set_render_scale(self.random.f32().max(0.1)),
            76..80 => return self.change_cameras(),
            80..83 => self.switch_path(),
            83..88 => {
                return self.random.choice(mods::names().collect::<Vec<_>>()).map_or(Ok(()), |name| self.toggle(name));
            }
            88 => {
                // Minimised for a frame.
                let size = self.window.size();
                self.window.resize((0, 0));
                self.frame().and_then(|()| self.demo.renderer().flush())?;
                self.window.resize(size);
            }
            _ => {}
        }
        Ok(())
    }

    /// Undoes every change, and runs for a while.
    pub fn settle(&mut self, frames: u32) -> Result {
        self.loading.take().map(ModelLoading::wait).transpose()?;
        (0..self.entities.len()).rev().for_each(|index| self.remove(index));
        self.cameras.clear();
        self.mods_on.clone().into_iter().try_for_each(|name| self.toggle(name))?;
        if self.is_deferred {
            self.switch_path();
        }
        self.window.resize(SIZE);
        self.demo.set_render_scale(1.0);
        (0..frames).try_for_each(|_| self.frame())?;
        self.demo.renderer().finish()
    }

    fn somewhere(&mut self) -> Vec3 {
        Vec3::new(self.random.f32() - 0.5, self.random.f32() / 2.0, self.random.f32() - 0.5) * 10.0
    }

    fn add<T>(&mut self, components: T)
    where
        Option<T>: IntoComponentSource,
    {
        let world = self.demo.world().0;
        let entity = self.spare_entities.pop().unwrap_or_else(|| world.push::<()>(()));
        world.push_with_id(entity, components);
        self.entities.push(entity);
    }

    fn remove(&mut self, index: usize) {
        let entity = self.entities.swap_remove(index);
        self.demo.world().0.remove(entity);
        self.spare_entities.push(entity);
    }

    fn spawn(&mut self) -> Result {
        let (position, side, flag) = (self.somewhere(), self.random.u32(2..24), self.random.bool());
        let (place, assets) = (Affine3A::from_translation(position), self.demo.world().1.clone());
        let pixels = vec![self.random.u8(..); (side * side * 4) as usize];
        match self.random.u32(..8) {
            0 => {
                let sheet = Sheet::new(1.0, 1.0).resolution(side, 4).pin_row(0);
                self.add((assets.cloths.spawn(sheet)?, Transform(place)));
            }
            1 => self.add((Light::spot(position, Vec3::NEG_Y, 5.0).range(6.0).shadows(flag),)),
            2 => {
                let atlas = assets.sprites.atlas("soak", (side, side), &pixels)?;
                self.add((Sprite::billboard(atlas.whole(), position, Vec2::ONE), atlas));
            }
            _ => {
                let material = MaterialData::default()
                    .with_texture(TextureSlot::BaseColor, TextureData::new(ImageData::new(side, side, pixels)?))
                    .with_alpha_mode(if flag { AlphaMode::Opaque } else { AlphaMode::Blend });
                let mesh = assets.meshes.mesh(&MeshData::sphere(0.5, side + 2))?;
                self.add((assets.meshes.spawn(&mesh, &assets.meshes.material(&material)?, place), Transform(place)));
            }
        }
        Ok(())
    }

    /// Starts a load, which runs beside the frames, or takes the result of the last.
    fn load(&mut self) -> Result {
        let place = Affine3A::from_translation(self.somewhere());
        match self.loading.take() {
            None => self.loading = Some(self.demo.world().1.meshes.load(&Loader::new(), &self.model_file)),
            Some(loading) => self.add((loading.wait()?.spawn(place),)),
        }
        Ok(())
    }

    fn change_cameras(&mut self) -> Result {
        if self.cameras.len() == MOST_CAMERAS || self.random.bool() {
            self.cameras.pop();
            return Ok(());
        }
        // Never seen before, so that history kept for it must be let go of.
        let id = self.random.u64(2..);
        let camera = View::perspective(1.0, 0.1).look_at(self.somewhere(), Vec3::Y).id(id);
        let desc = ImageDesc::new((self.random.u32(1..32), self.random.u32(1..32)), Format::R8G8B8A8_SRGB);
        self.cameras.push(match self.random.bool() {
            true => camera.viewport([0.5, 0.0, 0.5, 0.5]),
            false => camera.target(&self.demo.renderer().device().create_image("soak", &desc)?),
        });
        Ok(())
    }

    fn switch_path(&mut self) {
        self.is_deferred = !self.is_deferred;
        self.demo.switch_path();
    }

    fn toggle(&mut self, name: &'static str) -> Result {
        match self.mods_on.iter().position(|on| *on == name) {
            Some(index) => _ = self.mods_on.swap_remove(index),
            None => self.mods_on.push(name),
        }
        self.demo.toggle_mod(name)
    }
}

impl Drop for Churn {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.model_file);
    }
}
