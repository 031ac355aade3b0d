//! The extract jobs: the only code that knows both legion and the features.

use legion::{IntoQuery, maybe_changed};
use stagger_features::cloth::{Cloth, Wind};
use stagger_features::light::{Light, Lights, Sky};
use stagger_features::mesh::{MeshObject, ModelInstance};
use stagger_features::sprite::Sprite;
use stagger_framework::RendererBuilder;

use super::{Assets, Game, Transform};

impl Assets {
    /// Retained objects are extracted only when legion has seen their archetype written to, so
    /// whatever stands still costs nothing.
    pub(crate) fn add_features(&self, builder: RendererBuilder<Game>) -> RendererBuilder<Game> {
        let mut moved_meshes = <(&MeshObject, &Transform)>::query().filter(maybe_changed::<Transform>());
        let mut posed_models = <&ModelInstance>::query().filter(maybe_changed::<ModelInstance>());
        let mut moved_cloths = <(&Cloth, &Transform)>::query().filter(maybe_changed::<Transform>());
        let (mut lights, mut skies) = (<&Light>::query(), <&Sky>::query());
        let (mut sprites, mut winds) = (<&Sprite>::query(), <&Wind>::query());
        builder
            .feature(Lights::new(), move |game, packet| {
                lights.for_each(&game.world, |light| packet.push(*light));
                skies.for_each(&game.world, |sky| packet.set_sky(sky));
                Ok(())
            })
            .feature(self.meshes.feature(), move |game, packet| {
                moved_meshes.for_each(&game.world, |(object, transform)| packet.set_transform(object, transform.0));
                posed_models.for_each(&game.world, |model| packet.set_model(model));
                Ok(())
            })
            .feature(self.cloths.feature(), move |game, packet| {
                packet.set_time_step(game.clock.step);
                winds.for_each(&game.world, |wind| packet.set_wind(*wind));
                moved_cloths.for_each(&game.world, |(cloth, transform)| packet.set_transform(cloth, transform.0));
                Ok(())
            })
            .feature(self.sprites.feature(), move |game, packet| {
                sprites.for_each(&game.world, |sprite| packet.push(*sprite));
                Ok(())
            })
    }
}
