//! Puts the embedded layer where the Vulkan loader can load it, and reaches its controls.

use std::{
    env::{self, consts},
    fs,
    hash::{DefaultHasher, Hasher},
    io,
    ops::Deref,
    path::{Path, PathBuf},
    process,
    ptr::NonNull,
    sync::OnceLock,
};

use crate::protocol::{
    control::{CloseControl, Control, OpenControl},
    settings::LAYER_NAME,
};

static BINARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/test_layer.bin"));

pub struct Library {
    /// Holds the layer's manifest.
    pub folder: PathBuf,
    open: OpenControl,
    close: CloseControl,
    _loaded: libloading::Library,
}

impl Library {
    /// Stays loaded, so the Vulkan loader finds this same copy and the controls in it.
    pub fn get() -> io::Result<&'static Self> {
        static LIBRARY: OnceLock<Result<Library, String>> = OnceLock::new();
        let library = LIBRARY.get_or_init(|| {
            let mut failures = Vec::new();
            for cache in caches() {
                match Self::install(&cache) {
                    Ok(library) => return Ok(library),
                    Err(error) => failures.push(format!("{}: {error}", cache.display())),
                }
            }
            Err(format!("cannot install the test layer; set XDG_CACHE_HOME ({})", failures.join("; ")))
        });
        library.as_ref().map_err(|cause| io::Error::other(cause.clone()))
    }

    fn install(cache: &Path) -> io::Result<Self> {
        let mut hasher = DefaultHasher::new();
        hasher.write(BINARY);
        let folder = std::path::absolute(cache)?.join("stagger").join(format!("test-layer-{:016x}", hasher.finish()));
        let file = format!("{}stagger_test_layer{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
        fs::create_dir_all(&folder)?;
        write_atomically(&folder.join(&file), BINARY)?;
        write_atomically(&folder.join("stagger_test_layer.json"), manifest(&file).as_bytes())?;
        // SAFETY: the file holds `BINARY`, which has no initialisers and exports these two
        // functions with these types.
        let loaded = unsafe {
            libloading::Library::new(folder.join(file)).and_then(|loaded| {
                Ok(Self {
                    open: *loaded.get(b"stagger_open_control")?,
                    close: *loaded.get(b"stagger_close_control")?,
                    folder,
                    _loaded: loaded,
                })
            })
        };
        loaded.map_err(io::Error::other)
    }
}

/// Never the shared temporary folder, where another user could swap the library.
fn caches() -> impl Iterator<Item = PathBuf> {
    let folder = |name| env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let candidates = [
        folder("XDG_CACHE_HOME"),
        folder("LOCALAPPDATA"),
        folder("HOME").map(|home| home.join(in_home)),
        env::current_exe().ok().map(|program| program.with_file_name(".cache")),
    ];
    candidates.into_iter().flatten()
}

fn manifest(file: &str) -> String {
    let here = if cfg!(windows) { r".\\" } else { "./" };
    format!(
        r#"{{
  "file_format_version": "1.2.0",
  "layer": {{
    "name": "{LAYER_NAME}",
    "type": "GLOBAL",
    "library_path": "{here}{file}",
    "api_version": "1.4.0",
    "implementation_version": "1",
    "description": "Stagger's test layer"
  }}
}}
"#
    )
}

/// Other test processes may be writing or loading the same file.
fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    let in_place = || fs::read(path).is_ok_and(|found| found == contents);
    if in_place() {
        return Ok(());
    }
    let draft = path.with_extension(format!("{}.draft", process::id()));
    let written = fs::write(&draft, contents).and_then(|()| fs::rename(&draft, path));
    written.or_else(|error| {
        let _ = fs::remove_file(&draft);
        if in_place() { Ok(()) } else { Err(error) }
    })
}

/// One instance's control block, which lives in the layer's library.
pub struct Probe {
    pub id: u64,
    control: NonNull<Control>,
    library: &'static Library,
}

// SAFETY: a `Control` is all atomics, and any thread may close it.
unsafe impl Send for Probe {}
// SAFETY: as above.
unsafe impl Sync for Probe {}

impl Probe {
    pub fn open() -> io::Result<Self> {
        let library = Library::get()?;
        let mut id = 0;
        // SAFETY: `id` is writable.
        let control = unsafe { (library.open)(&mut id) };
        let control = NonNull::new(control.cast_mut()).expect("the layer returns a live block");
        Ok(Self { id, control, library })
    }
}

impl Deref for Probe {
    type Target = Control;

    fn deref(&self) -> &Control {
        // SAFETY: the layer keeps the block until `drop` closes it, and its layout is C's.
        unsafe { self.control.as_ref() }
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        // SAFETY: no reference to the block outlives `self`.
        unsafe { (self.library.close)(self.id) }
    }
}
