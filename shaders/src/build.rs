//! The step that a build script calls.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::cache::{Record, write_if_changed};
use crate::compiler::Compiler;
use crate::error::{Error, Result};
use crate::generate::{self, constant_name};
use crate::recipe::Recipe;
use crate::source;

/// Compiles every shader in a folder, from a build script: `Build::new().folder(folder).compile()`.
pub fn compile(folder: impl Into<PathBuf>) {
    Build::new().folder(folder).compile();
}

/// Which shaders a build script compiles, and how. Paths are relative to the crate.
///
/// ```no_run
/// stagger_shaders::Build::new()
///     .folder("shaders")
///     .include("../common/glsl")
///     .define("MAX_BEAMS", 64)
///     .compile();
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Build {
    folders: Vec<PathBuf>,
    include_folders: Vec<PathBuf>,
    defines: BTreeMap<String, String>,
    hot_reload: Option<bool>,
}

/// What [`Build::compile_into`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Built {
    /// The statics that were compiled. The others were up to date.
    pub compiled: Vec<String>,
    /// The files and folders in which a change calls for another build.
    pub inputs: BTreeSet<PathBuf>,
    /// The compiler's warnings, with file and line.
    pub warnings: BTreeSet<String>,
}

impl Build {
    /// Compiles nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the `.vert`, `.frag` and `.comp` files in a folder and below it. `post/blur.frag`
    /// becomes `POST_BLUR_FRAG`.
    pub fn folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.folders.push(folder.into());
        self
    }

    /// Adds a group of Stagger's own shaders, such as `"mesh"`.
    #[doc(hidden)]
    pub fn stock(self, group: &str) -> Self {
        self.folder(stock_folder(group))
    }

    /// Adds a folder to search for includes. The one that holds `<stagger/...>` is searched last.
    pub fn include(mut self, folder: impl Into<PathBuf>) -> Self {
        self.include_folders.push(folder.into());
        self
    }

    /// Defines a macro in every shader.
    pub fn define(mut self, name: &str, value: impl ToString) -> Self {
        self.defines.insert(name.to_owned(), value.to_string());
        self
    }

    /// Whether each shader carries the recipe that hot reload needs, which holds
    /// paths of this machine. By default only debug builds do.
    pub fn hot_reload(mut self, enabled: bool) -> Self {
        self.hot_reload = Some(enabled);
        self
    }

    /// Writes `$OUT_DIR/shaders.rs`, and tells cargo when to run the build script again. A shader
    /// that does not compile fails the build, with its file and line.
    pub fn compile(self) {
        let built = match env::var_os("OUT_DIR") {
            Some(folder) => self.compile_into(folder),
            None => Err(Error("OUT_DIR is not set: outside a build script use `compile_into`".into())),
        };
        match built {
            Ok(built) => {
                for path in built.inputs {
                    println!("cargo::rerun-if-changed={}", path.display());
                }
                for warning in built.warnings {
                    println!("cargo::warning={warning}");
                }
            }
            Err(error) => {
                for line in error.0.lines() {
                    println!("cargo::error={line}");
                }
            }
        }
    }

    /// Writes `shaders.rs` and `spirv/NAME.spv` in a folder and prints nothing, for use outside cargo.
    /// What the folder holds from the same text and options is not compiled again.
    pub fn compile_into(&self, folder: impl AsRef<Path>) -> Result<Built> {
        let spirv_folder = folder.as_ref().join("spirv");
        fs::create_dir_all(&spirv_folder).map_err(|error| Error::in_file(&spirv_folder, error))?;
        let mut job = Job {
            compiler: Compiler::new()?,
            common: self.common_recipe()?,
            spirv_folder,
            embed_recipes: self.hot_reload.unwrap_or(env::var("PROFILE").is_ok_and(|p| p == "debug")),
            owners: HashMap::new(),
            built: Built::default(),
        };
        let mut sources = BTreeMap::new();
        for root in &self.folders {
            let root = existing_folder(root)?;
            find_sources(&root, "", &mut HashSet::new(), &mut sources).map_err(|error| Error::in_file(&root, error))?;
            // Cargo looks at everything below a folder, so a new file is noticed.
            job.built.inputs.insert(root);
        }
        let (mut files, mut errors) = (Vec::new(), Vec::new());
        for (path, name) in &sources {
            match job.file(path, name) {
                Ok(file) => files.push(file),
                Err(error) => errors.push(error.0),
            }
        }
        if !errors.is_empty() {
            return Err(Error(errors.join("\n")));
        }
        let module = generate::module(&files);
        write_if_changed(&folder.as_ref().join("shaders.rs"), module.as_bytes())?;
        Ok(job.built)
    }

    /// Compiles GLSL that is in no file, with this build's defines and include folders, to SPIR-V
    /// for `Shader::from_spirv`. `name` appears in errors, and its extension gives the stage.
    pub fn compile_text(&self, name: &str, text: &str) -> Result<Vec<u8>> {
        Compiler::new()?.compile_text(&Recipe { source: name.into(), ..self.common_recipe()? }, text)
    }

    fn common_recipe(&self) -> Result<Recipe> {
        for (name, value) in &self.defines {
            if !source::is_identifier(name) || value.contains(['\n', '\r', '\0']) {
                return Err(Error(format!("error: cannot define {name:?} as {value:?}")));
            }
        }
        let stock = stock_folder("include");
        let folders = self.include_folders.iter().chain([&stock]);
        Ok(Recipe {
            source: PathBuf::new(),
            defines: self.defines.clone().into_iter().collect(),
            include_folders: folders.map(|folder| existing_folder(folder)).collect::<Result<_>>()?,
        })
    }
}

struct Job {
    compiler: Compiler,
    /// The options, without a source.
    common: Recipe,
    spirv_folder: PathBuf,
    embed_recipes: bool,
    /// The file behind each static.
    owners: HashMap<String, PathBuf>,
    built: Built,
}

impl Job {
    fn file<'a>(&mut self, path: &Path, name: &'a str) -> Result<generate::File<'a>> {
        let mut file = generate::File { name, shaders: Vec::new(), bindings: BTreeMap::new() };
        for variant in source::variants(path, &source::read(path)?)? {
            let (identifier, label) = match variant.is_empty() {
                true => (constant_name(name), name.to_owned()),
                false => (
                    constant_name(&format!("{name}_{}", variant.join("_"))),
                    format!("{name} ({})", variant.join(", ")),
                ),
            };
            if let Some(other) = self.owners.insert(identifier.clone(), path.to_owned()) {
                let cause = format!("{} is called {identifier} too", other.display());
                return Err(Error::in_file(path, cause));
            }
            let mut recipe = Recipe { source: path.to_owned(), ..self.common.clone() };
            recipe.defines.extend(variant.into_iter().map(|name| (name, "1".to_owned())));
            let record = self.shader(&identifier, &recipe)?;
            for (binding, number) in record.bindings {
                let known = *file.bindings.entry(constant_name(&binding)).or_insert(number);
                if known != number {
                    let cause = format!("`{binding}` names both binding {known} and {number}");
                    return Err(Error::in_file(path, cause));
                }
            }
            let recipe = self.embed_recipes.then(|| recipe.embedded(&record.inputs));
            file.shaders.push(generate::Static { identifier, label, id: record.id, recipe });
        }
        Ok(file)
    }

    fn shader(&mut self, identifier: &str, recipe: &Recipe) -> Result<Record> {
        let file = self.spirv_folder.join(format!("{identifier}.spv"));
        let record = match Record::current(&file, recipe) {
            Some(record) => record,
            None => {
                self.built.compiled.push(identifier.to_owned());
                Record::make(&self.compiler, &file, recipe)?
            }
        };
        // Cargo takes a missing file as always changed, so its nearest folder stands for it.
        let existing = (record.inputs.keys()).filter_map(|path| path.ancestors().find(|p| p.exists()));
        self.built.inputs.extend(existing.map(Path::to_owned));
        self.built.warnings.extend(record.warnings.iter().cloned());
        Ok(record)
    }
}

fn stock_folder(group: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("glsl").join(group)
}

fn existing_folder(folder: &Path) -> Result<PathBuf> {
    match std::path::absolute(folder) {
        Ok(absolute) if absolute.is_dir() => Ok(absolute),
        absolute => Err(Error::in_file(absolute.as_deref().unwrap_or(folder), "no such folder")),
    }
}

/// Adds each shader below `folder`, with its name: `prefix` and its relative path.
fn find_sources(
    folder: &Path,
    prefix: &str,
    visited: &mut HashSet<PathBuf>,
    sources: &mut BTreeMap<PathBuf, String>,
) -> io::Result<()> {
    // Symbolic links can form a loop.
    if !visited.insert(folder.canonicalize()?) {
        return Ok(());
    }
    let mut entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, name) = (entry.path(), entry.file_name());
        let name = name.to_string_lossy();
        // Editors keep locks and backups under hidden names with the same extension.
        if name.starts_with('.') {
            continue;
        }
        if path.is_dir() {
            find_sources(&path, &format!("{prefix}{name}/"), visited, sources)?;
        } else if source::stage(&path).is_some() {
            sources.insert(path, format!("{prefix}{name}"));
        }
    }
    Ok(())
}
