//! Calls that both declare a use and bind it to set 0, and their check against the shaders.

use bytemuck::NoUninit;
use stagger_api::{Error, ErrorKind, Result, RingSlice, SamplerDesc, vk};
use vk::DescriptorType as Kind;

use super::pass::{OpenPass, PassBuilder, ShaderPass};
use crate::FrameView;
use crate::graph::declaration::{Bound, Object, PassBinding, Shape};
use crate::graph::plan::Effect;
use crate::graph::{Access, Handle, ImageHandle};

/// Where `stagger/view.glsl` has the view.
pub(in crate::graph) const VIEW_BINDING: u32 = 0;

impl<K: ShaderPass> PassBuilder<'_, K> {
    /// Binds an image with a sampler: a `sampler2D` and its like.
    #[inline]
    pub fn sample(self, binding: u32, image: &ImageHandle, sampler: SamplerDesc) -> Self {
        self.step(|open| open.bind_resource(binding, image, Access::Sampled, Effect::Read, Some(sampler)))
    }

    /// Binds a storage or uniform buffer, a storage image or a `texture2D`, for reading.
    /// A shader that writes it is an error.
    #[inline]
    pub fn read(self, binding: u32, handle: &impl Handle) -> Self {
        self.step(|open| open.bind_resource(binding, handle, Access::Storage, Effect::Read, None))
    }

    /// Binds a storage buffer or image for writing. It keeps whatever the shader leaves alone.
    #[inline]
    pub fn write(self, binding: u32, handle: &mut impl Handle) -> Self {
        self.step(|open| open.bind_resource(binding, handle, Access::Storage, Effect::Modify, None))
    }

    /// As [`PassBuilder::write`], for a shader that replaces everything, so earlier writes can be culled.
    #[inline]
    pub fn overwrite(self, binding: u32, handle: &mut impl Handle) -> Self {
        self.step(|open| {
            open.bind_resource(binding, handle, Access::Storage, open.effect_on(handle, Effect::Overwrite), None)
        })
    }

    /// Binds a sampler by itself.
    pub fn sampler(mut self, binding: u32, sampler: SamplerDesc) -> Self {
        self.open.bind(binding, Bound::Sampler(sampler), false);
        self
    }

    /// Binds a copy of `value` as a uniform buffer.
    pub fn uniform<T: NoUninit>(self, binding: u32, value: &T) -> Self {
        self.data(binding, std::slice::from_ref(value))
    }

    /// Binds a copy of `values` as a read-only storage buffer.
    pub fn data<T: NoUninit>(self, binding: u32, values: &[T]) -> Self {
        self.step(|open| open.graph.ring.push(values).map(|slice| open.bind(binding, Bound::Ring(slice), false)))
    }

    /// Binds data that is already in one of this frame's rings.
    pub fn bind(mut self, binding: u32, data: RingSlice) -> Self {
        self.open.bind(binding, Bound::Ring(data), false);
        self
    }

    /// Binds a view for `stagger/view.glsl`, at binding 0. Drawing a phase does this itself.
    pub fn view(self, view: &FrameView) -> Self {
        self.step(|open| view.uniform().map(|slice| open.bind(VIEW_BINDING, Bound::Ring(slice), false)))
    }

    /// Sets the push constants.
    pub fn push<T: NoUninit>(mut self, value: &T) -> Self {
        let bytes = &mut self.open.graph.declared.push_constants;
        let start = bytes.len() as u32;
        bytes.extend_from_slice(bytemuck::bytes_of(value));
        self.open.body().push_constants = start..start + size_of::<T>() as u32;
        self
    }
}

impl OpenPass<'_> {
    /// Overwriting a slice of a buffer only modifies the buffer, and likewise a viewport of an image.
    #[inline]
    pub fn effect_on(&self, handle: &impl Handle, effect: Effect) -> Effect {
        if effect == Effect::Overwrite && handle.is_viewport() {
            return Effect::Modify;
        }
        let declared = &self.graph.declared;
        let (Effect::Overwrite, Bound::Buffer { size, .. }, Ok(index)) =
            (effect, handle.bound(None), declared.index_of(handle.id()))
        else {
            return effect;
        };
        let is_whole = match &declared.resources[index as usize].object {
            Some(Object::Buffer(buffer)) => buffer.size() == size,
            _ => declared.shapes[index as usize] == Shape::Buffer(size),
        };
        if is_whole { effect } else { Effect::Modify }
    }

    #[inline]
    fn bind_resource(
        &mut self,
        number: u32,
        handle: &impl Handle,
        access: Access,
        effect: Effect,
        sampler: Option<SamplerDesc>,
    ) -> Result {
        let was_written = self.access(handle.id(), handle.subresources(), access, effect)?;
        let bound = handle.bound(sampler);
        if let (Bound::Buffer { .. }, Effect::Read, Some(usage)) = (bound, effect, self.uses().last_mut()) {
            usage.scope.access |= vk::AccessFlags2::UNIFORM_READ;
        }
        self.bind(number, bound, was_written);
        Ok(())
    }

    #[inline]
    fn bind(&mut self, number: u32, bound: Bound, was_written: bool) {
        let use_offset = (self.node().uses.len() as u32).wrapping_sub(1);
        self.graph.declared.bindings.push(PassBinding { number, use_offset, was_written, bound });
        self.body().bindings.end += 1;
    }

    /// Checks the bindings against the pass's one pipeline, and narrows each use to what its shaders do.
    #[inline]
    pub fn reflect(&mut self, pipeline: usize) -> Result {
        let (first_binding, first_use) = (self.body().bindings.start as usize, self.node().uses.start as usize);
        let (declared, pipeline) = (&mut self.graph.declared, &self.graph.pipelines.pipelines()[pipeline]);
        // An image that the shaders turn out not to use must not need storage usage, which few formats have.
        for binding in &declared.bindings[first_binding..] {
            if let Bound::Image { sampler: None, .. } = binding.bound
                && let usage = &mut declared.structure.uses[first_use + binding.use_offset as usize]
                && usage.effect == Effect::Read
            {
                usage.scope.access = vk::AccessFlags2::SHADER_SAMPLED_READ;
                usage.layout = vk::ImageLayout::READ_ONLY_OPTIMAL;
            }
        }
        for wanted in pipeline.layout().bindings() {
            let shader = &wanted.shader;
            let mismatch = |problem: std::fmt::Arguments<'_>| {
                let place = format_args!("`{}` (set {}, binding {})", shader.name, shader.set, shader.binding);
                Error::new(ErrorKind::Shader, format_args!("{place} of `{}` {problem}", pipeline.name()))
            };
            let mut bindings = declared.bindings[first_binding..].iter_mut().rev();
            let Some(binding) = bindings.find(|binding| shader.set == 0 && binding.number == shader.binding) else {
                return Err(mismatch(format_args!("has nothing bound to it")));
            };
            let (resource, fits) = match &mut binding.bound {
                Bound::Image { resource, view_type, sampler, .. } => {
                    *view_type = shader.view_type.unwrap_or(*view_type);
                    let is_sampled = shader.kind == Kind::SAMPLED_IMAGE;
                    (
                        *resource,
                        is_sampled
                            || shader.kind
                                == if sampler.is_some() { Kind::COMBINED_IMAGE_SAMPLER } else { Kind::STORAGE_IMAGE },
                    )
                }
                Bound::Buffer { resource, .. } => {
                    (*resource, matches!(shader.kind, Kind::UNIFORM_BUFFER | Kind::STORAGE_BUFFER))
                }
                Bound::Ring(_) if shader.writes => {
                    return Err(mismatch(format_args!("is written by the shader, but is bound to read-only data")));
                }
                Bound::Ring(_) | Bound::Sampler(_) => continue,
            };
            let was_written = binding.was_written;
            let usage = &mut declared.structure.uses[first_use + binding.use_offset as usize];
            let writes = usage.effect != Effect::Read;
            let is_storage = matches!(shader.kind, Kind::STORAGE_BUFFER | Kind::STORAGE_IMAGE);
            let problem = if !fits || (writes && !is_storage) {
                "is of another kind than the way that the pass binds"
            } else if shader.writes && !writes {
                "is written by the shader, but the pass declares only a read of"
            } else if shader.reads && usage.effect == Effect::Modify && !was_written {
                "is read by the shader (use `overwrite` if it reads only its own writes), but nothing has written"
            } else {
                usage.scope = wanted.scope;
                if writes {
                    usage.scope.access |= vk::AccessFlags2::SHADER_STORAGE_WRITE;
                } else if shader.kind == Kind::STORAGE_IMAGE {
                    usage.layout = vk::ImageLayout::GENERAL;
                }
                continue;
            };
            return Err(mismatch(format_args!("{problem} `{}`", declared.resource_name(resource))));
        }
        Ok(())
    }
}
