//! A replaced tone mapper: the look of a print film, with cool shadows, warm highlights and a vignette.

use stagger_features::standard::Settings;
use stagger_features::standard::slots::{COLOR, GLOW, TARGET, TONEMAP};
use stagger_framework::SamplerDesc;
use stagger_framework::mods::{Mod, ModPass};

use crate::shaders::{MODS_FILMIC_FRAG, mods_filmic_frag};

pub(super) fn filmic() -> Mod {
    let ports = (COLOR.read(), GLOW.read(), TARGET.modify());
    let develop = ModPass::new("develop", ports, |graph, context, (color, glow, target)| {
        let post = Settings::of(context.frame()?).post;
        graph
            .raster("filmic")
            .color(target)
            .sample(mods_filmic_frag::SCENE, color, SamplerDesc::LINEAR)
            .sample(mods_filmic_frag::GLOW, glow, SamplerDesc::LINEAR)
            .push(&[color.area().size.to_f32(), glow.area().size.to_f32(), [post.exposure, post.bloom]])
            .fullscreen(&MODS_FILMIC_FRAG);
        Ok(())
    });
    Mod::new("filmic").pass(&TONEMAP, develop.replaces(TONEMAP.name()))
}
