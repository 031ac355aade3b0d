//! Runs one example by name, and saves its picture. They share a program so that it is linked once.

#![forbid(unsafe_code)]

use std::fs::File;
use std::process::ExitCode;

use stagger_examples::ecs::{self, with_bevy, with_hecs, with_legion, with_vectors};
use stagger_examples::{
    by_hand, compute, custom_feature, fountains, graph_alone, lost_device, split_screen, triangle, two_windows,
};
use stagger_framework::{Device, Error, LoaderEnvironment, Result, Size};

const SIZE: Size = Size::new(480, 270);

enum Example {
    Picture(fn(&Device, Size) -> Result<Vec<u8>>),
    LostDevice,
    TwoWindows,
}

const EXAMPLES: [(&str, &str, Example); 13] = [
    ("triangle", "a first triangle", Example::Picture(triangle::render)),
    ("graph-alone", "the render graph with no features", Example::Picture(graph_alone::render)),
    ("compute", "a compute shader and nothing else", Example::Picture(compute::render)),
    ("beams", "a custom feature", Example::Picture(custom_feature::render)),
    ("fountains", "a feature with retained objects and its own pass", Example::Picture(fountains::render)),
    ("legion", "meshes and sprites from legion", Example::Picture(|d, size| ecs::render(d, size, with_legion::play))),
    ("hecs", "the same from hecs", Example::Picture(|d, size| ecs::render(d, size, with_hecs::play))),
    ("bevy-ecs", "the same from bevy_ecs", Example::Picture(|d, size| ecs::render(d, size, with_bevy::play))),
    ("vectors", "the same from plain vectors", Example::Picture(|d, size| ecs::render(d, size, with_vectors::play))),
    ("split-screen", "two cameras on one target", Example::Picture(split_screen::render)),
    ("by-hand", "phases drawn with no graph", Example::Picture(by_hand::render)),
    ("lost-device", "a game that would outlive its device", Example::LostDevice),
    ("two-windows", "one world in two windows", Example::TwoWindows),
];

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (flags, names): (Vec<_>, Vec<_>) = arguments.iter().partition(|argument| *argument == "--validate");
    let Some((name, _, example)) = EXAMPLES.iter().find(|(name, ..)| names == [name]) else {
        eprintln!("Usage: stagger-examples NAME [--validate]\n");
        EXAMPLES.iter().for_each(|(name, about, _)| eprintln!("  {name:<14}{about}"));
        return ExitCode::from(2);
    };
    match run(name, example, !flags.is_empty()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(name: &str, example: &Example, validate: bool) -> Result {
    // Finds a software driver for a machine with no GPU. A game can leave this out.
    let mut loader = LoaderEnvironment::new().swiftshader();
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        loader = loader.without_device_select();
    }
    if validate { loader.validation() } else { loader }.relaunch()?;

    let mut logs = Vec::new();
    let mut open = || Device::builder().validation(validate).build().inspect(|new| logs.push(new.validation_log()));
    match example {
        Example::Picture(render) => save(name, &render(&open()?, SIZE)?)?,
        Example::LostDevice => save(name, &lost_device::render(open, SIZE)?)?,
        Example::TwoWindows => two_windows::run(&open()?)?,
    }
    let errors: Vec<_> = logs.iter().flat_map(|log| log.take()).collect();
    if errors.is_empty() { Ok(()) } else { Err(Error::other(errors.join("\n")).context("validation")) }
}

fn save(name: &str, pixels: &[u8]) -> Result {
    let path = std::path::absolute(format!("{name}.png"))?;
    let write = || {
        let mut encoder = png::Encoder::new(File::create(&path)?, SIZE.width, SIZE.height);
        encoder.set_color(png::ColorType::Rgba);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(pixels)?;
        writer.finish()
    };
    write().map_err(|error| Error::other(error).context(path.display()))?;
    println!("wrote {}", path.display());
    Ok(())
}
