//! The feature's jobs: shadow views in update, clusters in prepare, and the sky in its passes.

use bytemuck::Zeroable;
use glam::{Vec2, Vec3};
use stagger_framework::{Feature, Frame, FrameView, Graph, Phases, Prepare, Result, Update};

use super::environment::{self, Environment};
use super::passes::{Buffers, Maps, Uniform, ViewLights};
use super::punctual::{GpuLight, Kind};
use super::shadows::{GpuMap, MAX_MAPS, MapSet, local_maps};
use super::{Light, LightPacket, ShadowSettings, clusters, lighting};
use crate::phases::{GBufferFill, Opaque, Shadow, Transparent};

/// The feature that turns a [`LightPacket`] into what [`lighting`](super::lighting) binds.
#[derive(Default)]
pub struct Lights {
    settings: ShadowSettings,
    lights: Vec<GpuLight>,
    spheres: Vec<(Vec3, f32)>,
    local: MapSet,
    /// By camera.
    cascades: Vec<MapSet>,
    buffers: Vec<Buffers>,
    masks: Vec<u32>,
    maps: Vec<GpuMap>,
    environment: Environment,
    warned_of_maps: bool,
}

/// Whether a view draws anything that light falls on.
fn is_lit(view: &FrameView) -> bool {
    view.has_phase::<Opaque>() || view.has_phase::<GBufferFill>() || view.has_phase::<Transparent>()
}

impl Lights {
    /// The feature, for [`RendererBuilder::feature`](stagger_framework::RendererBuilder::feature).
    pub fn new() -> Self {
        Self::default()
    }

    /// How many of `wanted` maps a light gets, when `taken` of `most` are gone.
    fn grant(&mut self, wanted: usize, taken: usize, most: u32) -> usize {
        if taken + wanted <= most as usize {
            return wanted;
        }
        if !std::mem::replace(&mut self.warned_of_maps, true) {
            tracing::warn!("lights ask for more than {most} shadow maps, so the last ones cast no shadows");
        }
        0
    }

    fn add_local_maps(&mut self, light: &Light, frame: &mut Update<'_>) -> Result {
        // A light that no camera sees keeps its maps, empty, so that turning round changes no plan.
        let (center, radius) = light.sphere();
        let sees = |camera: &&FrameView| radius.is_infinite() || camera.frustum().intersects_sphere(center, radius);
        let layers = frame.cameras().filter(sees).fold(0, |layers, camera| layers | camera.layers());
        self.local.add_local(frame, light, self.settings.local_map_size, layers)
    }
}

impl Feature for Lights {
    type Packet = LightPacket;

    fn name(&self) -> &str {
        "lights"
    }

    fn phases(&self, phases: &mut Phases) {
        phases.add::<Shadow>();
    }

    fn update(&mut self, packet: &mut LightPacket, frame: &mut Update<'_>) -> Result {
        self.settings = frame.resources().try_get::<ShadowSettings>().copied().unwrap_or_default().checked()?;
        let (settings, cameras) = (self.settings, frame.cameras().count());
        self.cascades.resize_with(self.cascades.len().max(cameras), MapSet::default);
        self.cascades.iter_mut().chain([&mut self.local]).for_each(|set| set.maps.clear());
        self.lights.clear();
        self.spheres.clear();
        if cameras == 0 {
            return Ok(());
        }
        // The shader's list of maps holds a camera's cascades, then the maps that all cameras share.
        let is_sun = |light: &&Light| light.shadows && light.kind == Kind::Directional;
        let per_sun = settings.cascades as usize;
        let suns = packet.lights.iter().filter(is_sun).take(MAX_MAPS as usize / per_sun);
        let (first_local, mut cascades) = (suns.clone().count() * per_sun, 0);
        for light in &packet.lights {
            let maps = if is_sun(&light) {
                let first = cascades;
                cascades += self.grant(per_sun, cascades, MAX_MAPS);
                first..cascades
            } else {
                let first = self.local.maps.len();
                if light.shadows && self.grant(local_maps(light), first, settings.max_local_maps) > 0 {
                    self.add_local_maps(light, frame)?;
                }
                first_local + first..first_local + self.local.maps.len()
            };
            self.lights.push(light.to_gpu(maps));
            self.spheres.push(light.sphere());
        }
        for camera in 0..cameras {
            frame.views_mut()[camera].skip_phase::<Shadow>();
            if is_lit(&frame.views()[camera]) {
                suns.clone().try_for_each(|sun| self.cascades[camera].add_cascades(frame, camera, sun, &settings))?;
            }
        }
        Ok(())
    }

    fn prepare(&mut self, packet: &LightPacket, frame: &mut Prepare<'_>) -> Result {
        // A binding cannot be empty.
        self.lights.push(GpuLight::zeroed());
        let lights = frame.ring().push(&self.lights)?;
        let sky = packet.sky.as_ref();
        self.buffers.clear();
        for (camera, cascades) in frame.frame().cameras().zip(&self.cascades) {
            let spheres = if is_lit(camera) { &self.spheres[..] } else { &[] };
            let uniform = Uniform {
                slab_from_world: clusters::assign(camera, spheres, &mut self.masks),
                sky_turn: Vec2::from_angle(sky.map_or(0.0, |sky| sky.rotation)),
                sky_intensity: sky.map_or(0.0, |sky| sky.intensity),
                sky_last_mip: sky.map_or(0, |sky| environment::mips(sky) - 1) as f32,
                words: clusters::words(spheres.len()) as u32,
                padding: [0; 3],
            };
            self.maps.clear();
            self.maps.extend(cascades.maps.iter().chain(&self.local.maps).chain([&GpuMap::zeroed()]));
            let ring = frame.ring();
            let (uniform, masks, maps) = (ring.push(&[uniform])?, ring.push(&self.masks)?, ring.push(&self.maps)?);
            self.buffers.push(Buffers { uniform, lights, masks, maps });
        }
        Ok(())
    }

    fn passes(&mut self, packet: &LightPacket, graph: &mut Graph, frame: &Frame) -> Result {
        let sky = packet.sky.as_ref().map(|sky| self.environment.declare(graph, sky)).transpose()?;
        let is_visible = packet.sky.as_ref().is_some_and(|sky| sky.visible);
        for ((camera, cascades), buffers) in frame.cameras().zip(&self.cascades).zip(&self.buffers) {
            graph.view_blackboard(camera).insert(ViewLights {
                buffers: *buffers,
                cascades: Maps { views: cascades.views(), size: self.settings.map_size },
                local: Maps { views: self.local.views(), size: self.settings.local_map_size },
                environment: sky.map(|(cube, _)| cube),
                background: sky.map(|(_, source)| source).filter(|_| is_visible),
            });
            if frame.is_by_hand() {
                // Queued, since the shadow passes must come after every feature's own.
                graph.queue(camera, |graph, frame, camera| {
                    let lighting = lighting(graph, frame, camera)?;
                    graph.bind_by_hand(camera, |pass| lighting.bind(pass));
                    Ok(())
                });
            }
        }
        Ok(())
    }

    fn finish(&mut self, submitted: bool) {
        self.environment.finish(submitted);
    }
}
