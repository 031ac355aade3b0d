//! One renderer and one world in two windows. It ends when both are closed, or on Escape.

use std::sync::Arc;
use std::time::Instant;

use stagger_framework::glam::{Quat, Vec3};
use stagger_framework::{Device, Error, Renderer, Result, Swapchain, View};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalPosition, LogicalSize};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::NamedKey;
use winit::window::{Window, WindowId};

use crate::beams::{Beam, Beams, Glow};

struct Application {
    /// The world is the time at which it started.
    renderer: Option<Renderer<Instant>>,
    started: Instant,
    windows: Vec<(WindowId, Swapchain, View)>,
    outcome: Result,
}

/// Opens the windows, and returns when they are closed.
pub fn run(device: &Device) -> Result {
    let renderer = Renderer::<Instant>::builder(device)
        .feature(Beams, |started, beams| {
            let turn = Quat::from_rotation_y(started.elapsed().as_secs_f32());
            beams.extend(Vec3::AXES.map(|axis| Beam { ends: [turn * axis, turn * -axis], color: axis, width: 0.2 }));
            Ok(())
        })
        .graph(|graph, frame| {
            for camera in frame.cameras() {
                let mut window = graph.target(camera);
                graph.raster("glow").clear_color(&mut window, camera.background()).draw_phase::<Glow>(camera);
            }
            Ok(())
        })
        .build()?;

    let event_loop = EventLoop::new().map_err(|error| Error::other(error).context("this example needs a display"))?;
    event_loop.set_control_flow(ControlFlow::Poll);
    let mut application =
        Application { renderer: Some(renderer), started: Instant::now(), windows: Vec::new(), outcome: Ok(()) };
    event_loop.run_app(&mut application).map_err(Error::other)?;
    application.outcome
}

impl Application {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> Result {
        let Some(renderer) = self.renderer.as_ref().filter(|_| self.windows.is_empty()) else { return Ok(()) };
        let sides = [("Front", [0.0, 0.5, 3.0], [0.1, 0.0, 0.0, 1.0]), ("Top", [0.0, 3.0, 1.0], [0.0, 0.0, 0.1, 1.0])];
        for (number, (title, eye, background)) in (0u32..).zip(sides) {
            let attributes = Window::default_attributes()
                .with_title(title)
                .with_inner_size(LogicalSize::new(320, 240))
                .with_position(LogicalPosition::new(number * 320, 0));
            let window = Arc::new(event_loop.create_window(attributes).map_err(Error::other)?);
            let (id, size) = (window.id(), <(u32, u32)>::from(window.inner_size()));
            // The swapchain keeps its window open.
            let swapchain = Swapchain::new(renderer.device(), window, size)?;
            let view = View::perspective(1.0, 0.1).look_at(eye.into(), Vec3::ZERO).background(background);
            let view = view.id(number.into()).target(&swapchain);
            self.windows.push((id, swapchain, view));
        }
        Ok(())
    }
}

impl ApplicationHandler for Application {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        self.outcome = self.open(event_loop);
    }

    fn window_event(&mut self, _: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let Some(index) = self.windows.iter().position(|(other, ..)| *other == id) else { return };
        match event {
            WindowEvent::Resized(size) => self.windows[index].1.resize((size.width, size.height)),
            WindowEvent::CloseRequested => drop(self.windows.remove(index)),
            WindowEvent::KeyboardInput { event, .. } if event.logical_key == NamedKey::Escape => self.windows.clear(),
            _ => {}
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let views: Vec<View> = self.windows.iter().map(|(.., view)| view.clone()).collect();
        match &mut self.renderer {
            Some(renderer) if self.outcome.is_ok() && !views.is_empty() => {
                self.outcome = renderer.render(&self.started, &views);
            }
            _ => event_loop.exit(),
        }
    }

    /// Swapchains must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.renderer = None;
        self.windows.clear();
    }
}
