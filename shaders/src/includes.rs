//! Finds included files, and records which files a compilation depended on.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use shaderc::{IncludeType, ResolvedInclude};

use crate::error::Result;
use crate::recipe::Recipe;
use crate::source;

/// Files that each include the next twice would otherwise take for ever.
const MAX_INCLUDES: usize = 10_000;

/// The hash of each file that was read, and `None` for each place where one was sought in vain:
/// a file that appears there would be found first.
pub(crate) type Inputs = BTreeMap<PathBuf, Option<u64>>;

/// What [`Inputs`] would hold for a path now.
pub(crate) fn current_hash(path: &Path) -> Option<u64> {
    source::read(path).ok().map(source::hash)
}

pub(crate) fn read_input(inputs: &mut Inputs, path: &Path) -> Result<String> {
    let text = source::read(path);
    // The first reading stands, so that an edit during the compilation is noticed later.
    inputs.entry(path.to_owned()).or_insert(text.as_ref().ok().map(source::hash));
    text
}

/// The includes of one run of the preprocessor.
pub(crate) struct Includes<'a> {
    folders: &'a [PathBuf],
    inputs: &'a mut Inputs,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    read_once: HashSet<PathBuf>,
    count: usize,
    failure: Option<String>,
}

impl<'a> Includes<'a> {
    pub fn new(recipe: &'a Recipe, inputs: &'a mut Inputs) -> Self {
        Self {
            folders: &recipe.include_folders,
            inputs,
            open: vec![identity(&recipe.source)],
            read_once: HashSet::new(),
            count: 0,
            failure: None,
        }
    }

    pub fn resolve(
        &mut self,
        name: &str,
        kind: IncludeType,
        from: &str,
        depth: usize,
    ) -> std::result::Result<ResolvedInclude, String> {
        // shaderc retries a failed "name" as <name>, which must not hide the cause.
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.open.truncate(depth);
        let beside = Path::new(from).parent().filter(|_| kind == IncludeType::Relative);
        let found = self.find(name, beside).and_then(|path| self.enter(&path));
        found.inspect_err(|failure| self.failure = Some(failure.clone()))
    }

    fn find(&mut self, name: &str, beside: Option<&Path>) -> std::result::Result<PathBuf, String> {
        let folders: Vec<_> = (beside.into_iter()).chain(self.folders.iter().map(PathBuf::as_path)).collect();
        for folder in &folders {
            let path = folder.join(name.replace('\\', "/"));
            if path.is_file() {
                return Ok(path);
            }
            self.inputs.entry(path).or_insert(None);
        }
        Err(format!("cannot find {name} in {folders:?}"))
    }

    fn enter(&mut self, path: &Path) -> std::result::Result<ResolvedInclude, String> {
        self.count += 1;
        if self.count > MAX_INCLUDES {
            return Err(format!("more than {MAX_INCLUDES} includes"));
        }
        let file = identity(path);
        if let Some(start) = self.open.iter().position(|open| *open == file) {
            let cycle = self.open[start..].iter().chain([&file]);
            let names: Vec<_> = cycle.filter_map(|file| file.file_name()?.to_str()).collect();
            return Err(format!("include cycle: {}", names.join(" -> ")));
        }
        let text = read_input(self.inputs, path).map_err(|error| error.0)?;
        let content = match source::without_pragma_once(&text) {
            Some(_) if !self.read_once.insert(file.clone()) => String::new(),
            Some(text) => text,
            None => text,
        };
        self.open.push(file);
        Ok(ResolvedInclude { resolved_name: path.display().to_string(), content })
    }
}

/// The same for every spelling of a path.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
