//! The frame case on Bevy's own PBR renderer.

mod game;
mod verify;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use peer_common::{Arguments, Case, CountingAllocator, Options, Result, measure};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

const USAGE: &str = "\
Usage: peer-bevy frame [--objects N] [--moving FRACTION] [--views V]

Bevy's settings:
  --threads N            compute threads (default 1)
  --no-cpu-culling       put NoCpuCulling on the cubes and the cameras
  --no-indirect-drawing  put NoIndirectDrawing on the cameras
  --serial-schedules     run every schedule with the single-threaded executor
  --picture F.ppm        verify, and save the first view";

struct Settings {
    threads: usize,
    no_cpu_culling: bool,
    no_indirect_drawing: bool,
    serial_schedules: bool,
    picture: Option<PathBuf>,
}

fn main() -> ExitCode {
    peer_common::run(USAGE, &["frame"], settings, run)
}

fn settings(arguments: &mut Arguments) -> Result<Settings> {
    let threads = arguments.opt_value_from_str("--threads")?;
    Ok(Settings {
        threads: threads.map_or(1, NonZeroUsize::get),
        no_cpu_culling: arguments.contains("--no-cpu-culling"),
        no_indirect_drawing: arguments.contains("--no-indirect-drawing"),
        serial_schedules: arguments.contains("--serial-schedules"),
        picture: arguments.opt_value_from_str("--picture")?,
    })
}

fn run(options: &Options, settings: Settings) -> Result {
    let Case::Frame(scene) = &options.case else {
        return Err("Bevy has no graph of transient images".into());
    };
    let mut game = game::Game::new(scene, &settings)?;
    if options.verify || settings.picture.is_some() {
        return verify::verify(&mut game, scene, settings.picture.as_deref());
    }
    measure(&mut game, options)?.print(options);
    Ok(())
}
