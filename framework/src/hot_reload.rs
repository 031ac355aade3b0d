//! Live shaders.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use stagger_api::{Device, Error, ErrorKind, Result, Shader};
use stagger_shaders::{Reload, Watcher};

const POLL_INTERVAL: Duration = Duration::from_millis(200);

/// Compiles a device's shaders again when their files or includes change, and swaps their
/// pipelines. It needs the `hot-reload` cargo feature, and follows every shader that was
/// compiled in a debug build, or with `stagger_shaders::Build::hot_reload`.
///
/// ```no_run
/// # fn main() -> stagger_framework::Result {
/// # let device = stagger_framework::Device::builder().build()?;
/// let mut hot_reload = stagger_framework::HotReload::new(&device)?;
/// // In the game loop:
/// for outcome in hot_reload.poll() {
///     match outcome {
///         Ok(name) => println!("reloaded {name}"),
///         Err(error) => eprintln!("{error}"),
///     }
/// }
/// # Ok(()) }
/// ```
pub struct HotReload {
    device: Device,
    watcher: Watcher,
    /// By recipe.
    shaders: FxHashMap<&'static str, Shader>,
    polled: Option<Instant>,
}

impl HotReload {
    /// Starts the compiler.
    pub fn new(device: &Device) -> Result<Self> {
        Ok(Self {
            device: device.clone(),
            watcher: Watcher::new().map_err(shader_error)?,
            shaders: FxHashMap::default(),
            polled: None,
        })
    }

    /// As [`HotReload::poll_now`], at most five times a second, so it can be called every frame.
    pub fn poll(&mut self) -> Vec<Result<String>> {
        if self.polled.is_some_and(|polled| polled.elapsed() < POLL_INTERVAL) { Vec::new() } else { self.poll_now() }
    }

    /// Reloads what has changed, on this thread, and returns each shader's name or its error, with
    /// file and line. After an error the old pipelines keep running.
    pub fn poll_now(&mut self) -> Vec<Result<String>> {
        self.polled = Some(Instant::now());
        let mut outcomes = Vec::new();
        for shader in self.device.shaders() {
            if let Some(recipe) = shader.recipe()
                && self.shaders.insert(recipe, shader).is_none()
            {
                outcomes.extend(self.watcher.watch(recipe).map_err(shader_error).err().map(Err));
            }
        }
        outcomes.extend(self.watcher.poll().into_iter().map(|reload| self.replace(reload)));
        outcomes
    }

    fn replace(&self, reload: Reload) -> Result<String> {
        let original = &self.shaders[reload.recipe.as_str()];
        let replacement = Shader::from_spirv(original.name(), &reload.spirv.map_err(shader_error)?)?;
        self.device.replace_shader(original, replacement)?;
        Ok(original.name().to_owned())
    }
}

fn shader_error(error: stagger_shaders::Error) -> Error {
    Error::new(ErrorKind::Shader, error)
}
