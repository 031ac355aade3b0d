//! A replacement of all opaque lighting: flat bands of light, hatched shadows and hard highlights.

use stagger_features::light::lighting;
use stagger_features::phases::GBufferFill;
use stagger_features::standard::slots::{COLOR, DEPTH, MOTION, OPAQUE};
use stagger_features::standard::{Scene, fill_gbuffer, opaque};
use stagger_framework::mods::{Mod, ModPass};
use stagger_framework::{Blend, SamplerDesc, fullscreen_pipeline};

use crate::shaders::{MODS_TOON_FRAG, mods_toon_frag};

pub(super) fn toon() -> Mod {
    let ports = (COLOR.samples(1).create(), DEPTH.create(), MOTION.create());
    let shade = ModPass::new("shade", ports, |graph, context, (color, depth, motion)| {
        let (frame, view) = (context.frame()?, context.view()?);
        let mut scene = Scene::from_images(color, depth, motion);
        let gbuffer = fill_gbuffer(graph, view, &mut scene);
        let lighting = lighting(graph, frame, view)?;
        lighting
            .bind(graph.raster("toon lighting").color(color).view(view))
            .sample(mods_toon_frag::DEPTH, depth, SamplerDesc::NEAREST)
            .sample(mods_toon_frag::BASE, &gbuffer.base, SamplerDesc::NEAREST)
            .sample(mods_toon_frag::SHAPE, &gbuffer.shape, SamplerDesc::NEAREST)
            .draw(&fullscreen_pipeline(&MODS_TOON_FRAG).blend(Blend::Additive), 0..3, 0..1);
        // Features that cannot fill a G-buffer still light themselves.
        opaque(graph, view, &mut scene, &lighting);
        Ok(())
    });
    // Asking for the phase makes features fill the G-buffer on the forward path too.
    Mod::new("toon").phase::<GBufferFill>().pass(&OPAQUE, shade.replaces(OPAQUE.name()))
}
