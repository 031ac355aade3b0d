//! Loads and uploads a model on a thread of its own.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread::{self, JoinHandle};

use stagger_framework::{Error, Result};

use super::{Meshes, ModelAsset};
use crate::model::{Loader, Progress};

/// The part of the progress that reading the file stands for.
const READING_SHARE: f32 = 0.75;

/// A model on its way to the GPU, from [`Meshes::load`].
///
/// Dropping it does not wait: the thread stops after the image or primitive that it is working on,
/// and holds the device until then.
#[derive(Debug)]
pub struct ModelLoading {
    /// Of reading, and the bits of the share that is uploaded.
    progress: Arc<(Progress, AtomicU32)>,
    thread: Option<JoinHandle<Result<ModelAsset>>>,
    /// Stands until the thread gives its own result.
    result: Result<ModelAsset>,
}

impl Meshes {
    /// Starts to read and upload a glTF file, off the game and render threads.
    pub fn load(&self, loader: &Loader, path: impl Into<PathBuf>) -> ModelLoading {
        let (meshes, loader, path) = (self.clone(), loader.clone(), path.into());
        let (name, progress) = (path.display().to_string(), Arc::<(Progress, AtomicU32)>::default());
        let shared = progress.clone();
        let load = move || {
            let (reading, uploaded) = &*shared;
            let model = loader.load_file(&path, reading)?;
            let asset = meshes.upload_stepwise(&model, |share| {
                uploaded.store(share.to_bits(), Relaxed);
                if reading.is_cancelled() { Err(Error::other("the load was cancelled")) } else { Ok(()) }
            });
            let asset = asset.map_err(|error| error.context(path.display()))?;
            uploaded.store(1f32.to_bits(), Relaxed);
            Ok(asset)
        };
        let (thread, error) = match thread::Builder::new().name("stagger-load".into()).spawn(load) {
            Ok(thread) => (Some(thread), Error::other("the loading thread panicked")),
            Err(error) => (None, Error::other(format_args!("cannot start a thread: {error}"))),
        };
        ModelLoading { progress, thread, result: Err(error.context(name)) }
    }
}

impl ModelLoading {
    /// Rises from 0 to 1, which it reaches when the load has succeeded.
    pub fn progress(&self) -> f32 {
        let (reading, uploaded) = &*self.progress;
        reading.fraction() * READING_SHARE + f32::from_bits(uploaded.load(Relaxed)) * (1.0 - READING_SHARE)
    }

    /// `None` while the load runs; after that its result, on every call. Never waits.
    pub fn poll(&mut self) -> Option<Result<ModelAsset>> {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished).then(|| self.join())
    }

    /// Waits for the result.
    pub fn wait(mut self) -> Result<ModelAsset> {
        self.join()
    }

    fn join(&mut self) -> Result<ModelAsset> {
        if let Some(Ok(result)) = self.thread.take().map(JoinHandle::join) {
            self.result = result;
        }
        self.result.clone()
    }
}

impl Drop for ModelLoading {
    fn drop(&mut self) {
        self.progress.0.cancel();
    }
}
