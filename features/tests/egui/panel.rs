//! The inspector, driven by simulated input.

use egui::epaint::Shape;
use egui::{Context, Event, PointerButton, Pos2, RawInput, Rect, TextureId};
use stagger_features::egui::{EguiOutput, Inspector};
use stagger_framework::mods::{Mod, ModPass, Mods, Port, Slot, Writes};
use stagger_framework::{Format, Image, ImageHandle, Optimizations, Renderer, RendererBuilder, View};
use stagger_testkit::{Picture, on_each_driver};

use super::{assert_near, camera, overlay_graph, picture_of, srgb_image};
use crate::support::device;

/// Just large enough for the panel.
const SCREEN: (u32, u32) = (360, 560);

pub struct Panel {
    pub renderer: Renderer<EguiOutput>,
    pub inspector: Inspector,
    pub views: Vec<View>,
    pub screen: Image,
    /// Where the last frame had the preview.
    pub preview: Option<Rect>,
    texts: Vec<(String, Pos2)>,
    context: Context,
    output: EguiOutput,
}

impl Panel {
    pub fn new(builder: RendererBuilder<EguiOutput>, inspector: Inspector) -> Self {
        let screen = srgb_image(builder.device(), SCREEN);
        let builder = builder.feature(inspector.feature(), |output, packet| packet.paint(output));
        let mut renderer = builder.target(&screen).threads(1).build().unwrap();
        renderer.graph_options_mut().check_plans = true;
        let (context, output, texts, views) = (Context::default(), EguiOutput::default(), Vec::new(), vec![camera()]);
        context.global_style_mut(|style| style.animation_time = 0.0);
        Self { renderer, inspector, views, screen, preview: None, texts, context, output }
    }

    pub fn frames(&mut self, count: usize) {
        for _ in 0..count {
            self.lay_out(Vec::new());
            self.renderer.render(&self.output, &self.views).unwrap();
            self.renderer.finish().unwrap();
        }
    }

    pub fn picture(&self) -> Picture {
        picture_of(self.renderer.device(), &self.screen)
    }

    pub fn says(&self, words: &str) -> bool {
        self.texts.iter().any(|(text, _)| text.contains(words))
    }

    /// Renders nothing meanwhile, so the glyphs that it adds must wait for the next frame.
    pub fn click(&mut self, label: &str) {
        let found = self.texts.iter().find(|(text, _)| text == label);
        let pos = found.unwrap_or_else(|| panic!("no `{label}` in {:?}", self.texts)).1;
        self.lay_out(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            let (button, modifiers) = (PointerButton::Primary, Default::default());
            self.lay_out(vec![Event::PointerButton { pos, button, pressed, modifiers }]);
        }
        (0..2).for_each(|_| self.lay_out(Vec::new()));
    }

    fn lay_out(&mut self, events: Vec<Event>) {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, self.screen.size().to_f32().into()));
        let input = RawInput { screen_rect, events, ..Default::default() };
        let mut output = self.context.run_pass(input, |context| self.inspector.window(context, &mut self.renderer));
        self.texts.clear();
        self.preview = None;
        output.shapes.iter().for_each(|clipped| self.note(&clipped.shape));
        self.output.push(&self.context, &mut output);
    }

    fn note(&mut self, shape: &Shape) {
        match shape {
            Shape::Vec(shapes) => shapes.iter().for_each(|shape| self.note(shape)),
            Shape::Text(text) => self.texts.push((text.galley.text().into(), text.visual_bounding_rect().center())),
            _ if shape.texture_id() != TextureId::default() => self.preview = Some(shape.visual_bounding_rect()),
            _ => {}
        }
    }
}

#[test]
fn clicks_switch_each_optimisation_a_mod_and_the_timing_of_passes() {
    const COLOR: Port<ImageHandle> = Port::image("color");
    const EFFECTS: Slot<Writes<ImageHandle>> = Slot::new("game::effects", COLOR.modify()).open();
    on_each_driver(|driver| {
        let device = device(driver);
        let fill = ModPass::new("fill", COLOR.modify(), |graph, _, color| {
            graph.raster("paint it red").clear_color(color, [1.0, 0.0, 0.0, 1.0]).finish();
            Ok(())
        });
        let mods = Mods::builder().disabled(Mod::new("red").pass(&EFFECTS, fill)).build().unwrap();
        let builder = Renderer::builder(&device).mods(&mods).graph(|graph, frame| {
            let view = &frame.views()[0];
            let mut unused = graph.image("unused", view.image(Format::R8_UNORM));
            graph.raster("dead").clear_color(&mut unused, [0.0; 4]).finish();
            let mut target = graph.target(view);
            EFFECTS.run(graph, None, &mut target)?;
            overlay_graph(graph, frame)
        });
        let mut panel = Panel::new(builder, Inspector::new().with_mods(&mods));
        panel.frames(3);
        assert!(panel.says("and 1 culled") && panel.says("device memory"));
        assert_near(panel.picture().pixel(359, 559), [0; 3], "without the mod");

        panel.click("Switches");
        panel.click("pass culling");
        panel.click("red");
        panel.frames(1);
        assert_eq!(panel.renderer.stats().graph.culled_passes, 0);
        assert_near(panel.picture().pixel(359, 559), [255, 0, 0], "with the mod");
        for label in ["reordering", "merging", "load and store ops", "narrow barriers", "aliasing", "async compute"] {
            panel.click(label);
        }
        assert_eq!(panel.renderer.graph_options_mut().optimizations, Optimizations::NONE);

        panel.click("Passes");
        assert!(!panel.says("paint it red"));
        panel.click("Measure on the GPU");
        panel.frames(2);
        assert!(panel.says("paint it red"));
    });
}
