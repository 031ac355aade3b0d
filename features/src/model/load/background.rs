use std::path::PathBuf;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::job::Progress;
use super::{Loader, finish};
use crate::model::error::{Result, invalid};
use crate::model::{Model, ModelError, ModelErrorKind};

/// A model on its way, from [`Loader::spawn`]. Dropping it does not wait: the thread stops after
/// the image or primitive that it is working on.
///
/// ```no_run
/// # use stagger_features::model::Loader;
/// # fn draw_loading_screen(_: f32) {}
/// let mut loading = Loader::new().spawn("level.glb");
/// let model = loop {
///     match loading.poll() {
///         Some(result) => break result?,
///         None => draw_loading_screen(loading.progress()),
///     }
/// };
/// # Ok::<(), stagger_features::model::ModelError>(())
/// ```
#[derive(Debug)]
pub struct Loading {
    path: PathBuf,
    progress: Arc<Progress>,
    thread: Option<JoinHandle<Result<Model>>>,
    /// Stands until the thread gives its own result.
    result: Result<Model>,
}

impl Loading {
    pub(super) fn start(loader: Loader, path: PathBuf) -> Self {
        let progress = Arc::<Progress>::default();
        let load = {
            let (path, progress) = (path.clone(), progress.clone());
            move || loader.load_file(&path, &progress)
        };
        let (thread, error) = match thread::Builder::new().name("stagger-load".into()).spawn(load) {
            Ok(thread) => (Some(thread), invalid("the loading thread panicked")),
            Err(error) => (None, ModelError::new(ModelErrorKind::Io, format_args!("cannot start a thread: {error}"))),
        };
        Self { result: finish(&path, Err(error)), path, progress, thread }
    }

    /// The file being loaded.
    pub fn path(&self) -> &std::path::Path {
        &self.path
    }

    /// Rises from 0 to 1, which it reaches when a load has succeeded.
    pub fn progress(&self) -> f32 {
        self.progress.fraction()
    }

    /// `None` while the load runs; after that its result, on every call. Never waits.
    pub fn poll(&mut self) -> Option<Result<Model>> {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished).then(|| self.join())
    }

    /// Waits for the result.
    pub fn wait(mut self) -> Result<Model> {
        self.join()
    }

    fn join(&mut self) -> Result<Model> {
        if let Some(Ok(result)) = self.thread.take().map(JoinHandle::join) {
            self.result = result;
        }
        self.result.clone()
    }
}

impl Drop for Loading {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
