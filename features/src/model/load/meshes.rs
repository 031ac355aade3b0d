use std::collections::HashMap;
use std::sync::Arc;

use gltf::json;
use gltf::json::mesh::Semantic;
use gltf::json::validation::Checked::Valid;

use super::accessor::Accessor;
use super::document::{Document, known};
use super::each;
use super::geometry::{Geometry, Sources};
use super::job::{Job, Stage};
use super::limits::total;
use super::materials::Material;
use crate::model::error::{Result, item};
use crate::model::{Mesh, Primitive, TextureSlot};

/// Plans every primitive, then reads each distinct geometry once.
pub(super) fn read(
    document: &Document,
    accessors: &[Accessor],
    materials: &[Material],
    job: &mut Job,
) -> Result<Vec<Mesh>> {
    let mut distinct = HashMap::new();
    let mut planned = Vec::new();
    let meshes = each("mesh", &document.meshes, |mesh, source| {
        each("primitive", &source.primitives, |index, primitive| {
            let place = format!("mesh {mesh}: primitive {index}");
            let material = match primitive.material.map(|material| material.value()) {
                Some(material) => item(&document.materials, material, "material").map(|_| material)?,
                None => document.materials.len(),
            };
            let Some(sources) = sources(primitive, &materials[material], &place, job)? else {
                job.warn(format_args!("{place} has no positions and is left out"));
                return Ok(None);
            };
            if let Some(&earlier) = distinct.get(&sources) {
                return Ok(Some((earlier, material)));
            }
            let Some(geometry) = Geometry::plan(&sources, known(&primitive.mode, "mode")?, accessors)? else {
                job.warn(format_args!("{place} has too few vertices to draw and is left out"));
                return Ok(None);
            };
            distinct.insert(sources, planned.len());
            planned.push((geometry, place));
            Ok(Some((planned.len() - 1, material)))
        })
    })?;

    let bytes = total(planned.iter().map(|(geometry, _)| geometry.bytes()));
    let scratch = planned.iter().map(|(geometry, _)| geometry.scratch_bytes()).max().unwrap_or(0);
    job.spend_with_scratch(bytes, scratch, "the meshes")?;
    let mut built = Vec::with_capacity(planned.len());
    for (geometry, place) in &planned {
        job.step(Stage::Meshes, built.len(), planned.len())?;
        let mut warn = |warning: &str| job.warn(format_args!("{place}: {warning}"));
        built.push(Arc::new(geometry.read(&mut warn).map_err(|error| error.at(place))?));
    }

    let meshes = meshes.into_iter().zip(&document.meshes).map(|(primitives, source)| Mesh {
        name: source.name.clone().unwrap_or_default(),
        primitives: (primitives.into_iter().flatten())
            .map(|(geometry, material)| Primitive::new(built[geometry].clone(), material))
            .collect(),
        weights: source.weights.clone().unwrap_or_default(),
    });
    Ok(meshes.collect())
}

fn sources(
    primitive: &json::mesh::Primitive,
    material: &Material,
    place: &str,
    job: &mut Job,
) -> Result<Option<Sources>> {
    let attribute = |semantic| primitive.attributes.get(&Valid(semantic)).map(json::Index::value);
    let Some(positions) = attribute(Semantic::Positions) else {
        return Ok(None);
    };
    let uvs = material.tex_coords.map(|set| attribute(Semantic::TexCoords(set)));
    for texture in TextureSlot::ALL.iter().filter_map(|&slot| material.data.texture(slot)) {
        if uvs[texture.uv_set as usize].is_none() {
            let set = material.tex_coords[texture.uv_set as usize];
            job.warn(format_args!("{place} lacks the TEXCOORD_{set} that its material uses"));
        }
    }
    let influences: Vec<_> =
        (0..).map_while(|set| attribute(Semantic::Joints(set)).zip(attribute(Semantic::Weights(set)))).collect();
    if influences.is_empty() && attribute(Semantic::Joints(0)).or(attribute(Semantic::Weights(0))).is_some() {
        job.warn(format_args!("{place} has only one of JOINTS_0 and WEIGHTS_0, and is not skinned"));
    }
    let targets = primitive.targets.iter().flatten();
    let normal_map = material.data.texture(TextureSlot::Normal);
    Ok(Some(Sources {
        mode: known(&primitive.mode, "mode")?.as_gl_enum(),
        indices: primitive.indices.map(|indices| indices.value()),
        positions,
        normals: attribute(Semantic::Normals),
        tangents: attribute(Semantic::Tangents),
        uvs,
        colors: attribute(Semantic::Colors(0)),
        influences,
        targets: targets.map(|t| [t.positions, t.normals, t.tangents].map(|index| Some(index?.value()))).collect(),
        normal_map: normal_map.map(|map| map.uv_set).filter(|&set| uvs[set as usize].is_some()),
    }))
}
