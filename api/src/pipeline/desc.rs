//! Descriptions of pipelines. They are `const`, so a feature keeps its own in a `static`.

use ash::vk;

use crate::Shader;

pub(crate) const MAX_COLOR_TARGETS: usize = 8;

/// How a fragment's colour meets the target's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Blend {
    /// It replaces it.
    Replace,
    /// It covers it by its alpha.
    Alpha,
    /// As `Alpha`, for colour that is already multiplied by its alpha.
    Premultiplied,
    /// It is added.
    Additive,
    /// It is multiplied in.
    Multiply,
}

/// Which faces are not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cull {
    /// Both sides are drawn.
    None,
    /// Back faces are dropped.
    Back,
    /// Front faces are dropped.
    Front,
}

/// What a pipeline does with the depth target, if the pass has one. Greater depth is nearer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Depth {
    /// Neither tests nor writes.
    Ignore,
    /// Draws what is at least as near.
    Test,
    /// Draws what is at least as near, and writes its depth unless the pass only reads depth.
    TestAndWrite,
    /// Draws only what a depth prepass left.
    Equal,
    /// Always draws, and writes its depth.
    Overwrite,
}

/// The layout of one vertex buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    pub(crate) stride: u32,
    pub(crate) per_instance: bool,
    pub(crate) attributes: &'static [(u32, vk::Format, u32)],
}

impl VertexLayout {
    /// An element of `stride` bytes for each vertex. An attribute is its location, format and offset.
    pub const fn per_vertex(stride: u32, attributes: &'static [(u32, vk::Format, u32)]) -> Self {
        Self { stride, per_instance: false, attributes }
    }

    /// An element for each instance.
    pub const fn per_instance(stride: u32, attributes: &'static [(u32, vk::Format, u32)]) -> Self {
        Self { stride, per_instance: true, attributes }
    }
}

/// Specialization constants with ids 0 to 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constants {
    pub values: [u32; 8],
    /// A bit for each id that is set; bit 8 for one that is out of range.
    pub set: u16,
}

impl Constants {
    const NONE: Self = Self { values: [0; 8], set: 0 };

    const fn with(mut self, id: u32, value: u32) -> Self {
        if id < 8 {
            self.values[id as usize] = value;
        }
        self.set |= 1 << if id < 8 { id } else { 8 };
        self
    }
}

/// A graphics pipeline, less the formats of its targets, which come from the pass that binds it.
///
/// By default it draws triangle lists with both sides, tests and writes depth, and does not blend.
/// Front faces wind anticlockwise, and clip space has Y up.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct RasterDesc<'a> {
    pub(crate) vertex: &'a Shader,
    pub(crate) fragment: Option<&'a Shader>,
    pub(crate) state: RasterState,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RasterState {
    pub vertex_layouts: &'static [VertexLayout],
    pub constants: Constants,
    pub topology: vk::PrimitiveTopology,
    /// The bits of the constant and slope factors.
    pub depth_bias: [u32; 2],
    pub color_targets: u8,
    pub blend: Blend,
    pub cull: Cull,
    pub depth: Depth,
    pub clockwise: bool,
    pub depth_clamp: bool,
}

impl<'a> RasterDesc<'a> {
    /// A pipeline of these two shaders.
    pub const fn new(vertex: &'a Shader, fragment: &'a Shader) -> Self {
        Self { fragment: Some(fragment), ..Self::depth_only(vertex) }
    }

    /// A pipeline that writes no colour.
    pub const fn depth_only(vertex: &'a Shader) -> Self {
        let state = RasterState {
            vertex_layouts: &[],
            constants: Constants::NONE,
            topology: vk::PrimitiveTopology::TRIANGLE_LIST,
            depth_bias: [0; 2],
            color_targets: MAX_COLOR_TARGETS as u8,
            blend: Blend::Replace,
            cull: Cull::None,
            depth: Depth::TestAndWrite,
            clockwise: false,
            depth_clamp: false,
        };
        Self { vertex, fragment: None, state }
    }

    /// Reads vertex buffers with these layouts, one for each slot from zero.
    pub const fn vertex_layouts(mut self, layouts: &'static [VertexLayout]) -> Self {
        self.state.vertex_layouts = layouts;
        self
    }

    /// Draws these primitives.
    pub const fn topology(mut self, topology: vk::PrimitiveTopology) -> Self {
        self.state.topology = topology;
        self
    }

    /// Blends every colour target this way.
    pub const fn blend(mut self, blend: Blend) -> Self {
        self.state.blend = blend;
        self
    }

    /// Drops these faces.
    pub const fn cull(mut self, cull: Cull) -> Self {
        self.state.cull = cull;
        self
    }

    /// Takes clockwise faces for the front, as a mirrored transform needs.
    pub const fn clockwise(mut self, clockwise: bool) -> Self {
        self.state.clockwise = clockwise;
        self
    }

    /// Treats depth this way.
    pub const fn depth(mut self, depth: Depth) -> Self {
        self.state.depth = depth;
        self
    }

    /// Offsets depth. It is reversed, so negative factors push away from the viewer.
    pub const fn depth_bias(mut self, constant: f32, slope: f32) -> Self {
        self.state.depth_bias = [constant.to_bits(), slope.to_bits()];
        self
    }

    /// Clamps depth instead of clipping, so that casters in front of a shadow view still cast.
    pub const fn depth_clamp(mut self, clamp: bool) -> Self {
        self.state.depth_clamp = clamp;
        self
    }

    /// Writes only the first `count` colour targets, for a shader with fewer outputs than the pass.
    pub const fn color_targets(mut self, count: u8) -> Self {
        self.state.color_targets = count;
        self
    }

    /// Sets the 32-bit specialization constant `id`, from 0 to 7, in both shaders.
    pub const fn constant(mut self, id: u32, value: u32) -> Self {
        self.state.constants = self.state.constants.with(id, value);
        self
    }
}

/// A compute pipeline. A `&Shader` converts to one.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct ComputeDesc<'a> {
    pub(crate) shader: &'a Shader,
    pub(crate) constants: Constants,
}

impl<'a> ComputeDesc<'a> {
    /// A pipeline of this shader.
    #[inline]
    pub const fn new(shader: &'a Shader) -> Self {
        Self { shader, constants: Constants::NONE }
    }

    /// Sets the 32-bit specialization constant `id`, from 0 to 7.
    pub const fn constant(mut self, id: u32, value: u32) -> Self {
        self.constants = self.constants.with(id, value);
        self
    }
}

impl<'a> From<&'a Shader> for ComputeDesc<'a> {
    #[inline]
    fn from(shader: &'a Shader) -> Self {
        Self::new(shader)
    }
}

/// The formats that a graphics pipeline draws to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct TargetFormats {
    pub(crate) colors: [vk::Format; MAX_COLOR_TARGETS],
    pub(crate) color_count: u8,
    pub(crate) depth: vk::Format,
    pub(crate) depth_read_only: bool,
    pub(crate) samples: u32,
    pub(crate) view_mask: u32,
}

impl Default for TargetFormats {
    fn default() -> Self {
        let none = vk::Format::UNDEFINED;
        Self {
            colors: [none; MAX_COLOR_TARGETS],
            color_count: 0,
            depth: none,
            depth_read_only: false,
            samples: 1,
            view_mask: 0,
        }
    }
}

impl TargetFormats {
    /// With one more colour target, up to eight.
    pub fn color(mut self, format: vk::Format) -> Self {
        if let Some(slot) = self.colors.get_mut(usize::from(self.color_count)) {
            *slot = format;
        }
        self.color_count = self.color_count.saturating_add(1);
        self
    }

    /// With a depth target, which the pass may only be reading.
    pub fn depth(self, format: vk::Format, read_only: bool) -> Self {
        Self { depth: format, depth_read_only: read_only, ..self }
    }

    /// With this many samples.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// With a multiview mask: a bit for each layer that is drawn.
    pub fn view_mask(self, view_mask: u32) -> Self {
        Self { view_mask, ..self }
    }

    /// The formats of the colour targets.
    pub fn color_formats(&self) -> &[vk::Format] {
        &self.colors[..usize::from(self.color_count).min(MAX_COLOR_TARGETS)]
    }

    /// The samples in a pixel.
    pub fn sample_count(&self) -> u32 {
        self.samples
    }
}
