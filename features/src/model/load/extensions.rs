//! The material extensions that the `gltf` crate is not asked to parse.

use glam::{Vec3, Vec4};
use gltf::json;
use gltf::json::texture::Info;
use serde::Deserialize;

use crate::model::error::{Result, invalid};
use crate::model::{MaterialData, TextureSlot};

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Specular {
    specular_factor: Option<f32>,
    specular_texture: Option<Info>,
    specular_color_factor: Option<[f32; 3]>,
    specular_color_texture: Option<Info>,
}

#[derive(Default, Deserialize)]
struct Ior {
    ior: Option<f32>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Sheen {
    sheen_color_factor: [f32; 3],
    sheen_color_texture: Option<Info>,
    sheen_roughness_factor: f32,
    sheen_roughness_texture: Option<Info>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Transmission {
    transmission_factor: f32,
    transmission_texture: Option<Info>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct SpecularGlossiness {
    diffuse_factor: Option<[f32; 4]>,
    diffuse_texture: Option<Info>,
    specular_factor: Option<[f32; 3]>,
    glossiness_factor: Option<f32>,
    specular_glossiness_texture: Option<Info>,
}

pub(super) struct Extensions {
    specular: Specular,
    ior: Ior,
    sheen: Sheen,
    transmission: Transmission,
    /// Takes the place of the metallic-roughness part, which is then only a fallback.
    glossy: Option<SpecularGlossiness>,
}

impl Extensions {
    pub fn of(material: &json::Material) -> Result<Self> {
        // An unlit material shows its base colour, whatever else it has.
        let all = material.extensions.as_ref().filter(|all| all.unlit.is_none());
        Ok(Self {
            specular: parse(all, "KHR_materials_specular")?.unwrap_or_default(),
            ior: parse(all, "KHR_materials_ior")?.unwrap_or_default(),
            sheen: parse(all, "KHR_materials_sheen")?.unwrap_or_default(),
            transmission: parse(all, "KHR_materials_transmission")?.unwrap_or_default(),
            glossy: parse(all, "KHR_materials_pbrSpecularGlossiness")?,
        })
    }

    /// The textures of the extensions, and those of `pbr` unless an extension replaces them.
    pub fn textures<'a>(
        &'a self,
        pbr: &'a json::material::PbrMetallicRoughness,
    ) -> impl Iterator<Item = (TextureSlot, &'a Info)> {
        let base = match &self.glossy {
            Some(glossy) => [
                (TextureSlot::BaseColor, &glossy.diffuse_texture),
                (TextureSlot::Glossiness, &glossy.specular_glossiness_texture),
                (TextureSlot::SpecularColor, &glossy.specular_glossiness_texture),
            ],
            None => [
                (TextureSlot::BaseColor, &pbr.base_color_texture),
                (TextureSlot::MetallicRoughness, &pbr.metallic_roughness_texture),
                (TextureSlot::SpecularColor, &self.specular.specular_color_texture),
            ],
        };
        let layers = [
            (TextureSlot::Specular, &self.specular.specular_texture),
            (TextureSlot::SheenColor, &self.sheen.sheen_color_texture),
            (TextureSlot::SheenRoughness, &self.sheen.sheen_roughness_texture),
            (TextureSlot::Transmission, &self.transmission.transmission_texture),
        ];
        base.into_iter().chain(layers).filter_map(|(slot, info)| Some((slot, info.as_ref()?)))
    }

    /// Factors are kept to the ranges of the specifications.
    pub fn apply(&self, data: MaterialData) -> MaterialData {
        let unit = |factor: Option<f32>| factor.unwrap_or(1.0).clamp(0.0, 1.0);
        let tint = |color: Option<[f32; 3]>| color.map_or(Vec3::ONE, Vec3::from).clamp(Vec3::ZERO, Vec3::MAX);
        let ior = self.ior.ior.map_or(data.ior, |ior| if ior == 0.0 { 0.0 } else { ior.clamp(1.0, f32::MAX) });
        let sheen = Vec3::from(self.sheen.sheen_color_factor).clamp(Vec3::ZERO, Vec3::ONE);
        let data = data
            .with_specular(unit(self.specular.specular_factor), tint(self.specular.specular_color_factor))
            .with_ior(ior)
            .with_sheen(sheen, self.sheen.sheen_roughness_factor.clamp(0.0, 1.0))
            .with_transmission(self.transmission.transmission_factor.clamp(0.0, 1.0));
        let Some(glossy) = &self.glossy else { return data };
        // The conversion that KHR_materials_specular describes.
        data.with_base_color(glossy.diffuse_factor.map_or(Vec4::ONE, Vec4::from).clamp(Vec4::ZERO, Vec4::ONE))
            .with_metallic(0.0)
            .with_roughness(1.0 - unit(glossy.glossiness_factor))
            .with_specular(1.0, tint(glossy.specular_factor))
            .with_ior(0.0)
    }
}

fn parse<'a, T: Deserialize<'a>>(
    all: Option<&'a json::extensions::material::Material>,
    name: &str,
) -> Result<Option<T>> {
    // The parser's message could quote a string of any length from the file.
    let parsed = all.and_then(|all| all.others.get(name)).map(T::deserialize).transpose();
    parsed.map_err(|_| invalid("a property is missing or has the wrong type").at(name))
}
