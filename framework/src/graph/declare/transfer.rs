//! Transfer passes.

use bytemuck::NoUninit;

use super::pass::{PassBuilder, Transfer};
use crate::graph::declaration::Action;
use crate::graph::plan::Effect;
use crate::graph::{Access, BufferHandle, ImageHandle};

impl PassBuilder<'_, Transfer> {
    /// Runs the pass on the compute queue, if the device has one. Blits, and transfers of depth,
    /// stay on the graphics queue; in a closure they are errors.
    pub fn asynchronous(mut self) -> Self {
        self.open.node().asynchronous = true;
        self
    }

    /// Ends the pass with a copy between images of equal format, size, samples, mips and layers.
    pub fn copy_image(self, source: &ImageHandle, target: &mut ImageHandle) {
        let (source, target) = (*source, *target);
        let pass = self.on_graphics_if(source.desc.is_depth()).reads(&source, Access::Transfer).declare(
            &target,
            Access::Transfer,
            Effect::Overwrite,
        );
        pass.run(move |pass| {
            let (source, target) = (pass.image(&source)?, pass.image(&target)?);
            pass.copy_image(source, target)
        });
    }

    /// Ends the pass by scaling the area of `source` onto that of `target`, converting the format.
    /// Each is taken at its first mip level. Enlarging part of an image takes the nearest texel;
    /// [`effects::blit`](crate::effects::blit) filters it.
    pub fn blit(self, source: &ImageHandle, target: &mut ImageHandle) {
        let (source, target) = (source.mip(0), target.mip(0));
        let effect = if target.area_is_whole() { Effect::Overwrite } else { Effect::Modify };
        self.on_graphics_if(true).reads(&source, Access::Transfer).declare(&target, Access::Transfer, effect).run(
            move |pass| {
                let (from, to) = (pass.image(&source)?, pass.image(&target)?);
                pass.blit(from, source.area(), to, target.area())
            },
        );
    }

    /// Ends the pass by filling the handle's mips and layers with `value`.
    pub fn clear(self, target: &mut ImageHandle, value: [f32; 4]) {
        let mut pass = self.on_graphics_if(target.desc.is_depth()).overwrites(target, Access::Transfer);
        pass.open.body().action = Action::Clear { resource: target.id.index, range: target.range, value };
    }

    /// Ends the pass with a copy of all of `source` to the start of `target`.
    pub fn copy_buffer(self, source: &BufferHandle, target: &mut BufferHandle) {
        let (source, mut target) = (*source, target.slice(0..source.size));
        self.reads(&source, Access::Transfer).overwrites(&mut target, Access::Transfer).run(move |pass| {
            let (source, target) = (pass.buffer(&source)?, pass.buffer(&target)?);
            pass.copy_buffer(source, target)
        });
    }

    /// Ends the pass by filling `target` with a repeated word.
    pub fn fill(self, target: &mut BufferHandle, word: u32) {
        let mut target = *target;
        self.overwrites(&mut target, Access::Transfer).run(move |pass| {
            let target = pass.buffer(&target)?;
            pass.fill_buffer(target, word)
        });
    }

    /// Ends the pass with a copy of `data` to the start of `target`.
    pub fn upload<T: NoUninit>(mut self, data: &[T], target: &mut BufferHandle) {
        let mut target = target.slice(0..size_of_val(data) as u64);
        match self.open.graph.ring.push(data) {
            Ok(source) => self.overwrites(&mut target, Access::Transfer).run(move |pass| {
                let target = pass.buffer(&target)?;
                pass.copy_buffer(source, target)
            }),
            Err(error) => self.open.attempt(|_| Err(error)),
        }
    }

    /// Ends the pass with a copy of the first mip level of `source` to `target`, tightly packed.
    pub fn copy_image_to_buffer(self, source: &ImageHandle, target: &mut BufferHandle) {
        let (source, mut target) = (source.mip(0), *target);
        self.on_graphics_if(source.desc.is_depth())
            .reads(&source, Access::Transfer)
            .writes(&mut target, Access::Transfer)
            .run(move |pass| {
                let (source, target) = (pass.image(&source)?, pass.buffer(&target)?);
                pass.copy_image_to_buffer(source, target)
            });
    }

    /// Ends the pass with a copy of tightly packed texels to the first mip level of `target`.
    pub fn copy_buffer_to_image(self, source: &BufferHandle, target: &mut ImageHandle) {
        let (source, mut target) = (*source, target.mip(0));
        self.on_graphics_if(target.desc.is_depth())
            .reads(&source, Access::Transfer)
            .overwrites(&mut target, Access::Transfer)
            .run(move |pass| {
                let (source, target) = (pass.buffer(&source)?, pass.image(&target)?);
                pass.copy_buffer_to_image(source, target)
            });
    }

    fn on_graphics_if(mut self, needed: bool) -> Self {
        self.open.node().asynchronous &= !needed;
        self
    }
}
