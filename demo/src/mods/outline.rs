//! An inserted effect: ink lines along silhouettes and creases.

use stagger_features::standard::slots::{COLOR, DEPTH, HDR_EFFECTS};
use stagger_framework::mods::{Mod, ModPass};
use stagger_framework::{Blend, SamplerDesc, fullscreen_pipeline};

use crate::shaders::{MODS_OUTLINE_FRAG, mods_outline_frag};

/// The colour of the lines, with their opacity. Change it with [`Mods::set`](stagger_framework::mods::Mods::set).
pub struct Ink(pub [f32; 4]);

pub(super) fn outline() -> Mod {
    let draw = ModPass::new("draw", (COLOR.modify(), DEPTH.read()), |graph, context, (color, depth)| {
        graph
            .raster("outline")
            .color(color)
            .view(context.view()?)
            .sample(mods_outline_frag::DEPTH, depth, SamplerDesc::NEAREST)
            .push(&context.setting::<Ink>()?.0)
            .draw(&fullscreen_pipeline(&MODS_OUTLINE_FRAG).blend(Blend::Alpha), 0..3, 0..1);
        Ok(())
    });
    Mod::new("outline").setting(Ink([0.004, 0.003, 0.01, 1.0])).pass(&HDR_EFFECTS, draw)
}
