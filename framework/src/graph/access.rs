//! The ways in which a pass can use a resource without binding it.

use stagger_api::{Scope, vk};
use vk::{AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stages};

use super::plan::PassKind;

/// How a pass, or a feature's write job, uses a resource that it binds or copies itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// An image that shaders sample.
    Sampled,
    /// A storage buffer or storage image.
    Storage,
    /// A uniform buffer.
    Uniform,
    /// A vertex buffer.
    Vertex,
    /// An index buffer.
    Index,
    /// The arguments of an indirect draw or dispatch.
    Indirect,
    /// One side of a copy, blit or clear.
    Transfer,
}

/// Which shaders of a raster pass use a resource.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShaderStages {
    /// Vertex shaders only.
    Vertex,
    /// Fragment shaders only, which lets the pass's vertex work start before the resource is ready.
    Fragment,
    /// Any of them.
    All,
}

impl ShaderStages {
    pub(super) fn flags(self) -> Stages {
        match self {
            Self::Vertex => Stages::VERTEX_SHADER,
            Self::Fragment => Stages::FRAGMENT_SHADER,
            Self::All => Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER,
        }
    }
}

impl Access {
    /// The scope and layout, or `None` if a pass of this kind cannot use such a resource this way.
    #[inline]
    pub(super) fn resolve(
        self,
        kind: PassKind,
        shaders: Stages,
        is_image: bool,
        writes: bool,
    ) -> Option<(Scope, Layout)> {
        use PassKind::{Compute, Raster, Transfer};
        let (stages, flags, layout) = match (self, kind, is_image, writes) {
            (Self::Sampled, Raster | Compute, true, false) => {
                (shaders, Flags::SHADER_SAMPLED_READ, Layout::READ_ONLY_OPTIMAL)
            }
            (Self::Storage, Raster | Compute, _, false) => (shaders, Flags::SHADER_STORAGE_READ, Layout::GENERAL),
            (Self::Storage, Raster | Compute, _, true) => {
                (shaders, Flags::SHADER_STORAGE_READ | Flags::SHADER_STORAGE_WRITE, Layout::GENERAL)
            }
            (Self::Uniform, Raster | Compute, false, false) => (shaders, Flags::UNIFORM_READ, Layout::UNDEFINED),
            (Self::Vertex, Raster, false, false) => {
                (Stages::VERTEX_ATTRIBUTE_INPUT, Flags::VERTEX_ATTRIBUTE_READ, Layout::UNDEFINED)
            }
            (Self::Index, Raster, false, false) => (Stages::INDEX_INPUT, Flags::INDEX_READ, Layout::UNDEFINED),
            (Self::Indirect, Raster | Compute, false, false) => {
                (Stages::DRAW_INDIRECT, Flags::INDIRECT_COMMAND_READ, Layout::UNDEFINED)
            }
            (Self::Transfer, Compute | Transfer, _, false) => {
                (Stages::ALL_TRANSFER, Flags::TRANSFER_READ, Layout::TRANSFER_SRC_OPTIMAL)
            }
            (Self::Transfer, Compute | Transfer, _, true) => {
                (Stages::ALL_TRANSFER, Flags::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL)
            }
            _ => return None,
        };
        Some((Scope::new(stages, flags), if is_image { layout } else { Layout::UNDEFINED }))
    }
}

/// The usage flags that an image needs for these accesses.
pub(super) fn image_usage(access: Flags) -> vk::ImageUsageFlags {
    use vk::ImageUsageFlags as Usage;
    let needs = [
        (Flags::SHADER_SAMPLED_READ, Usage::SAMPLED),
        (Flags::SHADER_STORAGE_READ | Flags::SHADER_STORAGE_WRITE, Usage::STORAGE),
        (Flags::TRANSFER_READ, Usage::TRANSFER_SRC),
        (Flags::TRANSFER_WRITE, Usage::TRANSFER_DST),
        (Flags::COLOR_ATTACHMENT_READ | Flags::COLOR_ATTACHMENT_WRITE, Usage::COLOR_ATTACHMENT),
        (Flags::DEPTH_STENCIL_ATTACHMENT_READ | Flags::DEPTH_STENCIL_ATTACHMENT_WRITE, Usage::DEPTH_STENCIL_ATTACHMENT),
    ];
    needs.into_iter().filter(|(flags, _)| access.intersects(*flags)).fold(Usage::empty(), |all, (_, usage)| all | usage)
}
