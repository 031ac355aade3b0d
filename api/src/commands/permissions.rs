//! Holds a pass to what it declared.

use std::sync::Arc;

use ash::vk;
use vk::AccessFlags2 as Access;

use super::Commands;
use crate::error::ensure;
use crate::resource::Source;
use crate::{BufferSlice, Error, ImageView, Result, Scope, Subresources};

/// An access that a pass has declared; see [`Recording::restrict`](super::Recording::restrict).
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Permission {
    resource: u64,
    range: Subresources,
    scope: Scope,
}

impl Permission {
    /// Allows `scope` on `range` of the buffer or image with this id.
    #[inline]
    pub fn new(resource: u64, range: Subresources, scope: Scope) -> Self {
        Self { resource, range, scope }
    }
}

#[derive(Default)]
pub(super) struct Permissions {
    pub enforced: bool,
    pub granted: Vec<Permission>,
    /// The id of the resource that a draw or dispatch was last refused for.
    pub refused: Option<u64>,
}

const fn anywhere(access: &[Access]) -> Scope {
    let (mut bits, mut index) = (0, 0);
    while index < access.len() {
        bits |= access[index].as_raw();
        index += 1;
    }
    Scope::new(vk::PipelineStageFlags2::from_raw(!0), Access::from_raw(bits))
}

const EVERYTHING: Scope = anywhere(&[Access::from_raw(!0)]);
/// A static image rests in the read-only layout, which serves only for sampling.
const STATIC_IMAGE: Scope = anywhere(&[Access::SHADER_SAMPLED_READ]);
const STATIC_BUFFER: Scope = anywhere(&[
    Access::UNIFORM_READ,
    Access::SHADER_STORAGE_READ,
    Access::VERTEX_ATTRIBUTE_READ,
    Access::INDEX_READ,
    Access::INDIRECT_COMMAND_READ,
    Access::TRANSFER_READ,
]);

#[inline]
pub(super) fn covers(allowed: Scope, needed: Scope) -> bool {
    allowed.stages.contains(needed.stages) && allowed.access.contains(needed.access)
}

impl Permissions {
    #[inline]
    fn allowed(&self, resource: u64, range: Subresources, undeclared: Option<Scope>) -> Option<Scope> {
        if !self.enforced {
            return Some(EVERYTHING);
        }
        let declared =
            self.granted.iter().filter(|granted| granted.resource == resource && range.is_within(granted.range));
        declared.map(|granted| granted.scope).reduce(|all, scope| all | scope).or(undeclared)
    }
}

#[cold]
fn not_declared(what: std::fmt::Arguments<'_>) -> Error {
    Error::misuse(format_args!("{what} is used, but the pass did not declare it"))
}

/// A checked [`BufferSlice`].
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub raw: vk::Buffer,
    pub id: u64,
    pub offset: u64,
    pub size: u64,
    pub allowed: Scope,
}

impl Commands {
    /// What this pass may do with `view`.
    #[inline]
    pub(super) fn admit_image(&self, view: &ImageView<'_>) -> Result<Scope> {
        let image = view.image;
        ensure!(image.belongs_to(&self.device), "image `{}` belongs to another device", image.name());
        view.check_range()?;
        let allowed = self.permissions.allowed(image.id(), view.range, image.is_static().then_some(STATIC_IMAGE));
        allowed.ok_or_else(|| not_declared(format_args!("image `{}` ({})", image.name(), view.range)))
    }

    #[inline]
    pub(super) fn admit_buffer(&self, slice: &BufferSlice<'_>) -> Result<Span> {
        let BufferSlice { offset, size, .. } = *slice;
        match slice.source {
            Source::Ring(ring) => {
                ensure!(ring.frame == self.frame, "ring data from another frame is used");
                Ok(Span { raw: ring.raw, id: ring.id, offset, size, allowed: STATIC_BUFFER })
            }
            Source::Buffer(buffer) => {
                ensure!(
                    Arc::ptr_eq(buffer.core(), self.device.core()),
                    "buffer `{}` belongs to another device",
                    buffer.name()
                );
                let inside = offset.checked_add(size).is_some_and(|end| end <= buffer.size());
                ensure!(
                    inside,
                    "buffer `{}` has {} bytes, so there is no {offset}..{}",
                    buffer.name(),
                    buffer.size(),
                    offset.wrapping_add(size)
                );
                let undeclared = buffer.is_static().then_some(STATIC_BUFFER);
                let allowed = self.permissions.allowed(buffer.id(), Subresources::whole(1, 1), undeclared);
                let allowed = allowed.ok_or_else(|| not_declared(format_args!("buffer `{}`", buffer.name())))?;
                Ok(Span { raw: buffer.raw(), id: buffer.id(), offset, size, allowed })
            }
        }
    }

    /// For a use whose access is known without a shader.
    #[inline]
    pub(super) fn require_buffer(&self, slice: &BufferSlice<'_>, access: Access) -> Result<Span> {
        let span = self.admit_buffer(slice)?;
        if !span.allowed.access.contains(access) {
            let name = match slice.source {
                Source::Buffer(buffer) => buffer.name(),
                Source::Ring(_) => "frame data",
            };
            return Err(not_declared(format_args!("{access:?} of buffer `{name}`")));
        }
        Ok(span)
    }

    pub(super) fn require_image(&self, view: &ImageView<'_>, access: Access, usage: vk::ImageUsageFlags) -> Result {
        let name = view.image.name();
        if !self.admit_image(view)?.access.contains(access) {
            return Err(not_declared(format_args!("{access:?} of image `{name}`")));
        }
        ensure!(view.image.desc().usage().contains(usage), "image `{name}` lacks {usage:?} usage");
        Ok(())
    }
}
