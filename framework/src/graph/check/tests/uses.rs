//! Uses with the scopes and layouts that declared passes have.

pub use stagger_api::vk::{
    AccessFlags2 as A, AttachmentLoadOp as Load, AttachmentStoreOp as Store, ImageLayout as L, PipelineStageFlags2 as S,
};
use stagger_api::{Scope, Subresources};

use crate::graph::plan::{Effect, Role, Use};

pub const FIRST: Subresources = Subresources::whole(1, 1);
pub const FRAGMENT_TESTS: S = S::from_raw(S::EARLY_FRAGMENT_TESTS.as_raw() | S::LATE_FRAGMENT_TESTS.as_raw());

pub const COMPUTE_READ: Scope = Scope::new(S::COMPUTE_SHADER, A::SHADER_STORAGE_READ);
pub const COMPUTE_WRITE: Scope = Scope::new(S::COMPUTE_SHADER, A::SHADER_STORAGE_WRITE);
pub const COMPUTE_SAMPLE: Scope = Scope::new(S::COMPUTE_SHADER, A::SHADER_SAMPLED_READ);
pub const FRAGMENT_READ: Scope = Scope::new(S::FRAGMENT_SHADER, A::SHADER_STORAGE_READ);
pub const FRAGMENT_SAMPLE: Scope = Scope::new(S::FRAGMENT_SHADER, A::SHADER_SAMPLED_READ);
pub const VERTEX_READ: Scope = Scope::new(S::VERTEX_SHADER, A::SHADER_STORAGE_READ);
pub const COPY_READ: Scope = Scope::new(S::COPY, A::TRANSFER_READ);
pub const COPY_WRITE: Scope = Scope::new(S::COPY, A::TRANSFER_WRITE);
pub const COLOR_WRITE: Scope = Scope::new(S::COLOR_ATTACHMENT_OUTPUT, A::COLOR_ATTACHMENT_WRITE);
pub const COLOR: Scope = Scope::new(
    S::COLOR_ATTACHMENT_OUTPUT,
    A::from_raw(A::COLOR_ATTACHMENT_READ.as_raw() | A::COLOR_ATTACHMENT_WRITE.as_raw()),
);
pub const DEPTH_TEST: Scope = Scope::new(FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_READ);
pub const DEPTH_WRITE: Scope = Scope::new(FRAGMENT_TESTS, A::DEPTH_STENCIL_ATTACHMENT_WRITE);

pub const fn only(stages: S) -> Scope {
    Scope::new(stages, A::NONE)
}

pub const fn mip(level: u16) -> Subresources {
    Subresources { first_mip: level, ..FIRST }
}

pub const fn plain(resource: u32, scope: Scope, layout: L, effect: Effect) -> Use {
    Use { scope, range: FIRST, resource, layout, effect, role: Role::Plain }
}

pub const fn read(buffer: u32, scope: Scope) -> Use {
    plain(buffer, scope, L::UNDEFINED, Effect::Read)
}

pub const fn write(buffer: u32, scope: Scope) -> Use {
    plain(buffer, scope, L::UNDEFINED, Effect::Overwrite)
}

pub const fn sample(image: u32, scope: Scope) -> Use {
    plain(image, scope, L::READ_ONLY_OPTIMAL, Effect::Read)
}

pub const fn store(image: u32) -> Use {
    plain(image, COMPUTE_WRITE, L::GENERAL, Effect::Overwrite)
}

pub const fn color(image: u32, effect: Effect) -> Use {
    Use { role: Role::Color(0), ..plain(image, COLOR, L::ATTACHMENT_OPTIMAL, effect) }
}

pub fn depth(image: u32, effect: Effect) -> Use {
    let (scope, layout) = match effect {
        Effect::Read => (DEPTH_TEST, L::READ_ONLY_OPTIMAL),
        _ => (DEPTH_TEST | DEPTH_WRITE, L::ATTACHMENT_OPTIMAL),
    };
    Use { role: Role::Depth, ..plain(image, scope, layout, effect) }
}

pub const fn resolve(image: u32, role: Role) -> Use {
    Use { role, ..plain(image, COLOR_WRITE, L::ATTACHMENT_OPTIMAL, Effect::Overwrite) }
}
