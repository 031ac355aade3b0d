//! Reads glTF 2.0. The `gltf` crate supplies the JSON types; every index, range and size in them
//! is checked here, and each stage adds up what it needs before it allocates.

mod accessor;
mod animations;
mod background;
mod container;
mod decode;
mod document;
mod extensions;
mod geometry;
mod images;
mod job;
mod limits;
mod materials;
mod meshes;
mod nodes;
mod uri;

use std::path::{Path, PathBuf};

pub use background::Loading;
pub use limits::Limits;

use super::error::Result;
use super::{Model, ModelParts};
use accessor::Accessor;
use container::Container;
use document::Document;
pub(crate) use job::Progress;
use job::{Job, Stage};
use uri::Files;

/// Loads `.gltf` and `.glb` files, which it tells apart by their content.
///
/// ```no_run
/// use stagger_features::model::{Limits, Loader};
///
/// let mut limits = Limits::default();
/// limits.memory_bytes = 256 << 20;
/// let model = Loader::new().limits(limits).confine_to_folder(true).load("mods/hat/hat.glb")?;
/// # Ok::<(), stagger_features::model::ModelError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    limits: Limits,
    folder: Option<PathBuf>,
    confined: bool,
}

impl Model {
    /// Loads a `.gltf` or `.glb` file with the default [`Loader`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Loader::new().load(path)
    }
}

impl Loader {
    /// With the default limits, and URIs free to name any local file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how much a file may ask for.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the folder that URIs start from, in place of the one that holds the file.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Refuses URIs that are absolute or leave the asset's folder, by `..` or by a symbolic link.
    pub fn confine_to_folder(self, confined: bool) -> Self {
        Self { confined, ..self }
    }

    /// Loads a file and the files that it names, on this thread.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model> {
        self.load_file(path.as_ref(), &Progress::default())
    }

    /// Loads a model from memory; `name` stands for it in messages. It can read other files only
    /// if a [`folder`](Self::folder) is set.
    pub fn load_bytes(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<Model> {
        let progress = Progress::default();
        let mut job = Job::new(&self.limits, &progress);
        let files = Files::new(self.folder.as_deref(), self.confined);
        let model = self.limits.check_file(bytes.len() as u64).and_then(|()| read(bytes, files, &mut job));
        finish(name.as_ref(), model)
    }

    /// Starts to load a file on a thread of its own.
    pub fn spawn(&self, path: impl Into<PathBuf>) -> Loading {
        Loading::start(self.clone(), path.into())
    }

    pub(crate) fn load_file(&self, path: &Path, progress: &Progress) -> Result<Model> {
        let mut job = Job::new(&self.limits, progress);
        let files = Files::new(self.folder.as_deref().or(path.parent()), self.confined);
        finish(path, uri::read_file(path, u64::MAX, &mut job).and_then(|bytes| read(&bytes, files, &mut job)))
    }
}

fn finish(file: &Path, model: Result<Model>) -> Result<Model> {
    let model = model.map_err(|mut error| {
        error.file = Some(file.to_owned());
        error
    })?;
    for warning in model.warnings() {
        tracing::warn!("{}: {warning}", file.display());
    }
    Ok(model)
}

fn read(bytes: &[u8], mut files: Files, job: &mut Job) -> Result<Model> {
    let container = Container::split(bytes)?;
    let document = Document::parse(container.json, job)?;
    let mut parts = ModelParts::default();
    nodes::read_hierarchy(&document, &mut parts, job)?;

    let buffers = accessor::read_buffers(&document, container.binary, &mut files, job)?;
    let views = accessor::slice_views(&document, &buffers)?;
    let accessors = Accessor::check_all(&document, &views, job)?;

    let images = images::read(&document, &views, &mut files, job)?;
    let materials = materials::read(&document, &images, job)?;
    parts.meshes = meshes::read(&document, &accessors, &materials, job)?;
    parts.materials = materials.into_iter().map(|material| material.data).collect();

    nodes::read_instances(&document, &accessors, &mut parts, job)?;
    parts.skins = animations::read_skins(&document, &accessors, job)?;
    parts.animations = animations::read(&document, &accessors, &parts, job)?;
    parts.warnings = job.take_warnings();
    let model = Model::new(parts)?;
    job.step(Stage::Animations, 1, 1)?;
    Ok(model)
}

/// Converts each item of one of the file's lists, and names the one that fails.
fn each<'a, T, U>(what: &str, items: &'a [T], mut convert: impl FnMut(usize, &'a T) -> Result<U>) -> Result<Vec<U>> {
    (items.iter().enumerate())
        .map(|(index, item)| convert(index, item).map_err(|error| error.at(format_args!("{what} {index}"))))
        .collect()
}

/// Text from the file, cut to a length that suits a message and without control characters.
fn quoted(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c });
    let start: String = chars.by_ref().take(200).collect();
    format!("\"{start}{}\"", if chars.next().is_some() { "..." } else { "" })
}
