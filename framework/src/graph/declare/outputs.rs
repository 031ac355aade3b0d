//! Results that leave the frame: exports and readbacks.

use stagger_api::{Buffer, Device, Error, Image, Readback, Result, vk};

use super::Graph;
use super::history::with_storage_if_supported;
use crate::graph::declaration::{Object, Shape};
use crate::graph::plan::Lifetime;
use crate::graph::{BufferHandle, Handle, ImageHandle};

/// An export that the game has let go of is kept this many frames for the next of its shape.
const IDLE_FRAMES: u32 = 8;

/// Exported objects with their shapes, and the frames since the game last held each.
#[derive(Default)]
pub(super) struct Exports(Vec<(Shape, Object, u32)>);

impl Exports {
    pub fn end_frame(&mut self) {
        self.0.retain_mut(|(_, object, idle)| {
            *idle = if object.is_shared() { 0 } else { *idle + 1 };
            *idle <= IDLE_FRAMES
        });
    }
}

impl Graph {
    /// Gives an image memory of its own, and returns it to keep. It holds what this frame writes to
    /// it, and later frames can import it.
    pub fn export_image(&mut self, image: &ImageHandle) -> Result<Image> {
        use vk::ImageUsageFlags as Usage;
        let object = self.export(image, |device, name| {
            let attachment =
                if image.desc.is_depth() { Usage::DEPTH_STENCIL_ATTACHMENT } else { Usage::COLOR_ATTACHMENT };
            let desc = image.desc.with_usage(Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST);
            let desc = with_storage_if_supported(device, desc).shape();
            let drawable = desc.with_usage(attachment);
            device
                .place_image(name, if device.image_needs(&drawable).is_ok() { &drawable } else { &desc }, None)
                .map(Object::Image)
        })?;
        let Object::Image(image) = object else { unreachable!("an image handle stands for an image") };
        Ok(image)
    }

    /// As [`Graph::export_image`], for a buffer.
    pub fn export_buffer(&mut self, buffer: &BufferHandle) -> Result<Buffer> {
        let size = match self.declared.shapes[self.declared.index_of(&buffer.id)? as usize] {
            Shape::Buffer(size) => size,
            Shape::Image(_) => 0,
        };
        let object = self.export(buffer, |device, name| device.place_buffer(name, size, None).map(Object::Buffer))?;
        let Object::Buffer(buffer) = object else { unreachable!("a buffer handle stands for a buffer") };
        Ok(buffer)
    }

    /// Copies the first mip level of `image`, as the passes so far leave it, to the host.
    pub fn read_image(&mut self, image: &ImageHandle) -> Result<Readback> {
        let layer = image.desc.layer_bytes(image.range.first_mip.into()).unwrap_or(0);
        let (readback, mut target) = self.readback(image, layer.saturating_mul(image.range.layers.into()))?;
        self.transfer("read back").copy_image_to_buffer(image, &mut target);
        Ok(readback)
    }

    /// Copies `buffer`, as the passes so far leave it, to the host.
    pub fn read_buffer(&mut self, buffer: &BufferHandle) -> Result<Readback> {
        let (readback, mut target) = self.readback(buffer, buffer.size)?;
        self.transfer("read back").copy_buffer(buffer, &mut target);
        Ok(readback)
    }

    fn readback(&mut self, source: &impl Handle, size: u64) -> Result<(Readback, BufferHandle)> {
        let name = self.declared.resource_name(self.declared.index_of(source.id())?);
        let readback = Readback::new(self.gpu_frame()?, name, size)?;
        let target = self.import_buffer(readback.buffer());
        self.declared.structure.resources[target.id.index as usize].lifetime = Lifetime::HostRead;
        self.readbacks.push(readback.clone());
        Ok((readback, target))
    }

    fn export(&mut self, handle: &impl Handle, create: impl FnOnce(&Device, &str) -> Result<Object>) -> Result<Object> {
        let index = self.declared.index_of(handle.id())?;
        let (shape, name) = (self.declared.shapes[index as usize], self.declared.resource_name(index));
        let resource = &self.declared.resources[index as usize];
        if let Some(object) = &resource.object {
            return Ok(object.clone());
        }
        if !resource.written {
            return Err(Error::misuse(format_args!("`{name}` is exported, but nothing has written it")));
        }
        let spare = self.exports.0.iter().find(|(other, object, _)| *other == shape && !object.is_shared());
        let object = match spare {
            Some((_, object, _)) => object.clone(),
            None => {
                let object = create(&self.device, name)?;
                self.exports.0.push((shape, object.clone(), 0));
                object
            }
        };
        self.imported.insert(object.id(), index);
        self.declared.structure.resources[index as usize].lifetime = Lifetime::External;
        self.declared.resources[index as usize].object = Some(object.clone());
        Ok(object)
    }
}
