use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use gltf::json;

use super::document::Document;
use super::job::{Job, Stage};
use super::limits::{total, within};
use super::uri::Files;
use super::{decode, materials, quoted};
use crate::model::error::{Result, invalid, item};
use crate::model::{ImageData, ModelError, ModelErrorKind};

/// A progressive JPEG keeps 16-bit coefficients for up to four channels until its last scan.
const SCRATCH_BYTES_PER_PIXEL: u64 = 8;

struct Encoded<'a> {
    /// The images of the file that have this source.
    users: Vec<usize>,
    bytes: Cow<'a, [u8]>,
    pixels: u64,
}

/// Decodes the images that materials use. One that is unused, missing or damaged is `None`.
pub(super) fn read(
    document: &Document,
    views: &[&[u8]],
    files: &mut Files,
    job: &mut Job,
) -> Result<Vec<Option<Arc<ImageData>>>> {
    let encoded = read_headers(document, views, files, job)?;
    let pixels = || encoded.iter().map(|image| image.pixels);
    // Images can overlap in a buffer, and each then costs its length in time.
    let borrowed = encoded.iter().filter(|image| matches!(image.bytes, Cow::Borrowed(_)));
    let scratch = pixels().max().unwrap_or(0).saturating_mul(SCRATCH_BYTES_PER_PIXEL);
    let scratch = scratch.max(total(borrowed.map(|image| image.bytes.len() as u64)));
    job.spend_with_scratch(total(pixels()).saturating_mul(4), scratch, "the images")?;

    let mut images = vec![None; document.images.len()];
    let count = encoded.len();
    for (done, image) in encoded.into_iter().enumerate() {
        job.step(Stage::Images, done, count)?;
        match decode::pixels(&image.bytes).map(Arc::new) {
            Ok(data) => image.users.iter().for_each(|&user| images[user] = Some(data.clone())),
            Err(error) => replace(image.users[0], named(error, &document.images[image.users[0]]), job)?,
        }
    }
    Ok(images)
}

fn read_headers<'a>(
    document: &Document,
    views: &[&'a [u8]],
    files: &mut Files,
    job: &mut Job,
) -> Result<Vec<Encoded<'a>>> {
    let used: BTreeSet<usize> = (document.materials.iter().flat_map(materials::texture_indices))
        .filter_map(|texture| Some(document.textures.get(texture)?.source.value()))
        .filter(|&image| image < document.images.len())
        .collect();
    let mut encoded: Vec<Encoded> = Vec::new();
    let mut seen: HashMap<_, Option<usize>> = HashMap::new();
    for index in used {
        job.step(Stage::Images, 0, 1)?;
        let image = &document.images[index];
        let view = image.buffer_view.map(|view| view.value());
        let place = |error: ModelError| error.at(format_args!("image {index}"));
        let in_view = view.map(|view| item(views, view, "buffer view")).transpose().map_err(place)?;
        let source = (view, image.uri.as_deref());
        if let Some(&earlier) = seen.get(&source) {
            earlier.into_iter().for_each(|earlier| encoded[earlier].users.push(index));
            continue;
        }
        let bytes = match (in_view, &image.uri) {
            (Some(&bytes), _) => Ok(Cow::Borrowed(bytes)),
            (None, Some(uri)) => files.read(uri, u64::MAX, job).map(Cow::Owned),
            (None, None) => Err(invalid("it has neither a URI nor a buffer view")),
        };
        let read = bytes.and_then(|bytes| {
            let pixels = count_pixels(&bytes, job).map_err(|error| named(error, image))?;
            Ok(Encoded { users: vec![index], bytes, pixels })
        });
        seen.insert(source, read.is_ok().then_some(encoded.len()));
        match read {
            Ok(read) => encoded.push(read),
            Err(error) => replace(index, error, job)?,
        }
    }
    Ok(encoded)
}

fn count_pixels(bytes: &[u8], job: &Job) -> Result<u64> {
    let (width, height) = decode::size(bytes)?;
    let pixels = u64::from(width) * u64::from(height);
    within(width.max(height).into(), "pixels on a side", job.limits.image_side, "image_side")?;
    within(pixels, "pixels", job.limits.image_pixels, "image_pixels")?;
    Ok(pixels)
}

fn named(error: ModelError, image: &json::Image) -> ModelError {
    match image.uri.as_ref().filter(|uri| !uri.starts_with("data:")).or(image.name.as_ref()) {
        Some(name) => error.at(quoted(name)),
        None => error,
    }
}

/// A model does without an image that is missing or damaged, but not one that breaks the loader's rules.
fn replace(index: usize, error: ModelError, job: &mut Job) -> Result<()> {
    let error = error.at(format_args!("image {index}"));
    if !matches!(error.kind(), ModelErrorKind::Io | ModelErrorKind::Invalid) {
        return Err(error);
    }
    job.warn(format_args!("{error}; a placeholder is drawn"));
    Ok(())
}
