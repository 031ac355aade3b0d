//! The files that a run leaves.

use std::fs;
use std::path::Path;

use serde_json::json;
use stagger_framework::{Device, Error, Format, FrameStats, GraphReport, Image, ImageDesc, Result, Size, read_image};

use crate::trace::Trace;
use crate::{Demo, Options, log};

/// An image that [`save_picture`] can save.
pub fn picture_target(device: &Device, size: Size) -> Result<Image> {
    device.create_image("picture", &ImageDesc::new(size, Format::R8G8B8A8_SRGB))
}

/// Finds the commonest mistake before the run, not after it.
pub fn check_folders(options: &Options) -> Result {
    for file in options.outputs() {
        if file.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
            return Err(cannot_write(file, "its folder does not exist"));
        }
    }
    Ok(())
}

/// Waits for the last frame, and saves the figures, report and trace that were asked for.
pub fn save_records(demo: &mut Demo, options: &Options, trace: Option<&Trace>) -> Result {
    let renderer = demo.renderer();
    renderer.finish()?;
    if let Some(file) = &options.stats {
        save(file, stats_json(renderer.stats(), renderer.device()))?;
    }
    if let Some((file, trace)) = options.trace.as_ref().zip(trace) {
        trace.add_passes(renderer.pass_times());
        save(file, trace.to_json())?;
    }
    if let Some(file) = &options.report {
        save(file, report_text(&renderer.report()?, file))?;
    }
    Ok(())
}

/// Saves an opaque sRGB PNG.
pub fn save_picture(device: &Device, image: &Image, file: &Path) -> Result {
    let colors: Vec<u8> =
        read_image::<[u8; 4]>(device, image)?.into_iter().flat_map(|[r, g, b, _]| [r, g, b]).collect();
    save(file, encode_png(image.size(), &colors).map_err(|error| cannot_write(file, error))?)
}

fn encode_png(size: Size, colors: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.width, size.height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(colors)?;
    writer.finish()?;
    Ok(bytes)
}

fn stats_json(stats: &FrameStats, device: &Device) -> String {
    let graph = &stats.graph;
    let fields = json!({
        "adapter": device.adapter().name,
        "frames": stats.frames,
        "views": stats.views,
        "visible": stats.visible,
        "draw_calls": graph.commands.draws,
        "dispatches": graph.commands.dispatches,
        "barriers": graph.commands.barriers,
        "passes": graph.passes,
        "culled_passes": graph.culled_passes,
        "submissions": graph.submissions,
        "plan_compiles": graph.plan_compiles,
        "transient_bytes": graph.transient_bytes,
        "transient_bytes_unaliased": graph.transient_bytes_unaliased,
        "transient_bytes_floor": graph.transient_bytes_floor,
    });
    format!("{fields:#}\n")
}

fn report_text(report: &GraphReport, file: &Path) -> String {
    match file.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("dot" | "gv") => report.to_dot(),
        Some("json") => report.to_json(),
        _ => report.to_html(),
    }
}

fn save(file: &Path, contents: impl AsRef<[u8]>) -> Result {
    fs::write(file, contents).map_err(|error| cannot_write(file, error))?;
    // Not after a pipe or a device, which may be standard output itself.
    if fs::symlink_metadata(file).is_ok_and(|found| found.is_file()) {
        log::say(format_args!("wrote {}", std::path::absolute(file).as_deref().unwrap_or(file).display()));
    }
    Ok(())
}

fn cannot_write(file: &Path, cause: impl std::fmt::Display) -> Error {
    Error::other(format_args!("cannot write {}: {cause}", file.display()))
}
