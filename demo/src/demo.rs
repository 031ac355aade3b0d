//! The game loop's body: simulate, then render.

use legion::World;
use stagger_features::light::Sky;
use stagger_features::post::{PostSettings, ToneMapper};
use stagger_features::standard::{self, AmbientOcclusion, Path, Settings};
use stagger_framework::mods::Mods;
use stagger_framework::{Device, Renderer, Result, Target, View};

use crate::detail::Detail;
use crate::game::{Assets, Clock, Game, Systems};
use crate::options::PathChoice;
use crate::orbit::Orbit;
use crate::showcase::Showcase;
use crate::viewer::Viewer;
use crate::{Options, mods};

/// The showcase or the viewer, with its renderer.
pub struct Demo {
    renderer: Renderer<Game>,
    mods: Mods,
    game: Game,
    systems: Systems,
    assets: Assets,
    stage: Stage,
    orbit: Orbit,
    /// Where the orbit started.
    home: Orbit,
    settings: Settings,
    detail: Detail,
    shadow_distance: Option<f32>,
    render_scale: Option<f32>,
    views: Vec<View>,
    #[cfg(feature = "overlay")]
    pub(crate) overlay: crate::overlay::Overlay,
}

enum Stage {
    Showcase(Showcase),
    Viewer(Box<Viewer>),
}

impl Demo {
    /// The time step of a run with no window, in seconds.
    pub const STEP: f32 = 1.0 / 60.0;

    /// Builds the showcase, or starts to load the options' file on another thread.
    pub fn new(device: &Device, options: &Options, target: impl Into<Target>) -> Result<Self> {
        let (assets, mut world, mut systems) = (Assets::new(device), World::default(), Systems::default());
        let target = target.into();
        let detail = Detail::new(device, &target, options.size());
        let (stage, sky, home) = match &options.file {
            Some(file) => (Stage::Viewer(Viewer::open(&assets, file, options).into()), Viewer::sky(), Viewer::WAITING),
            None => {
                let showcase = Showcase::build(&assets, &mut world, &mut systems, detail)?;
                (Stage::Showcase(showcase), Showcase::sky(), Showcase::CAMERA.adjusted_by(options))
            }
        };
        world.push((options.environment.as_ref().map_or(Ok(sky), |file| Sky::load(device, file))?,));

        let settings = settings_for(options);
        let mods = mods::all()?;
        mods.enable_only(&options.mods)?;
        let builder = standard::builder(device, settings)
            .mods(&mods)
            .target(target)
            .graph_options(options.graph_options())
            .serial(options.serial)
            .threads(options.threads.map_or(0, usize::from));
        #[cfg(feature = "overlay")]
        let (overlay, builder) = crate::overlay::Overlay::install(builder, &mods, options);
        Ok(Self {
            renderer: assets.add_features(builder).build()?,
            mods,
            game: Game { world, clock: Clock { now: options.time, step: 0.0 } },
            systems,
            assets,
            stage,
            orbit: home,
            home,
            settings,
            detail,
            shadow_distance: None,
            render_scale: None,
            views: Vec::new(),
            #[cfg(feature = "overlay")]
            overlay,
        })
    }

    /// Waits for the model, so that the next frame shows it.
    pub fn wait_until_loaded(&mut self) -> Result {
        self.receive_model(true)
    }

    /// How much of the model has loaded, from 0 to 1; `None` once it is shown.
    pub fn progress(&self) -> Option<f32> {
        match &self.stage {
            Stage::Viewer(viewer) => viewer.progress(),
            Stage::Showcase(_) => None,
        }
    }

    /// Simulates and renders one frame, which lasts `seconds`.
    pub fn frame(&mut self, seconds: f32) -> Result {
        self.frame_with(seconds, [])
    }

    /// As [`Demo::frame`], with more cameras. Ids 0 and 1 are taken.
    pub fn frame_with(&mut self, seconds: f32, cameras: impl IntoIterator<Item = View>) -> Result {
        let simulating = tracing::info_span!("simulate").entered();
        self.receive_model(false)?;
        self.game.clock.step = if self.progress().is_some() { 0.0 } else { seconds };
        self.systems.run(&mut self.game)?;
        self.place_cameras();
        self.views.extend(cameras);
        drop(simulating);
        #[cfg(feature = "overlay")]
        self.overlay.run(&mut self.renderer);

        let rendered = self.renderer.render(&self.game, &self.views);
        self.views.clear();
        self.game.clock.now += f64::from(self.game.clock.step);
        rendered.and(self.mods.take_errors().pop().map_or(Ok(()), Err))
    }

    /// Changes from the forward path to the deferred one, or back.
    pub fn switch_path(&mut self) {
        self.settings.path = if self.settings.path == Path::Forward { Path::Deferred } else { Path::Forward };
        self.renderer.set_resource(self.settings);
    }

    /// Switches one of [`mods::names`] on or off.
    pub fn toggle_mod(&mut self, name: &str) -> Result {
        self.mods.set_enabled(name, !self.mods.is_enabled(name))
    }

    /// Renders the main camera at this share of its target's size.
    pub fn set_render_scale(&mut self, scale: f32) {
        self.render_scale = Some(scale);
    }

    /// The renderer.
    pub fn renderer(&mut self) -> &mut Renderer<Game> {
        &mut self.renderer
    }

    /// The entities, and the collections to spawn more from.
    pub fn world(&mut self) -> (&mut World, &Assets) {
        (&mut self.game.world, &self.assets)
    }

    pub(crate) fn orbit(&mut self) -> &mut Orbit {
        &mut self.orbit
    }

    pub(crate) fn reset_camera(&mut self) {
        self.orbit = self.home;
    }

    /// For the window's title.
    pub(crate) fn summary(&self) -> String {
        format!("{:?} on {}", self.settings.path, self.assets.device.adapter().name)
    }

    fn receive_model(&mut self, wait: bool) -> Result {
        let Stage::Viewer(viewer) = &mut self.stage else { return Ok(()) };
        if let Some(home) = viewer.receive(wait, &self.assets, &mut self.game.world, &mut self.systems)? {
            (self.orbit, self.home) = (home, home);
            let occlusion = AmbientOcclusion::default().radius(home.extent * 0.15);
            self.settings.ambient_occlusion = self.settings.ambient_occlusion.and(Some(occlusion));
            if self.settings.post.has_bloom() {
                self.settings.post.bloom = viewer.bloom();
            }
            self.renderer.set_resource(self.settings);
        }
        Ok(())
    }

    fn place_cameras(&mut self) {
        let (main, distance) = match &mut self.stage {
            Stage::Showcase(showcase) => {
                self.views.push(showcase.screen_camera(self.game.clock).id(1));
                (self.orbit.view(), Showcase::shadow_distance(&self.orbit))
            }
            // Moving the orbit leaves the file's own camera.
            Stage::Viewer(viewer) => viewer.camera(&self.game.world, &self.orbit, self.orbit == self.home),
        };
        self.views.push(self.render_scale.into_iter().fold(main.id(0), View::render_scale));
        if self.shadow_distance.replace(distance) != Some(distance) {
            self.renderer.set_resource(self.detail.shadows(distance));
        }
    }
}

fn settings_for(options: &Options) -> Settings {
    let path = match options.path {
        PathChoice::Forward => Path::Forward,
        PathChoice::Deferred => Path::Deferred,
    };
    let settings = Settings::default().with_path(path).with_msaa(options.msaa);
    match options.no_post {
        true => settings.with_post(PostSettings::only(ToneMapper::default())).with_ambient_occlusion(None),
        false if options.file.is_none() => settings.with_post(Showcase::post()),
        false => settings,
    }
}
