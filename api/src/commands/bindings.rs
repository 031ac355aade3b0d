//! The table of what is bound.

use ash::vk::{self, Handle};
use bytemuck::NoUninit;

use super::Commands;
use crate::error::ensure;
use crate::pipeline::{Key, MAX_BINDINGS, MAX_SETS, PUSH_CONSTANT_BYTES};
use crate::resource::Source;
use crate::{BufferSlice, ComputeDesc, ImageView, Pipeline, RasterDesc, Result, SamplerDesc, Scope};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Buffer {
        raw: vk::Buffer,
        offset: u64,
        size: u64,
        /// It holds one Rust value, whose size a uniform block must match.
        exact: bool,
    },
    Image {
        view: vk::ImageView,
        sampler: vk::Sampler,
        view_type: vk::ImageViewType,
        usage: vk::ImageUsageFlags,
        multisampled: bool,
    },
    Sampler(vk::Sampler),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry {
    pub bound: Bound,
    pub id: u64,
    pub allowed: Scope,
}

pub(super) struct BindingTable {
    pub entries: Box<[[Entry; MAX_BINDINGS]; MAX_SETS]>,
    /// Per set, a bit for each entry that is filled.
    pub filled: [u32; MAX_SETS],
    /// A bit for each set that must be checked and bound again.
    pub stale_sets: u32,
    pub set_zero_is_locked: bool,
    pub push: [u8; PUSH_CONSTANT_BYTES],
    pub push_size: usize,
    pub push_is_stale: bool,
    pub pipeline_is_stale: bool,
    /// What the command buffer has, to skip binding it again.
    pub bound_pipeline: vk::Pipeline,
    pub bound_layout: vk::PipelineLayout,
    pub bound_sets: [vk::DescriptorSet; MAX_SETS],
}

impl Default for BindingTable {
    fn default() -> Self {
        let empty = Entry { bound: Bound::Sampler(vk::Sampler::null()), id: 0, allowed: Scope::NONE };
        Self {
            entries: Box::new([[empty; MAX_BINDINGS]; MAX_SETS]),
            filled: [0; MAX_SETS],
            stale_sets: !0,
            set_zero_is_locked: false,
            push: [0; PUSH_CONSTANT_BYTES],
            push_size: 0,
            push_is_stale: true,
            pipeline_is_stale: true,
            bound_pipeline: vk::Pipeline::null(),
            bound_layout: vk::PipelineLayout::null(),
            bound_sets: [vk::DescriptorSet::null(); MAX_SETS],
        }
    }
}

impl BindingTable {
    /// Empties the table, for a new pass.
    #[inline]
    pub fn clear(&mut self) {
        self.filled = [0; MAX_SETS];
        self.set_zero_is_locked = false;
        self.push_size = 0;
        self.stale_sets = !0;
        self.push_is_stale = true;
    }

    /// For a command buffer in an unknown state.
    pub fn forget_bound(&mut self) {
        self.pipeline_is_stale = true;
        self.bound_pipeline = vk::Pipeline::null();
        self.bound_layout = vk::PipelineLayout::null();
    }

    #[inline]
    fn put(&mut self, set: u32, binding: u32, entry: Entry) -> Result {
        let (set, binding) = (set as usize, binding as usize);
        ensure!(
            set < MAX_SETS && binding < MAX_BINDINGS,
            "set {set}, binding {binding} is out of range: there are {MAX_SETS} sets of {MAX_BINDINGS}"
        );
        ensure!(
            set != 0 || !self.set_zero_is_locked,
            "set 0 belongs to the pass, so its binding {binding} cannot be replaced; use sets 1 to 3, as in `layout(set = 1, ..)`"
        );
        if self.filled[set] & (1 << binding) == 0 || self.entries[set][binding] != entry {
            self.entries[set][binding] = entry;
            self.filled[set] |= 1 << binding;
            self.stale_sets |= 1 << set;
        }
        Ok(())
    }
}

impl Commands {
    /// Draws with this pipeline from now on, compiling it for the pass's targets on first use.
    pub fn pipeline(&mut self, desc: &RasterDesc<'_>) -> &mut Self {
        self.attempt_pipeline(|this| {
            let targets = this.rendering()?.targets;
            let index = this.pipelines.raster(desc, &targets)?;
            this.select_found(index);
            Ok(())
        })
    }

    /// Dispatches with this pipeline from now on, compiling it on first use.
    pub fn compute_pipeline<'a>(&mut self, desc: impl Into<ComputeDesc<'a>>) -> &mut Self {
        self.attempt_pipeline(|this| {
            let index = this.pipelines.compute(&desc.into())?;
            this.select_found(index);
            Ok(())
        })
    }

    /// Uses a pipeline that has already been looked up.
    #[inline]
    pub fn set_pipeline(&mut self, pipeline: &Pipeline) -> &mut Self {
        self.attempt_pipeline(|this| {
            if this.pipeline.as_ref() != Some(pipeline) {
                ensure!(
                    std::sync::Arc::ptr_eq(&pipeline.0.core, this.device.core()),
                    "pipeline `{}` belongs to another device",
                    pipeline.name()
                );
                if let Key::Raster(.., targets) = &pipeline.0.key {
                    ensure!(
                        *targets == this.rendering()?.targets,
                        "pipeline `{}` was made for other targets",
                        pipeline.name()
                    );
                }
                this.pipeline = Some(pipeline.clone());
                this.bindings.pipeline_is_stale = true;
            }
            Ok(())
        })
    }

    /// A failure unbinds the pipeline before, so that a caller who goes on does not draw with that.
    #[inline]
    fn attempt_pipeline(&mut self, select: impl FnOnce(&mut Self) -> Result) -> &mut Self {
        self.attempt(|this| select(this).inspect_err(|_| this.pipeline = None))
    }

    fn select_found(&mut self, index: usize) {
        let found = &self.pipelines.pipelines()[index];
        if self.pipeline.as_ref() != Some(found) {
            self.pipeline = Some(found.clone());
            self.bindings.pipeline_is_stale = true;
        }
    }

    /// Binds a uniform or storage buffer.
    #[inline]
    pub fn bind_buffer<'a>(&mut self, set: u32, binding: u32, buffer: impl Into<BufferSlice<'a>>) -> &mut Self {
        let slice = buffer.into();
        self.attempt(|this| {
            let span = this.admit_buffer(&slice)?;
            let bound = Bound::Buffer {
                raw: span.raw,
                // An empty slice may start at the very end, where Vulkan allows no descriptor.
                offset: if span.size == 0 { 0 } else { span.offset },
                size: span.size,
                exact: matches!(slice.source, Source::Ring(_)),
            };
            this.bindings.put(set, binding, Entry { bound, id: span.id, allowed: span.allowed })
        })
    }

    /// Copies `value` to the ring and binds it as a uniform buffer.
    pub fn bind_uniform<T: NoUninit>(&mut self, set: u32, binding: u32, value: &T) -> &mut Self {
        self.bind_data(set, binding, std::slice::from_ref(value))
    }

    /// Copies `values` to the ring and binds them as a read-only storage buffer.
    pub fn bind_data<T: NoUninit>(&mut self, set: u32, binding: u32, values: &[T]) -> &mut Self {
        self.attempt(|this| {
            let slice = this.ring.push(values)?;
            this.bind_buffer(set, binding, slice);
            Ok(())
        })
    }

    /// Binds an image with a sampler: a `sampler2D` and its like. A format that the device cannot
    /// filter is sampled at the nearest texel.
    #[inline]
    pub fn bind_texture<'a>(
        &mut self,
        set: u32,
        binding: u32,
        image: impl Into<ImageView<'a>>,
        sampler: SamplerDesc,
    ) -> &mut Self {
        self.attempt(|this| {
            let view = image.into();
            let sampler = this.sampler(if view.image.is_filterable() { sampler } else { sampler.unfiltered() })?;
            this.put_image(set, binding, &view, sampler)
        })
    }

    /// Binds an image with no sampler: a storage `image2D`, or a `texture2D`.
    #[inline]
    pub fn bind_image<'a>(&mut self, set: u32, binding: u32, image: impl Into<ImageView<'a>>) -> &mut Self {
        self.attempt(|this| this.put_image(set, binding, &image.into(), vk::Sampler::null()))
    }

    /// Binds a sampler by itself.
    pub fn bind_sampler(&mut self, set: u32, binding: u32, sampler: SamplerDesc) -> &mut Self {
        self.attempt(|this| {
            let sampler = this.sampler(sampler)?;
            this.bindings.put(
                set,
                binding,
                Entry { bound: Bound::Sampler(sampler), id: sampler.as_raw(), allowed: Scope::NONE },
            )
        })
    }

    /// Sets the push constants. Their size must be that of the shader's block, or padded to 16 bytes.
    #[inline]
    pub fn push<T: NoUninit>(&mut self, value: &T) -> &mut Self {
        self.push_bytes(bytemuck::bytes_of(value))
    }

    /// As [`Commands::push`], from bytes.
    #[inline]
    pub fn push_bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.attempt(|this| {
            ensure!(
                bytes.len() <= PUSH_CONSTANT_BYTES,
                "{} bytes of push constants are more than {PUSH_CONSTANT_BYTES}",
                bytes.len()
            );
            this.bindings.push[..bytes.len()].copy_from_slice(bytes);
            this.bindings.push_size = bytes.len();
            this.bindings.push_is_stale = true;
            Ok(())
        })
    }

    #[inline]
    fn put_image(&mut self, set: u32, binding: u32, view: &ImageView<'_>, sampler: vk::Sampler) -> Result {
        let (allowed, desc) = (self.admit_image(view)?, view.image.desc());
        let bound = Bound::Image {
            view: view.raw()?,
            sampler,
            view_type: view.view_type,
            usage: desc.usage(),
            multisampled: desc.samples() > 1,
        };
        self.bindings.put(set, binding, Entry { bound, id: view.image.id(), allowed })
    }

    #[inline]
    fn sampler(&mut self, desc: SamplerDesc) -> Result<vk::Sampler> {
        if let Some(raw) = self.samplers.get(&desc) {
            return Ok(*raw);
        }
        let raw = self.device.raw_sampler(desc)?;
        self.samplers.insert(desc, raw);
        Ok(raw)
    }
}
