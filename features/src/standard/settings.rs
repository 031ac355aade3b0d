//! What a game can change while it runs.

use stagger_framework::Frame;

use super::AmbientOcclusion;
use crate::phases::GBufferFill;
use crate::post::PostSettings;

/// How solid surfaces are lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Path {
    /// As they are drawn.
    #[default]
    Forward,
    /// Afterwards, from a G-buffer.
    Deferred,
}

/// The standard pipeline's render resource. Change it with
/// [`Renderer::set_resource`](stagger_framework::Renderer::set_resource).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Settings {
    /// Which graph [`graph`](super::graph()) runs. The default is forward.
    pub path: Path,
    /// Forward only: whether each pixel has four samples. Off by default.
    pub msaa: bool,
    /// Forward only: whether depth and motion are drawn first. On by default, and always under TAA.
    pub prepass: bool,
    /// Deferred only: how creases darken the sky's light. On by default.
    pub ambient_occlusion: Option<AmbientOcclusion>,
    /// Anti-aliasing, bloom and tone mapping.
    pub post: PostSettings,
}

impl Default for Settings {
    fn default() -> Self {
        let ambient_occlusion = Some(AmbientOcclusion::default());
        Self { path: Path::Forward, msaa: false, prepass: true, ambient_occlusion, post: PostSettings::default() }
    }
}

impl Settings {
    /// The frame's settings. Without the resource they are the defaults, with the frame's
    /// [`PostSettings`] if it has any, and otherwise without TAA, since nothing jitters the cameras.
    ///
    /// While a mod [wants](Frame::mods_want) [`GBufferFill`], the path is deferred, without MSAA.
    pub fn of(frame: &Frame) -> Self {
        let settings = frame.resources().try_get().copied().unwrap_or_else(|| {
            let post = frame.resources().try_get().copied();
            Self::default().with_post(post.unwrap_or(PostSettings::default().with_taa(false)))
        });
        if frame.mods_want::<GBufferFill>() { settings.with_path(Path::Deferred).with_msaa(false) } else { settings }
    }

    /// With this path.
    pub fn with_path(self, path: Path) -> Self {
        Self { path, ..self }
    }

    /// With multisampling on or off.
    pub fn with_msaa(self, msaa: bool) -> Self {
        Self { msaa, ..self }
    }

    /// With the depth prepass on or off.
    pub fn with_prepass(self, prepass: bool) -> Self {
        Self { prepass, ..self }
    }

    /// With this ambient occlusion, or none.
    pub fn with_ambient_occlusion(self, ambient_occlusion: Option<AmbientOcclusion>) -> Self {
        Self { ambient_occlusion, ..self }
    }

    /// With these post effects.
    pub fn with_post(self, post: PostSettings) -> Self {
        Self { post, ..self }
    }
}
