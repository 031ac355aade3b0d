//! The command line.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum, value_parser};
use glam::Vec3;
use stagger_framework::{GraphOptions, PresentMode, Size};

use crate::mods;

const KEYS: &str = "In the window: drag to orbit, right-drag or shift-drag to pan, wheel to zoom, F to frame again,
P for the other path, 1 to 9 for the mods, Space to pause, Escape to quit.

Exit status: 0, 1 for a failure, 2 for wrong usage.";

/// Shows a glTF model, or with no file the showcase.
#[derive(Clone, Debug, Parser)]
#[command(name = "stagger-demo", version, after_help = KEYS, args_override_self = true)]
pub struct Options {
    /// A .gltf or .glb file
    pub(crate) file: Option<PathBuf>,

    /// Open no window, and advance by a sixtieth of a second a frame
    #[arg(long)]
    pub(crate) headless: bool,
    /// Stop after this many frames [default: 8 with no window]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..))]
    pub(crate) frames: Option<u64>,
    /// The size of the picture or window [default: 1280x720; 640x360 for a window on a software driver]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<Size>,
    /// Use the adapter whose name contains this
    #[arg(long, value_name = "NAME")]
    pub(crate) adapter: Option<String>,
    /// When a frame reaches the display
    #[arg(long, value_name = "MODE", default_value = "vsync")]
    present_mode: Presentation,

    /// Save the last frame
    #[arg(long, value_name = "F.png")]
    pub(crate) out: Option<PathBuf>,
    /// Save the last frame's figures
    #[arg(long, value_name = "F.json")]
    pub(crate) stats: Option<PathBuf>,
    /// Save the last frame's graph: a page, or by its extension .dot or .json
    #[arg(long, value_name = "F.html")]
    pub(crate) report: Option<PathBuf>,
    /// Save a Chrome trace of the run
    #[arg(long, value_name = "F.json")]
    pub(crate) trace: Option<PathBuf>,

    /// Where the camera is [default: framing the model]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    pub(crate) camera: Option<Vec3>,
    /// What the camera faces [default: the model's middle]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    pub(crate) look_at: Option<Vec3>,
    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = field_of_view)]
    pub(crate) fov: Option<f32>,
    /// Look through one of the file's cameras, by number or name
    #[arg(long, value_name = "CAMERA", requires = "file", conflicts_with_all = ["camera", "look_at", "fov"])]
    pub(crate) gltf_camera: Option<String>,
    /// Show one of the file's scenes, by number or name
    #[arg(long, requires = "file")]
    pub(crate) scene: Option<String>,
    /// Play one of the file's animations, by number or name, or `all` or `none`
    #[arg(long, requires = "file")]
    pub(crate) animation: Option<String>,
    /// The time of the first frame
    #[arg(long, value_name = "SECONDS", default_value = "0", allow_negative_numbers = true, value_parser = seconds)]
    pub(crate) time: f64,
    /// Put no ground under the model
    #[arg(long)]
    pub(crate) no_ground: bool,
    /// Take the sky and its light from a Radiance panorama
    #[arg(long, value_name = "F.hdr")]
    pub(crate) environment: Option<PathBuf>,

    /// The render graph
    #[arg(long, default_value = "forward")]
    pub(crate) path: PathChoice,
    /// Leave only tone mapping: no TAA, bloom or ambient occlusion
    #[arg(long)]
    pub(crate) no_post: bool,
    /// Take four samples a pixel, on the forward path
    #[arg(long)]
    pub(crate) msaa: bool,
    /// Switch on an example mod; repeatable
    #[arg(long = "mod", value_name = "NAME", value_parser = PossibleValuesParser::new(mods::names()))]
    pub(crate) mods: Vec<String>,
    /// List the example mods
    #[arg(long)]
    pub(crate) list_mods: bool,

    /// Show the inspector from the start; in the window, I shows and hides it
    #[cfg(feature = "overlay")]
    #[arg(long)]
    pub(crate) overlay: bool,

    /// Render on the game thread
    #[arg(long)]
    pub(crate) serial: bool,
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Give each transient resource memory of its own
    #[arg(long)]
    no_aliasing: bool,
    /// Run every pass on the graphics queue
    #[arg(long)]
    no_async_compute: bool,
    /// Run under Khronos validation with synchronization checks, and fail on any error
    #[arg(long)]
    pub(crate) validate: bool,
    /// Pass every frame through the independent checker of plans
    #[arg(long)]
    check_plans: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum PathChoice {
    Forward,
    Deferred,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Presentation {
    Vsync,
    Mailbox,
    Immediate,
}

impl Options {
    pub(crate) fn size(&self) -> Size {
        self.size.unwrap_or(Size::new(1280, 720))
    }

    /// No render scale makes the last pass cheaper, and on a CPU that alone can take 100 ms at full size.
    pub(crate) fn prefer_small_window(&mut self) {
        self.size.get_or_insert(Size::new(640, 360));
    }

    /// Options from flags alone, without the program's name.
    pub fn from_flags<'a>(flags: impl IntoIterator<Item = &'a str>) -> Result<Self, clap::Error> {
        Self::try_parse_from(std::iter::once("stagger-demo").chain(flags))
    }

    pub(crate) fn graph_options(&self) -> GraphOptions {
        let mut options = GraphOptions::default();
        options.optimizations.aliasing = !self.no_aliasing;
        options.optimizations.async_compute = !self.no_async_compute;
        options.check_plans = self.check_plans;
        options.time_passes = self.report.is_some() || self.trace.is_some();
        options
    }

    pub(crate) fn present_mode(&self) -> PresentMode {
        match self.present_mode {
            Presentation::Vsync => PresentMode::Vsync,
            Presentation::Mailbox => PresentMode::Mailbox,
            Presentation::Immediate => PresentMode::Immediate,
        }
    }

    pub(crate) fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.out, &self.stats, &self.report, &self.trace].into_iter().flatten()
    }
}

type Parsed<T> = Result<T, &'static str>;

fn size(text: &str) -> Parsed<Size> {
    let side = |text: &str| text.parse().ok().filter(|side| *side > 0);
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
    size.ok_or("expected a width and a height above zero, such as 1280x720")
}

fn point(text: &str) -> Parsed<Vec3> {
    let finite = |text: &str| text.trim().parse::<f32>().ok().filter(|number| number.is_finite());
    match text.split(',').map(finite).collect::<Vec<_>>()[..] {
        [Some(x), Some(y), Some(z)] => Ok(Vec3::new(x, y, z)),
        _ => Err("expected three finite numbers, such as -3,2,5"),
    }
}

/// In radians.
fn field_of_view(text: &str) -> Parsed<f32> {
    let degrees = text.parse::<f32>().ok().filter(|degrees| *degrees > 0.0 && *degrees < 180.0);
    degrees.map(f32::to_radians).ok_or("expected an angle above 0 and below 180")
}

fn seconds(text: &str) -> Parsed<f64> {
    text.parse().ok().filter(|seconds| (0.0..=1e9).contains(seconds)).ok_or("expected a time from 0 to 1e9")
}
