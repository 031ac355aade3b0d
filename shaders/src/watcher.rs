//! Compiles shaders again while the game runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::compiler::Compiler;
use crate::error::{Error, Result};
use crate::includes::{Inputs, current_hash};
use crate::recipe::Recipe;

/// The coarsest clock of a file system in common use, FAT's.
const CLOCK_TICK: Duration = Duration::from_secs(2);

/// Follows shaders' files and their includes, and compiles a shader again when their text changes.
///
/// It has no thread: call [`poll`](Self::poll) a few times a second, away from the render thread.
///
/// ```no_run
/// # fn watch(recipe: &str) -> Result<(), stagger_shaders::Error> {
/// let mut watcher = stagger_shaders::Watcher::new()?;
/// watcher.watch(recipe)?; // From `Shader::recipe`.
/// for reload in watcher.poll() {
///     match reload.spirv {
///         Ok(spirv) => println!("{} new bytes", spirv.len()),
///         Err(error) => eprintln!("{error}"),
///     }
/// }
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Watcher {
    compiler: Compiler,
    /// A shader without inputs is out of date already.
    shaders: BTreeMap<String, (Recipe, Option<Inputs>)>,
    files: BTreeMap<PathBuf, FileState>,
}

/// A shader whose text changed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reload {
    /// The recipe given to [`Watcher::watch`].
    pub recipe: String,
    /// The new module, for `Shader::from_spirv`, or the errors with file and line.
    pub spirv: std::result::Result<Vec<u8>, Error>,
}

#[derive(Debug, Default)]
struct FileState {
    /// The modification time and length, once they can be trusted to show the next edit.
    stamp: Option<(SystemTime, u64)>,
    hash: Option<u64>,
}

impl Watcher {
    /// Watches nothing yet. Fails if the compiler cannot start.
    pub fn new() -> Result<Self> {
        Ok(Self { compiler: Compiler::new()?, shaders: BTreeMap::new(), files: BTreeMap::new() })
    }

    /// Follows a shader, given its `Shader::recipe`. Doing so twice changes nothing. If its text
    /// has changed since the build, the next poll compiles it.
    ///
    /// Fails only if the text is no recipe. A file that is missing or broken is followed until mended.
    pub fn watch(&mut self, recipe: &str) -> Result<()> {
        if !self.shaders.contains_key(recipe) {
            let (parsed, mut inputs) = (Recipe::parse(recipe)?, Inputs::new());
            _ = self.compiler.find_inputs(&parsed, &mut inputs);
            let inputs = (parsed.embedded(&inputs) == recipe).then_some(inputs);
            self.shaders.insert(recipe.to_owned(), (parsed, inputs));
        }
        Ok(())
    }

    /// Compiles the shaders that changed since the last call. An error is reported once.
    pub fn poll(&mut self) -> Vec<Reload> {
        let mut known = std::mem::take(&mut self.files);
        let mut reloads = Vec::new();
        for (text, (recipe, inputs)) in &mut self.shaders {
            let changed = inputs.iter().flatten().any(|(path, &hash)| {
                let look = || FileState::of(path, known.remove(path).unwrap_or_default());
                self.files.entry(path.clone()).or_insert_with(look).hash != hash
            });
            if changed || inputs.is_none() {
                let inputs = inputs.insert(Inputs::new());
                let spirv = self.compiler.compile(recipe, inputs).map(|(spirv, _)| spirv);
                reloads.push(Reload { recipe: text.clone(), spirv });
            }
        }
        reloads
    }
}

impl FileState {
    /// Reads the file only if it may differ from `before`.
    fn of(path: &Path, before: Self) -> Self {
        let stamp = fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len())));
        // A second save within one tick of the clock would leave the time as it is.
        let stamp = stamp.ok().filter(|(time, _)| time.elapsed().is_ok_and(|age| age > CLOCK_TICK));
        match stamp.is_some() && stamp == before.stamp {
            true => before,
            false => Self { stamp, hash: current_hash(path) },
        }
    }
}
