//! A panel that shows what a renderer is doing, and switches parts of it.

mod figures;
mod images;
mod switches;
mod tap;

use egui::{Context, ScrollArea, Ui, Window};
use stagger_framework::Renderer;
use stagger_framework::mods::Mods;

pub use images::{Channels, ShownImage};
pub(super) use tap::{Link, PREVIEW, Request, Tap};

use self::figures::History;
use self::switches::Switches;
use super::EguiFeature;

/// An egui panel with a renderer's times, counts and memory, switches for its optimisations and mods,
/// and a view of any image of its graph. In a frame that does not show it, it does nothing.
///
/// ```no_run
/// use stagger_features::egui::{EguiOutput, Inspector};
/// use stagger_framework::{RendererBuilder, Result, View};
///
/// fn frame(builder: RendererBuilder<EguiOutput>, input: egui::RawInput, camera: View) -> Result {
///     let (context, mut output, mut inspector) = (egui::Context::default(), EguiOutput::default(), Inspector::new());
///     let mut renderer = builder.feature(inspector.feature(), |output, packet| packet.paint(output)).build()?;
///     output.push(&context, &mut context.run_pass(input, |context| inspector.window(context, &mut renderer)));
///     renderer.render(&output, &[camera])
/// }
/// ```
#[derive(Default)]
pub struct Inspector {
    tab: Tab,
    history: History,
    switches: Switches,
    shown: ShownImage,
    link: Link,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
enum Tab {
    #[default]
    Frame,
    Passes,
    Switches,
    Images,
}

impl Inspector {
    /// With no mods to switch.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a switch for each of `mods`.
    #[must_use]
    pub fn with_mods(mut self, mods: &Mods) -> Self {
        self.switches.mods = Some(mods.clone());
        self
    }

    /// The feature to add in place of [`EguiFeature::new`]. It also fetches the graph's images for this panel.
    pub fn feature(&self) -> EguiFeature {
        EguiFeature::with_tap(Tap::new(self.link.clone()))
    }

    /// Shows the panel in a window of its own.
    pub fn window<W: Sync + ?Sized>(&mut self, context: &Context, renderer: &mut Renderer<W>) {
        let window = Window::new("Inspector").default_pos([12.0, 12.0]).default_width(320.0).fade_in(false);
        window.resizable([true, false]).show(context, |ui| {
            // Otherwise a new window spends its first frame unseen, being measured.
            if ui.is_sizing_pass() {
                context.request_discard("the inspector is new");
            }
            self.ui(ui, renderer);
        });
    }

    /// Shows the panel in `ui`. What is switched holds from the next call of [`Renderer::render`].
    pub fn ui<W: Sync + ?Sized>(&mut self, ui: &mut Ui, renderer: &mut Renderer<W>) {
        self.history.record(renderer.stats());
        self.history.plot(ui);
        ui.horizontal(|ui| {
            for tab in [Tab::Frame, Tab::Passes, Tab::Switches, Tab::Images] {
                ui.selectable_value(&mut self.tab, tab, format!("{tab:?}"));
            }
        });
        ui.separator();
        let height = (ui.ctx().content_rect().bottom() - ui.cursor().top() - 24.0).max(64.0);
        let area = ScrollArea::vertical().id_salt(self.tab).max_height(height).min_scrolled_height(height);
        area.show(ui, |ui| self.tab_ui(ui, renderer));
    }

    fn tab_ui<W: Sync + ?Sized>(&mut self, ui: &mut Ui, renderer: &mut Renderer<W>) {
        match self.tab {
            Tab::Frame => figures::frame(ui, renderer.stats(), renderer.device()),
            Tab::Passes => {
                let is_timed = &mut renderer.graph_options_mut().time_passes;
                ui.checkbox(is_timed, "Measure on the GPU");
                if *is_timed {
                    figures::passes(ui, renderer.pass_times());
                }
            }
            Tab::Switches => {
                self.switches.ui(ui, &mut renderer.graph_options_mut().optimizations);
                ui.separator();
                figures::graph(ui, &renderer.stats().graph);
            }
            Tab::Images => images::ui(ui, &mut self.shown, &self.link),
        }
    }

    /// Turns to the view of images, and shows this one.
    pub fn show_image(&mut self, image: ShownImage) {
        (self.tab, self.shown) = (Tab::Images, image);
    }

    /// The images of the last frame in which the view of images was open. Where several have one
    /// name, the later ones are `name #2` and so on.
    pub fn image_names(&self) -> Vec<String> {
        self.link.lock().images.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Why that frame could not show the chosen image.
    pub fn image_problem(&self) -> Option<String> {
        self.link.lock().problem.clone()
    }
}
