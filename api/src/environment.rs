//! The environment variables through which the Vulkan loader finds drivers and layers.

use std::env::{self, consts};
use std::ffi::OsString;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::{fs, io, thread};

/// Marks a process that [`LoaderEnvironment::relaunch`] started.
const RELAUNCHED: &str = "STAGGER_RELAUNCHED";
const SWIFTSHADER_MANIFEST: &str = "vk_swiftshader_icd.json";

/// Makes SwiftShader, a current validation layer and layers of your own visible to the Vulkan loader.
///
/// The loader learns of them only through environment variables. This works out which ones to set,
/// and keeps what the user has set: their folders are searched first, `VK_INSTANCE_LAYERS` is left
/// alone, and no driver is added once `VK_DRIVER_FILES` or `VK_ICD_FILENAMES` has chosen some.
/// Whatever is not installed is left out, so creating a device reports what is missing.
///
/// ```no_run
/// fn main() -> std::io::Result<()> {
///     stagger_api::LoaderEnvironment::new().swiftshader().validation().relaunch()?;
///     // Create a device here.
///     Ok(())
/// }
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoaderEnvironment {
    swiftshader: bool,
    validation: bool,
    without_device_select: bool,
    layer_folders: Vec<PathBuf>,
}

impl LoaderEnvironment {
    /// Asks for nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds SwiftShader to the system's drivers, from `VULKAN_SDK` or an installed browser.
    pub fn swiftshader(mut self) -> Self {
        self.swiftshader = true;
        self
    }

    /// Puts the Khronos validation layer of `VULKAN_SDK`, or else Chromium's, ahead of the
    /// system's, and turns on its synchronization checks. It does not enable the layer.
    ///
    /// The layer's manifest is written to the user's cache folder.
    pub fn validation(mut self) -> Self {
        self.validation = true;
        self
    }

    /// Switches off Mesa's layer that reorders adapters. Outside a desktop session, it prints errors.
    pub fn without_device_select(mut self) -> Self {
        self.without_device_select = true;
        self
    }

    /// Adds a folder of layer manifests.
    pub fn layer_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.layer_folders.push(folder.into());
        self
    }

    /// The variables that must change, with their new values, as [`Command::envs`] takes them.
    ///
    /// Fails if no manifest can be written, or a folder's name holds the path-list separator.
    pub fn variables(&self) -> io::Result<Vec<(&'static str, OsString)>> {
        self.variables_in(&Host(&|name| env::var_os(name)))
    }

    /// Sets the variables in this process.
    ///
    /// # Safety
    ///
    /// As for [`env::set_var`]: no other thread may be using the environment.
    pub unsafe fn apply(&self) -> io::Result<()> {
        for (name, value) in self.variables()? {
            // SAFETY: the caller promises that no other thread uses the environment.
            unsafe { env::set_var(name, value) };
        }
        Ok(())
    }

    /// Starts this program again with the variables set. Call it once, at the top of `main`.
    ///
    /// Returns `Ok` at once if nothing needs changing, or if this is the program started again.
    /// Otherwise it returns only on failure: on Unix the new program replaces this one, and
    /// elsewhere this one waits for it and exits with its status.
    pub fn relaunch(&self) -> io::Result<()> {
        let variables = self.variables()?;
        if variables.is_empty() {
            return Ok(());
        }
        let program = env::current_exe()?;
        // The mark is inherited, so it says whom it is for: our children may need their own turn.
        let mark: OsString = match cfg!(unix) {
            true => process::id().to_string().into(),
            false => program.clone().into(),
        };
        if env::var_os(RELAUNCHED).as_ref() == Some(&mark) {
            return Ok(());
        }
        let mut command = Command::new(&program);
        command.args(env::args_os().skip(1));
        command.envs(variables).env(RELAUNCHED, mark);
        Err(naming(&program, "start", become_program(&mut command)))
    }

    fn variables_in(&self, host: &Host) -> io::Result<Vec<(&'static str, OsString)>> {
        let mut variables = Vec::new();
        if self.swiftshader {
            let manifest = host.swiftshader().map(|library| library.with_file_name(SWIFTSHADER_MANIFEST));
            variables.extend(host.extended("VK_ADD_DRIVER_FILES", manifest)?);
        }
        if self.without_device_select && host.get("NODEVICE_SELECT").is_none() {
            variables.push(("NODEVICE_SELECT", "1".into()));
        }
        let mut folders = Vec::new();
        if self.validation {
            if let Some(library) = host.libraries("VkLayer_khronos_validation").next() {
                folders.push(host.validation_manifest_folder(&library)?);
            }
            // Without the second, a race on a shader's storage write goes unreported.
            let switches = ["VK_LAYER_VALIDATE_SYNC", "VK_LAYER_SYNCVAL_SHADER_ACCESSES_HEURISTIC"];
            let unset = switches.into_iter().filter(|name| host.get(name).is_none());
            variables.extend(unset.map(|name| (name, "1".into())));
        }
        for folder in &self.layer_folders {
            folders.push(std::path::absolute(folder)?);
        }
        // The loader ignores the second of these while the first is set.
        let list = match host.get("VK_LAYER_PATH") {
            Some(_) => "VK_LAYER_PATH",
            None => "VK_ADD_LAYER_PATH",
        };
        variables.extend(host.extended(list, folders)?);
        Ok(variables)
    }
}

/// SwiftShader's library, unless there is none or the user has chosen the drivers.
pub(crate) fn swiftshader_library() -> Option<PathBuf> {
    Host(&|name| env::var_os(name)).swiftshader()
}

#[cfg(unix)]
fn become_program(command: &mut Command) -> io::Error {
    use std::os::unix::process::CommandExt;
    if let Some(name) = env::args_os().next() {
        command.arg0(name);
    }
    command.exec()
}

#[cfg(not(unix))]
fn become_program(command: &mut Command) -> io::Error {
    match command.status() {
        Ok(status) => process::exit(status.code().unwrap_or(1)),
        Err(error) => error,
    }
}

/// A machine, seen through its environment variables.
struct Host<'a>(&'a dyn Fn(&str) -> Option<OsString>);

impl Host<'_> {
    fn get(&self, name: &str) -> Option<OsString> {
        (self.0)(name)
    }

    fn folder(&self, name: &str) -> Option<PathBuf> {
        std::path::absolute(self.get(name)?).ok()
    }

    /// The path list `name` with `paths` at its end, unless it has them all.
    fn extended(
        &self,
        name: &'static str,
        paths: impl IntoIterator<Item = PathBuf>,
    ) -> io::Result<Option<(&'static str, OsString)>> {
        let current = self.get(name).unwrap_or_default();
        let mut list: Vec<_> = env::split_paths(&current).collect();
        list.retain(|path| !path.as_os_str().is_empty());
        let before = list.len();
        for path in paths {
            if !list.contains(&path) {
                list.push(path);
            }
        }
        if list.len() == before {
            return Ok(None);
        }
        let joined = env::join_paths(&list).map_err(|error| {
            let message = format!("cannot set {name} to {list:?}: {error}");
            io::Error::new(io::ErrorKind::InvalidInput, message)
        })?;
        Ok(Some((name, joined)))
    }

    fn swiftshader(&self) -> Option<PathBuf> {
        if self.get("VK_DRIVER_FILES").is_some() || self.get("VK_ICD_FILENAMES").is_some() {
            return None;
        }
        self.libraries("vk_swiftshader").find(|library| library.with_file_name(SWIFTSHADER_MANIFEST).is_file())
    }

    /// Every copy of a library in the SDK and in the browsers, best first.
    fn libraries(&self, stem: &str) -> impl Iterator<Item = PathBuf> {
        let mut folders = Vec::new();
        if let Some(sdk) = self.folder("VULKAN_SDK") {
            folders.extend(["lib", "Bin"].map(|folder| sdk.join(folder)));
        }
        if cfg!(windows) {
            let roots = ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"];
            for root in roots.into_iter().filter_map(|name| self.folder(name)) {
                for browser in ["Chromium", r"Google\Chrome", r"Microsoft\Edge"] {
                    let versions = fs::read_dir(root.join(browser).join("Application"));
                    folders.extend(versions.into_iter().flatten().flatten().map(|v| v.path()));
                }
            }
        } else if cfg!(target_os = "macos") {
            folders.extend(["Chromium", "Google Chrome"].map(|app| {
                let frameworks = format!("/Applications/{app}.app/Contents/Frameworks");
                format!("{frameworks}/{app} Framework.framework/Libraries").into()
            }));
        } else {
            let browsers = [
                "/usr/lib/chromium",
                "/usr/lib/chromium-browser",
                "/usr/lib64/chromium",
                "/usr/lib64/chromium-browser",
                "/opt/google/chrome",
                "/opt/microsoft/msedge",
            ];
            folders.extend(browsers.map(PathBuf::from));
        }
        let file = format!("{}{stem}{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
        let copies = folders.into_iter().map(move |folder| folder.join(&file));
        copies.filter(|library| library.is_file())
    }

    /// Chromium's layer has no manifest, and the SDK's relies on the library search path.
    fn validation_manifest_folder(&self, library: &Path) -> io::Result<PathBuf> {
        let manifest = validation_manifest(library);
        let key = rustc_hash::FxBuildHasher.hash_one(&manifest);
        let home_cache = match cfg!(target_os = "macos") {
            true => "Library/Caches",
            false => ".cache",
        };
        // Never the shared temporary folder: whoever can replace a manifest can run code as us.
        let caches = [
            self.folder("XDG_CACHE_HOME"),
            self.folder("LOCALAPPDATA"),
            self.folder("HOME").map(|home| home.join(home_cache)),
            self.folder("XDG_RUNTIME_DIR"),
            env::current_exe().ok().map(|exe| exe.with_file_name(".cache")),
        ];
        let mut failure = None;
        for cache in caches.into_iter().flatten() {
            let folder = cache.join("stagger").join(format!("validation-{key:016x}"));
            match write_manifest(&folder, &manifest) {
                Ok(()) => return Ok(folder),
                Err(error) => failure.get_or_insert(naming(&folder, "write a manifest in", error)),
            };
        }
        Err(failure.unwrap_or_else(|| io::Error::other("no cache folder: set XDG_CACHE_HOME")))
    }
}

/// `VK_EXT_layer_settings` is left out, as older loaders refuse to enable it. The layer reads the
/// settings from the instance's `pNext` chain regardless.
fn validation_manifest(library: &Path) -> String {
    let path: String = (library.to_string_lossy().chars())
        .map(|c| match c {
            '"' | '\\' => format!("\\{c}"),
            c if c < ' ' => format!("\\u{:04x}", c as u32),
            c => c.to_string(),
        })
        .collect();
    format!(
        r#"{{
  "file_format_version": "1.2.0",
  "layer": {{
    "name": "VK_LAYER_KHRONOS_validation",
    "type": "GLOBAL",
    "library_path": "{path}",
    "api_version": "1.4.0",
    "implementation_version": "1",
    "description": "Khronos validation layer",
    "instance_extensions": [
      {{ "name": "VK_EXT_debug_utils", "spec_version": "1" }},
      {{ "name": "VK_EXT_validation_features", "spec_version": "2" }}
    ]
  }}
}}
"#
    )
}

/// Writes by renaming, since another process's loader may be reading the folder.
fn write_manifest(folder: &Path, manifest: &str) -> io::Result<()> {
    let file = folder.join("VkLayer_khronos_validation.json");
    if fs::read(&file).is_ok_and(|old| old == manifest.as_bytes()) {
        return Ok(());
    }
    fs::create_dir_all(folder)?;
    let draft = folder.join(format!("{}-{:?}.draft", process::id(), thread::current().id()));
    let written = fs::write(&draft, manifest).and_then(|()| fs::rename(&draft, file));
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}

fn naming(path: &Path, action: &str, error: io::Error) -> io::Error {
    let message = format!("cannot {action} {}: {error}", path.display());
    io::Error::new(error.kind(), message)
}

#[cfg(test)]
mod tests;
