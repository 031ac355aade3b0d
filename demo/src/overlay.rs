//! The inspector panel, and the window's input to it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::{Context, Pos2, RawInput, Rect, ViewportId};
use stagger_features::egui::{EguiOutput, Inspector};
use stagger_framework::mods::Mods;
use stagger_framework::{Renderer, RendererBuilder};
use winit::event::{ElementState, KeyEvent, WindowEvent};
use winit::keyboard::Key;
use winit::window::Window;

use crate::Options;
use crate::game::Game;

const MAIN_CAMERA: u64 = 0;

pub struct Overlay {
    inspector: Inspector,
    is_shown: bool,
    context: Context,
    /// For the next frame.
    input: RawInput,
    /// Made when the panel is first shown in a window.
    window_state: Option<egui_winit::State>,
    /// What the last frame asks of the window, such as a cursor.
    requests: Option<egui::PlatformOutput>,
    output: Arc<Mutex<EguiOutput>>,
    /// While the panel is shown, whether passes were timed before.
    was_timed: Option<bool>,
}

fn lock(output: &Mutex<EguiOutput>) -> MutexGuard<'_, EguiOutput> {
    output.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Overlay {
    pub fn install(builder: RendererBuilder<Game>, mods: &Mods, options: &Options) -> (Self, RendererBuilder<Game>) {
        let (inspector, output) = (Inspector::new().with_mods(mods), Arc::<Mutex<EguiOutput>>::default());
        let painted = output.clone();
        let builder = builder.feature(inspector.feature(), move |_, packet| {
            packet.set_camera(MAIN_CAMERA);
            packet.paint(&lock(&painted))
        });
        let screen = Rect::from_min_size(Pos2::ZERO, options.size().to_f32().into());
        let overlay = Self {
            inspector,
            is_shown: options.overlay,
            context: Context::default(),
            input: RawInput { screen_rect: Some(screen), ..Default::default() },
            window_state: None,
            requests: None,
            output,
            was_timed: None,
        };
        (overlay, builder)
    }

    /// Lays the panel out for the frame that is about to be rendered.
    pub fn run(&mut self, renderer: &mut Renderer<Game>) {
        let is_timed = &mut renderer.graph_options_mut().time_passes;
        if !self.is_shown {
            if let Some(was_timed) = self.was_timed.take() {
                *is_timed = was_timed;
                lock(&self.output).clear();
            }
            return;
        }
        self.was_timed.get_or_insert_with(|| std::mem::replace(is_timed, true));
        let _span = tracing::info_span!("inspector").entered();
        let mut output = self.context.run_pass(self.input.take(), |context| self.inspector.window(context, renderer));
        lock(&self.output).push(&self.context, &mut output);
        self.requests = Some(output.platform_output);
    }

    /// Sees each of the window's events first, and says whether the game should ignore it.
    pub fn takes(&mut self, window: &Window, event: &WindowEvent) -> bool {
        let is_typing = self.is_shown && self.context.egui_wants_keyboard_input();
        if is_toggle(event) && !is_typing {
            self.is_shown = !self.is_shown;
            window.set_cursor(winit::window::CursorIcon::Default);
            return true;
        }
        if !self.is_shown {
            return false;
        }
        let state = self.window_state.get_or_insert_with(|| {
            let scale = window.scale_factor() as f32;
            egui_winit::State::new(self.context.clone(), ViewportId::ROOT, window, Some(scale), None, None)
        });
        let consumed = state.on_window_event(window, event).consumed;
        match event {
            WindowEvent::RedrawRequested => {
                self.requests.take().into_iter().for_each(|requests| state.handle_platform_output(window, requests));
                self.input = state.take_egui_input(window);
                false
            }
            // The game must see a drag end, wherever it does, and know where the next one starts.
            WindowEvent::MouseInput { state: ElementState::Released, .. } | WindowEvent::CursorMoved { .. } => false,
            // egui's own answer is a frame old, and a frame can outlast a move and a click.
            WindowEvent::MouseInput { .. } | WindowEvent::MouseWheel { .. } => {
                let moved = state.egui_input().events.iter().rev().find_map(|event| match event {
                    egui::Event::PointerMoved(position) => Some(*position),
                    _ => None,
                });
                let is_panel = |layer: egui::LayerId| layer.order != egui::Order::Background;
                moved.map_or(consumed, |position| self.context.layer_id_at(position).is_some_and(is_panel))
            }
            _ => consumed,
        }
    }
}

fn is_toggle(event: &WindowEvent) -> bool {
    let WindowEvent::KeyboardInput { event, is_synthetic: false, .. } = event else { return false };
    let KeyEvent { logical_key, state: ElementState::Pressed, repeat: false, .. } = event else { return false };
    matches!(logical_key.as_ref(), Key::Character("i" | "I"))
}
