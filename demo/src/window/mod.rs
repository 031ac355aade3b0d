//! A run in a window.

mod input;
mod scale;

use std::sync::Arc;
use std::time::{Duration, Instant};

use stagger_framework::{Device, Error, Result, Size, Swapchain};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use self::input::Input;
use self::scale::RenderScale;
use crate::trace::Trace;
use crate::{Demo, Options, outputs};

/// After a stall, the simulation advances by no more than this many seconds.
const LONGEST_STEP: f32 = 0.25;
const TITLE_INTERVAL: Duration = Duration::from_millis(500);

pub fn run(event_loop: EventLoop<()>, device: &Device, options: &Options, trace: Option<&Trace>) -> Result {
    let mut application = Application { device, options, trace, open: None, outcome: Ok(()) };
    event_loop.run_app(&mut application).map_err(|error| Error::other(error).context("the window"))?;
    application.outcome
}

struct Application<'a> {
    device: &'a Device,
    options: &'a Options,
    trace: Option<&'a Trace>,
    open: Option<OpenWindow>,
    outcome: Result,
}

impl ApplicationHandler for Application<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            self.outcome = OpenWindow::new(event_loop, self.device, self.options).map(|open| self.open = Some(open));
        }
        if self.outcome.is_err() {
            event_loop.exit();
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !event_loop.exiting()) else { return };
        self.outcome = open.handle(&event);
        if let Some(trace) = self.trace {
            trace.add_passes(open.demo.renderer().pass_times());
        }
        if self.outcome.is_err() || open.input.quit || Some(open.frames) == self.options.frames {
            event_loop.exit();
        }
    }

    /// The swapchain must go while the display is still connected.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        if let Some(open) = self.open.take().filter(|_| self.outcome.is_ok()) {
            self.outcome = open.close(self.options, self.trace);
        }
    }
}

struct OpenWindow {
    demo: Demo,
    swapchain: Swapchain,
    window: Arc<Window>,
    /// The last size that was not empty.
    size: Size,
    input: Input,
    scale: RenderScale,
    frames: u64,
    last_frame: Instant,
    /// When the title was set, and the frames by then.
    titled: (Instant, u64),
    #[cfg(feature = "hot-reload")]
    hot_reload: stagger_framework::HotReload,
}

impl OpenWindow {
    fn new(event_loop: &ActiveEventLoop, device: &Device, options: &Options) -> Result<Self> {
        let (size, most) = (options.size(), device.adapter().properties.limits.max_image_dimension2_d);
        if size.width.max(size.height) > most {
            return Err(Error::other(format_args!("a window of {size} is too large: a side can be at most {most}")));
        }
        let attributes = Window::default_attributes()
            .with_title("Stagger")
            .with_inner_size(PhysicalSize::new(size.width, size.height));
        let window = event_loop.create_window(attributes).map_err(|error| Error::other(error).context("the window"))?;
        let window = Arc::new(window);
        let swapchain = Swapchain::new(device, window.clone(), <(u32, u32)>::from(window.inner_size()))?;
        swapchain.set_present_mode(options.present_mode());
        let mut demo = Demo::new(device, options, &swapchain)?;
        // Counted frames are frames of the model.
        if options.frames.is_some() {
            demo.wait_until_loaded()?;
        }
        window.request_redraw();
        Ok(Self {
            demo,
            swapchain,
            window,
            size,
            input: Input::default(),
            scale: RenderScale::new(if device.adapter().is_software() { 0.35 } else { 1.0 }),
            frames: 0,
            last_frame: Instant::now(),
            titled: (Instant::now(), 0),
            #[cfg(feature = "hot-reload")]
            hot_reload: stagger_framework::HotReload::new(device)?,
        })
    }

    fn handle(&mut self, event: &WindowEvent) -> Result {
        #[cfg(feature = "overlay")]
        if self.demo.overlay.takes(&self.window, event) {
            return Ok(());
        }
        match event {
            WindowEvent::Resized(size) => {
                let size = Size::new(size.width, size.height);
                self.swapchain.resize(size);
                self.size = if size.is_empty() { self.size } else { size };
                Ok(())
            }
            WindowEvent::RedrawRequested => self.draw(),
            _ => self.input.handle(event, self.size.height, &mut self.demo),
        }
    }

    fn draw(&mut self) -> Result {
        #[cfg(feature = "hot-reload")]
        for outcome in self.hot_reload.poll() {
            match outcome {
                Ok(name) => crate::log::say(format_args!("reloaded {name}")),
                Err(error) => crate::log::complain("error", error),
            }
        }
        let seconds = std::mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f32();
        self.scale.frame_took(seconds);
        self.demo.set_render_scale(self.scale.get());
        self.demo.frame(if self.input.paused { 0.0 } else { seconds.min(LONGEST_STEP) })?;
        self.frames += 1;
        if self.titled.0.elapsed() >= TITLE_INTERVAL {
            self.set_title();
        }
        self.window.request_redraw();
        Ok(())
    }

    fn set_title(&mut self) {
        let (since, frames_before) = std::mem::replace(&mut self.titled, (Instant::now(), self.frames));
        self.window.set_title(&match self.demo.progress() {
            Some(progress) => format!("Stagger: loading, {:.0}%", progress * 100.0),
            None => format!(
                "Stagger: {}, {:.1} frames a second at {:.0}% of {}",
                self.demo.summary(),
                (self.frames - frames_before) as f32 / since.elapsed().as_secs_f32(),
                self.scale.get() * 100.0,
                self.size,
            ),
        });
    }

    fn close(mut self, options: &Options, trace: Option<&Trace>) -> Result {
        outputs::save_records(&mut self.demo, options, trace)?;
        let Some(file) = &options.out else { return Ok(()) };
        // Not every window can be read back, so the last moment is drawn again, at full resolution.
        let device = self.demo.renderer().device().clone();
        let picture = outputs::picture_target(&device, self.size)?;
        self.demo.renderer().set_target(&picture);
        self.demo.set_render_scale(1.0);
        self.demo.frame(0.0)?;
        self.demo.renderer().finish()?;
        outputs::save_picture(&device, &picture, file)
    }
}
