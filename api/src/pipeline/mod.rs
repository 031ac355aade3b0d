//! Pipelines: asked for by description, compiled once, and kept by the device.

mod compile;
mod desc;
mod disk_cache;
mod layout;
mod lookup;

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

pub(crate) use compile::MAX_VERTEX_BUFFERS;
pub(crate) use desc::MAX_COLOR_TARGETS;
pub use desc::{Blend, ComputeDesc, Cull, Depth, RasterDesc, TargetFormats, VertexLayout};
pub use layout::{LayoutBinding, PipelineLayout};
pub(crate) use layout::{MAX_BINDINGS, MAX_DYNAMIC_UNIFORMS, MAX_SETS, PUSH_CONSTANT_BYTES, SetLayout, fits_block};
pub use lookup::PipelineLookup;

use self::desc::{Constants, RasterState};
use self::disk_cache::DiskCache;
use self::layout::Layouts;
use crate::device::Core;
use crate::frame::Garbage;
use crate::{Device, Error, Result, Shader};

/// A compiled pipeline. Clones share it.
#[derive(Clone)]
pub struct Pipeline(pub(crate) Arc<Compiled>);

pub(crate) struct Compiled {
    pub core: Arc<Core>,
    pub raw: vk::Pipeline,
    pub layout: PipelineLayout,
    pub key: Key,
    name: String,
    workgroup_size: [u32; 3],
    discards: bool,
    /// As they were asked for, before any replacement.
    shaders: Vec<Shader>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Compute(u64, Constants),
    Raster(u64, Option<u64>, RasterState, TargetFormats),
}

impl Pipeline {
    /// Its bindings and push constants.
    #[inline]
    pub fn layout(&self) -> &PipelineLayout {
        &self.0.layout
    }

    /// The workgroup size of a compute pipeline.
    #[inline]
    pub fn workgroup_size(&self) -> [u32; 3] {
        self.0.workgroup_size
    }

    /// Whether every fragment that passes the depth test replaces what every colour target holds.
    #[doc(hidden)]
    pub fn replaces_color(&self) -> bool {
        matches!(&self.0.key, Key::Raster(_, Some(_), state, targets)
            if state.blend == Blend::Replace && state.color_targets >= targets.color_count && !self.0.discards)
    }

    /// The names of its shaders.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The raw pipeline.
    pub fn raw(&self) -> vk::Pipeline {
        self.0.raw
    }
}

impl PartialEq for Pipeline {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pipeline").field(&self.name()).finish()
    }
}

impl Drop for Compiled {
    fn drop(&mut self) {
        self.core.bury(Garbage::Pipeline(self.raw));
    }
}

type Replacements = FxHashMap<u64, Shader>;

pub(crate) struct Pipelines {
    compiled: Mutex<FxHashMap<Key, Pipeline>>,
    replacements: Mutex<Replacements>,
    /// Counts replacements, so that each [`PipelineLookup`] knows when to forget.
    generation: AtomicU64,
    layouts: Mutex<Layouts>,
    cache: DiskCache,
}

impl Pipelines {
    pub fn new(core: &Arc<Core>, cache_file: Option<PathBuf>) -> Result<Self> {
        Ok(Self {
            compiled: Mutex::default(),
            replacements: Mutex::default(),
            generation: AtomicU64::new(0),
            layouts: Mutex::new(Layouts::new(core)),
            cache: DiskCache::open(core, cache_file)?,
        })
    }
}

impl ComputeDesc<'_> {
    #[inline]
    fn key(&self) -> Key {
        Key::Compute(self.shader.id(), self.constants)
    }
}

impl RasterDesc<'_> {
    #[inline]
    fn key(&self, targets: &TargetFormats) -> Key {
        Key::Raster(self.vertex.id(), self.fragment.map(Shader::id), self.state, *targets)
    }
}

impl Device {
    /// The compute pipeline for a description. Call it on a loading thread to spare a frame the compile.
    pub fn compute_pipeline<'a>(&self, desc: impl Into<ComputeDesc<'a>>) -> Result<Pipeline> {
        let desc = desc.into();
        self.pipeline(desc.key(), &[Some(desc.shader)])
    }

    /// The graphics pipeline for a description and targets. Call it on a loading thread to spare a
    /// frame the compile.
    pub fn raster_pipeline(&self, desc: &RasterDesc<'_>, targets: &TargetFormats) -> Result<Pipeline> {
        self.pipeline(desc.key(targets), &[Some(desc.vertex), desc.fragment])
    }

    /// How many pipelines the device holds.
    pub fn pipeline_count(&self) -> usize {
        self.0.pipelines.compiled.lock().len()
    }

    /// Every shader that a pipeline has been asked for with, each once.
    #[doc(hidden)]
    pub fn shaders(&self) -> Vec<Shader> {
        let mut shaders: Vec<_> =
            self.0.pipelines.compiled.lock().values().flat_map(|pipeline| pipeline.0.shaders.clone()).collect();
        shaders.sort_by_key(Shader::id);
        shaders.dedup_by_key(|shader| shader.id());
        shaders
    }

    /// Uses `replacement` wherever `original` is asked for, from the next frame. If one of its
    /// pipelines cannot be compiled, all stay as they were.
    pub fn replace_shader(&self, original: &Shader, replacement: Shader) -> Result {
        let pipelines = &self.0.pipelines;
        let generation = pipelines.generation.load(Ordering::Acquire);
        let mut replacements = pipelines.replacements.lock().clone();
        replacements.insert(original.id(), replacement.clone());
        let is_affected = |pipeline: &Pipeline| pipeline.0.shaders.iter().any(|shader| shader.id() == original.id());
        let affected: Vec<_> =
            pipelines.compiled.lock().values().filter(|pipeline| is_affected(pipeline)).cloned().collect();
        let rebuilt = affected
            .iter()
            .map(|old| self.compile(old.0.key, old.0.shaders.clone(), &replacements))
            .collect::<Result<Vec<_>>>()?;

        let mut compiled = pipelines.compiled.lock();
        pipelines.replacements.lock().insert(original.id(), replacement);
        compiled.retain(|_, pipeline| !is_affected(pipeline));
        // After another thread's replacement these may be stale, so they are left to be compiled on use.
        if pipelines.generation.fetch_add(1, Ordering::Release) == generation {
            compiled.extend(rebuilt.into_iter().map(|pipeline| (pipeline.0.key, pipeline)));
        }
        Ok(())
    }

    /// Writes the file from [`DeviceBuilder::pipeline_cache`](crate::DeviceBuilder::pipeline_cache)
    /// now. Dropping the device does so too.
    pub fn save_pipeline_cache(&self) -> Result {
        self.0.pipelines.cache.save()
    }

    fn pipeline(&self, key: Key, shaders: &[Option<&Shader>]) -> Result<Pipeline> {
        let pipelines = &self.0.pipelines;
        if let Some(pipeline) = pipelines.compiled.lock().get(&key) {
            return Ok(pipeline.clone());
        }
        // No lock is held while compiling, so a loading thread never stalls a frame.
        loop {
            let generation = pipelines.generation.load(Ordering::Acquire);
            let replacements = pipelines.replacements.lock().clone();
            let pipeline = self.compile(key, shaders.iter().flatten().copied().cloned().collect(), &replacements)?;
            let mut compiled = pipelines.compiled.lock();
            // A shader that was replaced meanwhile may be one of these.
            if pipelines.generation.load(Ordering::Acquire) == generation {
                return Ok(compiled.entry(key).or_insert(pipeline).clone());
            }
        }
    }

    fn compile(&self, key: Key, shaders: Vec<Shader>, replacements: &Replacements) -> Result<Pipeline> {
        let (core, pipelines) = (self.core(), &self.0.pipelines);
        let name = shaders.iter().map(Shader::name).collect::<Vec<_>>().join(" + ");
        let _span = tracing::info_span!("compile pipeline", name).entered();
        let current: Vec<_> =
            shaders.iter().map(|shader| replacements.get(&shader.id()).unwrap_or(shader).clone()).collect();
        let build = || {
            let stages = match key {
                Key::Compute(..) => vk::ShaderStageFlags::COMPUTE,
                Key::Raster(..) => vk::ShaderStageFlags::VERTEX | vk::ShaderStageFlags::FRAGMENT,
            };
            let layout = pipelines.layouts.lock().layout(&current, stages)?;
            let workgroup_size = current[0].reflect()?.workgroup_size;
            let raw = match &key {
                Key::Compute(_, constants) => {
                    compile::compute(core, pipelines.cache.raw, layout.raw, &current, constants)
                }
                Key::Raster(_, _, state, targets) => {
                    compile::raster(core, pipelines.cache.raw, layout.raw, &current, state, targets)
                }
            }?;
            Ok((raw, layout, workgroup_size, current[current.len() - 1].reflect()?.discards))
        };
        let (raw, layout, workgroup_size, discards) =
            build().map_err(|error: Error| error.context(format_args!("pipeline `{name}`")))?;
        core.set_name(raw, &name);
        Ok(Pipeline(Arc::new(Compiled {
            core: core.clone(),
            raw,
            layout,
            key,
            name,
            workgroup_size,
            discards,
            shaders,
        })))
    }
}
