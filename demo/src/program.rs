//! From the command line to an exit status.

use std::env;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};
use stagger_framework::{Device, Error, LoaderEnvironment, Result};
use winit::event_loop::EventLoop;

use crate::options::PathChoice;
use crate::trace::Trace;
use crate::{Options, headless, log, mods, outputs, window};

/// The whole program.
pub fn main() -> ExitCode {
    let options = Options::parse();
    if options.msaa && options.path == PathChoice::Deferred {
        Options::command().error(ErrorKind::ArgumentConflict, "--msaa needs --path forward").exit();
    }
    if options.list_mods {
        mods::descriptions().for_each(|(name, description)| log::say(format_args!("{name:<16}{description}")));
        return ExitCode::SUCCESS;
    }
    match run(options) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            log::complain("error", error);
            ExitCode::FAILURE
        }
    }
}

fn run(options: Options) -> Result {
    let mut loader = LoaderEnvironment::new().swiftshader();
    if cfg!(target_os = "linux") && env::var_os("XDG_RUNTIME_DIR").is_none() {
        loader = loader.without_device_select();
    }
    if options.validate { loader.validation() } else { loader }.relaunch()?;
    let trace = options.trace.is_some().then(Trace::start);
    log::install(trace.clone());
    outputs::check_folders(&options)?;

    let device = open_device(&options)?;
    let validation = device.validation_log();
    let outcome = show(device, options, trace.as_ref());
    // The device is gone by now, so this includes what it leaked.
    let errors = validation.take().len();
    outcome?;
    if errors > 0 { Err(Error::other(format_args!("validation reported errors: {errors}"))) } else { Ok(()) }
}

fn show(device: Device, mut options: Options, trace: Option<&Trace>) -> Result {
    let mut needs_picture = options.outputs().next().is_none();
    if !options.headless {
        match EventLoop::new() {
            Ok(event_loop) => {
                if device.adapter().is_software() {
                    options.prefer_small_window();
                }
                return window::run(event_loop, &device, &options, trace);
            }
            Err(_) => log::say("there is no display to open a window on, so the picture goes to a file"),
        }
        needs_picture = true;
    }
    if needs_picture {
        options.out.get_or_insert_with(|| "stagger-demo.png".into());
    }
    headless::run(&device, &options, trace)
}

fn open_device(options: &Options) -> Result<Device> {
    let mut builder = Device::builder().application_name("stagger-demo").validation(options.validate);
    if let Some(name) = &options.adapter {
        builder = builder.adapter(name);
    }
    if let Some(folder) = cache_folder() {
        builder = builder.pipeline_cache(folder.join("stagger").join("demo-pipelines.bin"));
    }
    builder.build()
}

fn cache_folder() -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|folder| folder.is_absolute());
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    folder("XDG_CACHE_HOME").or_else(|| folder("LOCALAPPDATA")).or_else(|| Some(folder("HOME")?.join(in_home)))
}
