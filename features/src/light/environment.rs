//! The sky, filtered into a cube whose mips run from a mirror to a matte surface.

use stagger_framework::{
    Graph, Image, ImageDesc, ImageHandle, PassBuilder, Result, RingSlice, SamplerDesc, ShaderPass, vk,
};

use super::Sky;
use crate::phases::HDR;
use crate::shaders::{SKY_FILTER_COMP, sky_filter_comp};

/// The side of the roughest mip, which is also the irradiance.
const LAST_MIP_SIDE: u32 = 8;
const PANORAMA_SAMPLER: SamplerDesc =
    SamplerDesc::LINEAR.with_address(vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE);

#[derive(Default)]
pub(super) struct Environment {
    cube: Option<Image>,
    /// What the cube holds, and what it will hold if this frame is submitted.
    filtered: Option<Sky>,
    pending: Option<Sky>,
}

/// An unfiltered sky, as `light/sky.glsl` reads it.
#[derive(Clone, Copy)]
pub(super) struct SkySource {
    uniform: RingSlice,
    panorama: ImageHandle,
}

impl SkySource {
    pub fn bind<'g, K: ShaderPass>(&self, pass: PassBuilder<'g, K>) -> PassBuilder<'g, K> {
        pass.bind(sky_filter_comp::SKY, self.uniform).sample(
            sky_filter_comp::PANORAMA,
            &self.panorama,
            PANORAMA_SAMPLER,
        )
    }
}

pub(super) fn mips(sky: &Sky) -> u32 {
    (sky.reflection_size / LAST_MIP_SIDE).ilog2() + 1
}

impl Environment {
    /// Returns the cube, after passes that filter it if `sky` has changed.
    pub fn declare(&mut self, graph: &mut Graph, sky: &Sky) -> Result<(ImageHandle, SkySource)> {
        let panorama = match &sky.panorama {
            Some(panorama) => graph.import_image(panorama),
            None => graph.image("no panorama", ImageDesc::new((1, 1), HDR).with_clear([0.0; 4])),
        };
        let source = SkySource { uniform: graph.ring().push(&[sky.source])?, panorama };
        let cube = match &self.cube {
            Some(cube) if cube.size().width == sky.reflection_size => cube,
            _ => {
                let desc = ImageDesc::cube(sky.reflection_size, HDR).with_mips(mips(sky));
                self.filtered = None;
                self.cube.insert(graph.device().create_image("sky", &desc.with_usage(vk::ImageUsageFlags::STORAGE))?)
            }
        };
        let cube = graph.import_image(cube);
        if !self.filtered.as_ref().is_some_and(|filtered| filtered.filters_like(sky)) {
            for mip in 0..mips(sky) {
                let roughness = mip as f32 / (mips(sky) - 1) as f32;
                // Wider lobes need more samples, and have fewer texels to pay for.
                let samples = 1 + (511.0 * roughness * roughness) as u32;
                let mut faces = cube.mip(mip).layers(0..6);
                source
                    .bind(graph.compute("filter sky"))
                    .overwrite(sky_filter_comp::FACES, &mut faces)
                    .push(&[roughness.to_bits(), samples])
                    .dispatch_over(&SKY_FILTER_COMP, &faces);
            }
            self.pending = Some(sky.clone());
        }
        Ok((cube, source))
    }

    pub fn finish(&mut self, submitted: bool) {
        if let Some(sky) = self.pending.take().filter(|_| submitted) {
            self.filtered = Some(sky);
        }
    }
}
