use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use gltf::json;
use gltf::json::extensions::texture::TextureTransform;
use gltf::json::texture::{MagFilter, MinFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use serde::Deserialize;

use super::document::{Document, known};
use super::each;
use super::extensions::Extensions;
use super::job::Job;
use crate::model::error::{Result, ensure, invalid, item};
use crate::model::{
    AlphaMode, Filter, ImageData, MaterialData, SamplerData, TextureData, TextureSlot, UvSet, UvTransform, Wrap,
};

/// What a texture's `source` is when the file leaves it out.
const NO_SOURCE: usize = u32::MAX as usize;

pub(super) struct Material {
    pub data: MaterialData,
    /// The `TEXCOORD_n` that become the first and second set of a mesh with this material.
    pub tex_coords: [u32; 2],
}

/// A material's use of a texture.
struct Reference {
    slot: TextureSlot,
    texture: usize,
    tex_coord: u32,
    transform: Result<Option<TextureTransform>>,
}

fn references(material: &json::Material, extensions: &Extensions) -> Vec<Reference> {
    let info = |(slot, info): (_, &json::texture::Info)| Reference {
        slot,
        texture: info.index.value(),
        tex_coord: info.tex_coord,
        transform: Ok(info.extensions.as_ref().and_then(|all| all.texture_transform.clone())),
    };
    // The gltf crate parses the transform for the other slots only.
    let untyped = |slot, texture: json::Index<json::Texture>, tex_coord, transform: Option<&json::Value>| Reference {
        slot,
        texture: texture.value(),
        tex_coord,
        transform: transform
            .map(TextureTransform::deserialize)
            .transpose()
            .map_err(|error| invalid(error).at(TRANSFORM)),
    };
    const TRANSFORM: &str = "KHR_texture_transform";
    let mut base = extensions.textures(&material.pbr_metallic_roughness).map(info).peekable();
    // In order of importance, since only the first two UV sets are kept.
    [
        base.next_if(|first| first.slot == TextureSlot::BaseColor),
        material.normal_texture.as_ref().map(|map| {
            let transform = map.extensions.as_ref().and_then(|all| all.others.get(TRANSFORM));
            untyped(TextureSlot::Normal, map.index, map.tex_coord, transform)
        }),
        base.next_if(|next| next.slot == TextureSlot::MetallicRoughness),
        material.emissive_texture.as_ref().map(|map| info((TextureSlot::Emissive, map))),
        material.occlusion_texture.as_ref().map(|map| {
            let transform = map.extensions.as_ref().and_then(|all| all.others.get(TRANSFORM));
            untyped(TextureSlot::Occlusion, map.index, map.tex_coord, transform)
        }),
    ]
    .into_iter()
    .flatten()
    .chain(base)
    .collect()
}

/// None for a material that `read` will refuse.
pub(super) fn texture_indices(material: &json::Material) -> impl Iterator<Item = usize> {
    Extensions::of(material)
        .map(|all| references(material, &all))
        .into_iter()
        .flatten()
        .map(|reference| reference.texture)
}

/// The file's materials, and after them the default one if a primitive needs it.
pub(super) fn read(document: &Document, images: &[Option<Arc<ImageData>>], job: &mut Job) -> Result<Vec<Material>> {
    let textures = Textures {
        document,
        images,
        checkerboard: ImageData::placeholder().into(),
        black: ImageData::solid([0, 0, 0, 255]).into(),
    };
    let mut materials = each("material", &document.materials, |index, source| {
        let extensions = Extensions::of(source)?;
        let mut data = extensions.apply(factors(source)?);
        let mut used = Vec::new();
        let mut sets = Vec::new();
        for reference in references(source, &extensions) {
            let transform = reference.transform?;
            let set = transform.as_ref().and_then(|transform| transform.tex_coord).unwrap_or(reference.tex_coord);
            if let Some(texture) = textures.get(reference.texture, reference.slot, job)? {
                used.push((reference.slot, set, texture.with_transform(uv_transform(transform)?)));
                if !sets.contains(&set) {
                    sets.push(set);
                }
            }
        }
        if sets.len() > 2 {
            job.warn(format_args!("material {index} uses more than two UV sets; the extra ones read the first"));
        }
        let tex_coords = if sets.iter().all(|&set| set < 2) { [0, 1] } else { [sets[0], *sets.get(1).unwrap_or(&0)] };
        for (slot, set, texture) in used {
            let uv_set = if set == tex_coords[1] { UvSet::Second } else { UvSet::First };
            data = data.with_texture(slot, texture.with_uv_set(uv_set));
        }
        Ok(Material { data, tex_coords })
    })?;
    if document.meshes.iter().flat_map(|mesh| &mesh.primitives).any(|primitive| primitive.material.is_none()) {
        materials.push(Material { data: MaterialData::default().with_metallic(1.0), tex_coords: [0, 1] });
    }
    Ok(materials)
}

/// Factors are kept to the ranges of the specification, so that none is infinite.
fn factors(source: &json::Material) -> Result<MaterialData> {
    let pbr = &source.pbr_metallic_roughness;
    let extensions = source.extensions.as_ref();
    let strength = extensions.and_then(|all| all.emissive_strength.as_ref()).map_or(1.0, |it| it.emissive_strength.0);
    let alpha_mode = match known(&source.alpha_mode, "alphaMode")? {
        json::material::AlphaMode::Opaque => AlphaMode::Opaque,
        json::material::AlphaMode::Mask => {
            AlphaMode::Mask(source.alpha_cutoff.unwrap_or_default().0.clamp(0.0, f32::MAX))
        }
        json::material::AlphaMode::Blend => AlphaMode::Blend,
    };
    // Exporters wrote emissive factors above one before there was an extension for it.
    let emissive = Vec3::from(source.emissive_factor.0).clamp(Vec3::ZERO, Vec3::MAX);
    let mut data = MaterialData::default()
        .with_base_color(Vec4::from(pbr.base_color_factor.0).clamp(Vec4::ZERO, Vec4::ONE))
        .with_metallic(pbr.metallic_factor.0.clamp(0.0, 1.0))
        .with_roughness(pbr.roughness_factor.0.clamp(0.0, 1.0))
        .with_emissive(emissive, strength.clamp(0.0, f32::MAX))
        .with_alpha_mode(alpha_mode)
        .with_double_sided(source.double_sided)
        .with_unlit(extensions.is_some_and(|all| all.unlit.is_some()));
    data.name = source.name.clone().unwrap_or_default();
    data.normal_scale = source.normal_texture.as_ref().map_or(1.0, |map| map.scale.clamp(f32::MIN, f32::MAX));
    data.occlusion_strength = source.occlusion_texture.as_ref().map_or(1.0, |map| map.strength.0.clamp(0.0, 1.0));
    Ok(data)
}

fn uv_transform(source: Option<TextureTransform>) -> Result<UvTransform> {
    let Some(source) = source else {
        return Ok(UvTransform::default());
    };
    let (offset, rotation, scale) = (Vec2::from(source.offset.0), source.rotation.0, Vec2::from(source.scale.0));
    ensure!(offset.is_finite() && rotation.is_finite() && scale.is_finite(), "a texture transform is not finite");
    Ok(UvTransform { offset, rotation, scale })
}

struct Textures<'a> {
    document: &'a Document,
    images: &'a [Option<Arc<ImageData>>],
    checkerboard: Arc<ImageData>,
    black: Arc<ImageData>,
}

impl Textures<'_> {
    fn get(&self, index: usize, slot: TextureSlot, job: &mut Job) -> Result<Option<TextureData>> {
        let texture = item(&self.document.textures, index, "texture")?;
        let place = |error: crate::model::ModelError| error.at(format_args!("texture {index}"));
        let sampler = texture.sampler.map(|sampler| item(&self.document.samplers, sampler.value(), "sampler"));
        let sampler = sampler.transpose().map_err(place)?.map(convert_sampler).unwrap_or_default();
        let image = if texture.source.value() == NO_SOURCE {
            job.warn(format_args!("texture {index} has no PNG or JPEG image; a placeholder is drawn"));
            &None
        } else {
            item(self.images, texture.source.value(), "image").map_err(place)?
        };
        // A checkerboard of normals or roughness would look like a fault in the lighting.
        let image = image.as_ref().or(match slot {
            TextureSlot::BaseColor => Some(&self.checkerboard),
            TextureSlot::Emissive => Some(&self.black),
            _ => None,
        });
        Ok(image.map(|image| TextureData::new(image.clone()).with_sampler(sampler)))
    }
}

/// A value that glTF does not define counts as absent.
fn convert_sampler(source: &json::texture::Sampler) -> SamplerData {
    use Filter::{Linear, Nearest};
    let wrap = |mode| match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::ClampToEdge,
        Valid(WrappingMode::MirroredRepeat) => Wrap::MirroredRepeat,
        _ => Wrap::Repeat,
    };
    let (min_filter, mip_filter) = match source.min_filter {
        Some(Valid(MinFilter::Nearest)) => (Nearest, None),
        Some(Valid(MinFilter::Linear)) => (Linear, None),
        Some(Valid(MinFilter::NearestMipmapNearest)) => (Nearest, Some(Nearest)),
        Some(Valid(MinFilter::LinearMipmapNearest)) => (Linear, Some(Nearest)),
        Some(Valid(MinFilter::NearestMipmapLinear)) => (Nearest, Some(Linear)),
        _ => (Linear, Some(Linear)),
    };
    let mag_filter = if source.mag_filter == Some(Valid(MagFilter::Nearest)) { Nearest } else { Linear };
    SamplerData { mag_filter, min_filter, mip_filter, wrap_u: wrap(source.wrap_s), wrap_v: wrap(source.wrap_t) }
}
