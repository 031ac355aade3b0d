//! The mouse and the keys.

use glam::Vec2;
use stagger_framework::Result;
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey};

use crate::{Demo, mods};

const PIXELS_A_NOTCH: f32 = 40.0;

#[derive(Default)]
pub struct Input {
    pub paused: bool,
    pub quit: bool,
    pointer: Option<Vec2>,
    held: Option<MouseButton>,
    shift: bool,
}

impl Input {
    pub fn handle(&mut self, event: &WindowEvent, window_height: u32, demo: &mut Demo) -> Result {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.quit = true,
            WindowEvent::Focused(false) => self.held = None,
            WindowEvent::ModifiersChanged(modifiers) => self.shift = modifiers.state().shift_key(),
            WindowEvent::MouseInput { state, button, .. } => self.held = state.is_pressed().then_some(*button),
            WindowEvent::CursorMoved { position, .. } => {
                let pointer = Vec2::new(position.x as f32, position.y as f32);
                let drag = (pointer - self.pointer.replace(pointer).unwrap_or(pointer)) / window_height.max(1) as f32;
                match self.held {
                    Some(MouseButton::Left) if !self.shift => demo.orbit().turn(drag),
                    Some(_) => demo.orbit().pan(drag),
                    None => {}
                }
            }
            WindowEvent::MouseWheel { delta, .. } => demo.orbit().zoom(match delta {
                MouseScrollDelta::LineDelta(_, notches) => *notches,
                MouseScrollDelta::PixelDelta(pixels) => pixels.y as f32 / PIXELS_A_NOTCH,
            }),
            WindowEvent::KeyboardInput {
                event: KeyEvent { logical_key, state: ElementState::Pressed, repeat: false, .. },
                is_synthetic: false,
                ..
            } => return self.press(logical_key.as_ref(), demo),
            _ => {}
        }
        Ok(())
    }

    fn press(&mut self, key: Key<&str>, demo: &mut Demo) -> Result {
        match key {
            Key::Named(NamedKey::Escape) | Key::Character("q" | "Q") => self.quit = true,
            Key::Named(NamedKey::Space) => self.paused = !self.paused,
            Key::Character("f" | "F") => demo.reset_camera(),
            Key::Character("p" | "P") => demo.switch_path(),
            Key::Character(digit) => {
                let name = digit.parse::<usize>().ok().and_then(|number| mods::names().nth(number.checked_sub(1)?));
                return name.map_or(Ok(()), |name| demo.toggle_mod(name));
            }
            _ => {}
        }
        Ok(())
    }
}
