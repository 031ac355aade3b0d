//! Two resources that take turns.

use crate::{BufferHandle, Graph, Handle, ImageHandle};

/// Two images or buffers, for a chain of passes that each read what the last one wrote.
/// From one frame to the next, use [`Graph::history`].
///
/// ```
/// use stagger_framework::effects::DoubleBuffer;
/// use stagger_framework::{Graph, ImageHandle, SamplerDesc, Shader};
///
/// fn relax(graph: &mut Graph, shader: &Shader, start: &mut ImageHandle) -> ImageHandle {
///     let mut pair = DoubleBuffer::of_image(graph, "relaxed", start);
///     for _ in 0..8 {
///         let (source, target) = pair.flip();
///         graph.raster("relax").color(target).sample(0, source, SamplerDesc::NEAREST).fullscreen(shader);
///     }
///     pair.front()
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct DoubleBuffer<H> {
    front: H,
    back: H,
}

impl DoubleBuffer<ImageHandle> {
    /// `front`, which the second flip writes to, and a new image like it called `name`.
    pub fn of_image(graph: &mut Graph, name: &str, front: &mut ImageHandle) -> Self {
        let range = front.range();
        let (mip, layer) = (u32::from(range.first_mip), u32::from(range.first_layer));
        let mut back = graph.image(name, front.desc());
        if range != back.range() {
            back = back.mips(mip..mip + u32::from(range.mips));
        }
        if range != back.range() {
            back = back.layers(layer..layer + u32::from(range.layers));
        }
        if back.area() != front.area() {
            back = back.with_area(front.area());
        }
        Self { front: *front, back }
    }
}

impl DoubleBuffer<BufferHandle> {
    /// `front`, which the second flip writes to, and a new buffer of its size called `name`.
    pub fn of_buffer(graph: &mut Graph, name: &str, front: &mut BufferHandle) -> Self {
        Self { front: *front, back: graph.buffer(name, front.size()) }
    }
}

impl<H: Handle> DoubleBuffer<H> {
    /// The latest result.
    pub fn front(&self) -> H {
        self.front
    }

    /// The latest result to read, and the other to write, which becomes the front.
    pub fn flip(&mut self) -> (&H, &mut H) {
        std::mem::swap(&mut self.front, &mut self.back);
        (&self.back, &mut self.front)
    }
}
