use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::container::unsupported;
use super::job::Job;
use super::quoted;
use crate::model::error::{Result, invalid};
use crate::model::{ModelError, ModelErrorKind};

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true),
);

/// Longer than any path that a file system takes.
const MAX_PATH_BYTES: usize = 32 << 10;

/// Turns a model's URIs into bytes.
pub(super) struct Files<'a> {
    folder: Option<&'a Path>,
    confined: bool,
    /// For each folder searched, its names by their lower case; `None` where two share that.
    listings: HashMap<PathBuf, HashMap<String, Option<OsString>>>,
}

impl<'a> Files<'a> {
    pub fn new(folder: Option<&'a Path>, confined: bool) -> Self {
        let folder = folder.map(|folder| if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
        Self { folder, confined, listings: HashMap::new() }
    }

    /// Of a file, no more than the first `wanted` bytes are read.
    pub fn read(&mut self, uri: &str, wanted: u64, job: &mut Job) -> Result<Vec<u8>> {
        if let Some(data) = strip_scheme(uri, "data:") {
            return read_data(data, job);
        }
        self.find(uri).and_then(|path| read_file(&path, wanted, job)).map_err(|error| error.at(quoted(uri)))
    }

    fn find(&mut self, uri: &str) -> Result<PathBuf> {
        let written = local_path(uri)?;
        let decoded =
            percent_decode_str(&written).decode_utf8().map_or(written.clone(), |path| path.replace('\\', "/"));
        // On Windows such a path names another machine.
        if decoded.starts_with("//") {
            return Err(remote());
        }
        let folder = self.folder.ok_or_else(|| io_error("a model in memory needs Loader::folder to read files"))?;
        // Judged before touching the disk, so that the answer says nothing of what lies outside.
        if self.confined && (leaves_folder(&decoded) || leaves_folder(&written)) {
            return Err(outside());
        }
        // Some exporters do not escape a percent sign, and Windows forgives the wrong case.
        let path = [&decoded, &written]
            .into_iter()
            .map(|path| folder.join(path))
            .find(|path| path.exists())
            .or_else(|| self.find_ignoring_case(folder, &decoded))
            .unwrap_or_else(|| folder.join(&decoded));
        if !self.confined {
            return Ok(path);
        }
        let real = path.canonicalize().map_err(unreadable)?;
        if real.starts_with(folder.canonicalize().map_err(unreadable)?) { Ok(real) } else { Err(outside()) }
    }

    fn find_ignoring_case(&mut self, folder: &Path, relative: &str) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for part in Path::new(relative).components() {
            match part {
                Component::Normal(name) if !path.join(name).exists() => {
                    let listing = self.listings.entry(path.canonicalize().ok()?).or_insert_with(|| list(&path));
                    path.push(listing.get(&name.to_str()?.to_lowercase())?.as_ref()?);
                }
                part => path.push(part),
            }
        }
        Some(path)
    }
}

fn list(folder: &Path) -> HashMap<String, Option<OsString>> {
    let mut names = HashMap::new();
    for name in fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name()) {
        names.entry(name.to_string_lossy().to_lowercase()).and_modify(|name| *name = None).or_insert(Some(name));
    }
    names
}

fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    let (start, rest) = uri.split_at_checked(scheme.len())?;
    start.eq_ignore_ascii_case(scheme).then_some(rest)
}

/// The path in a URI, still escaped, with forward slashes.
fn local_path(uri: &str) -> Result<String> {
    if uri.len() > MAX_PATH_BYTES {
        return Err(invalid("the URI is too long for a path"));
    }
    let uri = uri.replace('\\', "/");
    if let Some(path) = strip_scheme(&uri, "file:///") {
        return Ok(if has_drive(path) { path.into() } else { format!("/{path}") });
    }
    match uri.split_once(':') {
        Some((scheme, rest)) if scheme.len() > 1 && !scheme.contains('/') && rest.starts_with('/') => Err(remote()),
        _ => Ok(uri),
    }
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

fn leaves_folder(path: &str) -> bool {
    let depth = Path::new(path).components().try_fold(0usize, |depth, part| match part {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    });
    depth.is_none() || has_drive(path)
}

/// The media type is not looked at: exporters get it wrong, and content says more.
fn read_data(data: &str, job: &mut Job) -> Result<Vec<u8>> {
    let (header, body) = data.split_once(',').ok_or_else(|| invalid("its data URI has no comma"))?;
    job.spend_with_scratch(body.len() as u64, body.len() as u64, "a data URI")?;
    let unescaped = || Cow::from(percent_decode_str(body)).into_owned();
    if !header.rsplit(';').next().is_some_and(|encoding| encoding.trim().eq_ignore_ascii_case("base64")) {
        return Ok(unescaped());
    }
    let decoded = BASE64.decode(body).or_else(|_| {
        let mut text = unescaped();
        text.retain(|byte| !byte.is_ascii_whitespace());
        BASE64.decode(text)
    });
    decoded.map_err(|error| invalid(format_args!("its data URI is not valid base64: {error}")))
}

pub(super) fn read_file(path: &Path, wanted: u64, job: &mut Job) -> Result<Vec<u8>> {
    // Asked before opening, which on a pipe would wait for a writer.
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(io_error(if metadata.is_dir() {
            "it is a folder, not a file"
        } else {
            "it is not a regular file"
        }));
    }
    job.limits.check_file(metadata.len())?;
    let length = metadata.len().min(wanted);
    job.spend(length, "reading it")?;
    let mut bytes = Vec::with_capacity(length as usize);
    File::open(path).and_then(|file| file.take(length).read_to_end(&mut bytes)).map_err(unreadable)?;
    Ok(bytes)
}

fn io_error(cause: impl std::fmt::Display) -> ModelError {
    ModelError::new(ModelErrorKind::Io, cause)
}

fn unreadable(error: io::Error) -> ModelError {
    match error.kind() {
        io::ErrorKind::NotFound => io_error("the file is missing (not found)"),
        _ => io_error(format_args!("cannot read the file: {error}")),
    }
}

fn remote() -> ModelError {
    unsupported("remote URIs are not fetched; put the file beside the model")
}

fn outside() -> ModelError {
    ModelError::new(ModelErrorKind::OutsideFolder, "the URI leads outside the asset's folder")
}
