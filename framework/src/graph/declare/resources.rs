//! Creating and importing resources.

use std::borrow::Borrow;

use stagger_api::{Buffer, Error, Format, Image, ImageDesc, Result, Swapchain, vk};

use super::Graph;
use crate::FrameView;
use crate::graph::declaration::{Object, Resource, Shape};
use crate::graph::handle::HandleId;
use crate::graph::plan::{Lifetime, ResourceNode};
use crate::graph::{BufferHandle, Handle, ImageHandle};

const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];

impl Graph {
    /// An image that lives for this frame, in memory that it shares with others.
    ///
    /// It starts as its clear value. Without one it is undefined, except that an attachment starts as zero.
    #[inline]
    pub fn image(&mut self, name: &str, desc: ImageDesc) -> ImageHandle {
        let id = self.add_resource(name, Shape::Image(desc.shape()), None);
        let resource = &mut self.declared.resources[id.index as usize];
        (resource.pending_clear, resource.render_scale) = (desc.clear(), desc.render_scale());
        ImageHandle::new(id, desc)
    }

    /// A buffer of `size` bytes that lives for this frame, with undefined contents.
    pub fn buffer(&mut self, name: &str, size: u64) -> BufferHandle {
        BufferHandle { id: self.add_resource(name, Shape::Buffer(size), None), offset: 0, size }
    }

    /// As [`Graph::buffer`], but filled with a repeated word.
    pub fn filled_buffer(&mut self, name: &str, size: u64, word: u32) -> BufferHandle {
        let mut buffer = self.buffer(name, size.checked_next_multiple_of(4).unwrap_or(size));
        self.transfer(name).fill(&mut buffer, word);
        buffer.slice(0..size)
    }

    /// An image from outside, borrowed or moved in. What passes write to it is a result of the frame.
    pub fn import_image(&mut self, image: impl Borrow<Image>) -> ImageHandle {
        let image = image.borrow();
        if !image.belongs_to(&self.device) {
            self.fail(Error::misuse(format_args!("image `{}` belongs to another device", image.name())));
        } else if image.is_presentable() && !self.imported.contains_key(&image.id()) {
            self.fail(Error::misuse("a swapchain image enters a graph through `Graph::swapchain`"));
        }
        self.import_as(image.name(), image)
    }

    /// A buffer from outside, borrowed or moved in. What passes write to it is a result of the frame.
    pub fn import_buffer(&mut self, buffer: impl Borrow<Buffer>) -> BufferHandle {
        let buffer = buffer.borrow();
        if !buffer.belongs_to(&self.device) {
            self.fail(Error::misuse(format_args!("buffer `{}` belongs to another device", buffer.name())));
        }
        let id = self.import(buffer.name(), Shape::Buffer(0), Object::Buffer(buffer.clone()));
        BufferHandle { id, offset: 0, size: buffer.size() }
    }

    /// A window's image for this frame, which is presented afterwards; `None` while it is minimised.
    /// It is black wherever no pass draws.
    pub fn swapchain(&mut self, swapchain: &Swapchain) -> Result<Option<ImageHandle>> {
        if let Some((_, acquired)) = self.presented.iter().find(|(_, acquired)| acquired.swapchain() == swapchain) {
            return Ok(Some(self.import_image(acquired.image().clone())));
        }
        let Some(acquired) = swapchain.acquire(self.gpu_frame()?)? else { return Ok(None) };
        let handle = self.import_as("window", acquired.image());
        let index = handle.id.index;
        self.declared.structure.resources[index as usize].lifetime = Lifetime::Presented;
        self.declared.resources[index as usize].starts_empty = true;
        self.presented.push((index, acquired));
        self.mark_target(&handle);
        Ok(Some(handle))
    }

    /// The image that a camera renders to, with the camera's viewport as its area.
    ///
    /// A target is cleared before its first write in a frame, and also if nothing writes it. Until
    /// then an image that is not a window's still holds the last frame.
    pub fn target(&mut self, view: &FrameView) -> ImageHandle {
        view.target().unwrap_or_else(|| {
            self.fail(Error::misuse(format_args!("view {} was added by a feature, and has no target", view.index())));
            self.image("no target", ImageDesc::new(view.size(), Format::R8G8B8A8_SRGB))
        })
    }

    /// Whether a pass declared so far writes any part of it.
    pub fn is_written(&self, handle: &impl Handle) -> bool {
        self.declared.index_of(handle.id()).is_ok_and(|index| self.declared.resources[index as usize].written)
    }

    /// The name that it was declared with, for error messages.
    pub fn name_of(&self, handle: &impl Handle) -> &str {
        self.declared.index_of(handle.id()).map_or("a stale handle", |index| self.declared.resource_name(index))
    }

    /// Every image declared so far, with its name, for tools that show one.
    pub fn images(&self) -> impl Iterator<Item = (&str, ImageHandle)> {
        (0..).zip(&self.declared.resources).filter_map(|(index, resource)| {
            let desc = match (&resource.object, self.declared.shapes[index as usize]) {
                (Some(Object::Image(image)), _) => *image.desc(),
                (None, Shape::Image(desc)) => desc,
                _ => return None,
            };
            let name = self.declared.resource_name(index);
            let desc = resource.render_scale.map_or(desc, |scale| desc.with_render_scale(scale));
            Some((name, ImageHandle::new(HandleId::new(self.declared.stamp, index, name), desc)))
        })
    }

    /// Says why a pass declared now could not sample all of `image`, without failing the frame.
    pub fn check_sampling(&self, image: &ImageHandle) -> Result {
        let index = self.declared.index_of(&image.id)?;
        let (resource, sampled) = (&self.declared.resources[index as usize], vk::ImageUsageFlags::SAMPLED);
        let refuse = |problem| Err(Error::misuse(format_args!("`{}` {problem}", self.declared.resource_name(index))));
        if !image.range.is_within(self.declared.whole(index)) {
            return refuse("has no such mips or layers");
        }
        let can_sample = match &resource.object {
            Some(Object::Image(object)) => object.desc().usage().contains(sampled),
            _ => self.device.image_needs(&image.desc.with_usage(sampled)).is_ok(),
        };
        if !can_sample {
            return refuse("cannot be sampled: its format or its usage does not allow that");
        }
        // Clearing a history in order to read it would make it valid in the next frame.
        let starts_cleared = resource.pending_clear.is_some() && resource.object.is_none();
        let layers = 0..u32::from(image.range.layers);
        let mut parts = (0..image.range.mips.into())
            .flat_map(|mip| layers.clone().map(move |layer| image.mip(mip).layer(layer).range));
        if !starts_cleared && parts.any(|part| self.declared.empty_layers(index, part) != 0) {
            return refuse("has not been written there in this frame");
        }
        Ok(())
    }

    /// Whether a pass could read it now.
    pub(crate) fn has_contents(&self, handle: &impl Handle) -> bool {
        self.declared.index_of(handle.id()).is_ok_and(|index| {
            let resource = &self.declared.resources[index as usize];
            resource.written || !resource.starts_empty || resource.pending_clear.is_some()
        })
    }

    /// Starts or ends a span in which no pass may write it. Spans nest.
    pub(crate) fn set_read_only(&mut self, handle: &impl Handle, read_only: bool) {
        if let Ok(index) = self.declared.index_of(handle.id()) {
            let spans = &mut self.declared.resources[index as usize].read_only;
            *spans = if read_only { *spans + 1 } else { *spans - 1 };
        }
    }

    pub(crate) fn mark_target(&mut self, handle: &ImageHandle) {
        let index = handle.id.index;
        if !self.targets.contains(&index) {
            self.targets.push(index);
            self.declared.resources[index as usize].pending_clear = Some(handle.desc.clear().unwrap_or(BLACK));
        }
    }

    pub(super) fn clear_unwritten_targets(&mut self) {
        for target in 0..self.targets.len() {
            let index = self.targets[target];
            if let Some(value) = self.declared.resources[index as usize].pending_clear.take() {
                self.add_clear(index, self.declared.whole(index), value);
            }
        }
    }

    pub(super) fn import_as(&mut self, name: &str, image: &Image) -> ImageHandle {
        let desc = *image.desc();
        let shape = ImageDesc::new((0, 0), Format::UNDEFINED).with_usage(desc.usage());
        ImageHandle::new(self.import(name, Shape::Image(shape), Object::Image(image.clone())), desc)
    }

    fn import(&mut self, name: &str, shape: Shape, object: Object) -> HandleId {
        let key = object.id();
        if let Some(index) = self.imported.get(&key) {
            return HandleId::new(self.declared.stamp, *index, name);
        }
        let id = self.add_resource(name, shape, Some(object));
        self.imported.insert(key, id.index);
        id
    }

    #[inline]
    fn add_resource(&mut self, name: &str, shape: Shape, object: Option<Object>) -> HandleId {
        let (desc, concurrent) = match (&object, &shape) {
            (Some(Object::Image(image)), _) => (Some(image.desc()), image.is_concurrent()),
            (_, Shape::Image(desc)) => (Some(desc), false),
            (_, Shape::Buffer(_)) => (None, true),
        };
        let whole = desc.map(ImageDesc::subresources);
        let declared = &mut self.declared;
        declared.structure.resources.push(ResourceNode {
            is_image: whole.is_some(),
            lifetime: if object.is_some() { Lifetime::External } else { Lifetime::Transient },
            concurrent,
            mips: whole.map_or(1, |whole| whole.mips),
            layers: whole.map_or(1, |whole| whole.layers),
        });
        declared.shapes.push(shape);
        let (index, starts_empty, range) = (declared.resources.len() as u32, object.is_none(), declared.add_name(name));
        declared.resources.push(Resource {
            name: range,
            object,
            starts_empty,
            written: false,
            read_only: 0,
            uses_before: declared.structure.uses.len() as u32,
            pending_clear: None,
            render_scale: None,
        });
        HandleId::new(declared.stamp, index, name)
    }
}
