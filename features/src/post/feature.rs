//! The feature that carries the settings to the render thread.

use stagger_framework::{Feature, Result, Update};

use super::{PostSettings, jitter};

/// Jitters the cameras while [`PostSettings::taa`] is on, and offers the settings as a render resource.
///
/// Its extract job changes the settings by putting new ones in the packet.
///
/// ```no_run
/// # use stagger_features::post::{PostFeature, PostSettings};
/// # struct World { exposure: f32 }
/// # fn add(builder: stagger_framework::RendererBuilder<World>) {
/// let builder = builder.feature(PostFeature::default(), |world, packet| {
///     *packet = Some(PostSettings::default().with_exposure(world.exposure));
///     Ok(())
/// });
/// # }
/// ```
#[derive(Debug, Default)]
pub struct PostFeature {
    settings: PostSettings,
}

impl PostFeature {
    /// The feature, starting with these settings.
    pub fn new(settings: PostSettings) -> Self {
        Self { settings }
    }
}

impl Feature for PostFeature {
    type Packet = Option<PostSettings>;

    fn name(&self) -> &str {
        "post"
    }

    fn update(&mut self, packet: &mut Self::Packet, frame: &mut Update<'_>) -> Result {
        self.settings = packet.unwrap_or(self.settings);
        frame.resources_mut().insert(self.settings);
        if self.settings.taa {
            let pixels = jitter(frame.number());
            frame.views_mut().iter_mut().filter(|view| view.is_camera()).for_each(|view| view.set_jitter(pixels));
        }
        Ok(())
    }
}
