//! The factors of a material beyond metallic-roughness, which only the `LAYERED` shaders read.

use glam::{Vec3, Vec4};

use crate::model::{MaterialData, TextureSlot};

/// The slots that every textured shader has. The rest belong to the layers.
pub(super) const CORE_SLOTS: usize = TextureSlot::Specular as usize;

/// Whether the plain shaders would draw it differently. `slots` has a bit for each texture.
pub(super) fn are_needed(data: &MaterialData, slots: u32) -> bool {
    let plain = MaterialData::default();
    let reflects_otherwise =
        (data.specular, data.specular_color, data.ior) != (plain.specular, plain.specular_color, plain.ior);
    let has_more = data.sheen_color != Vec3::ZERO || data.transmission > 0.0 || slots >> CORE_SLOTS != 0;
    !data.unlit && (reflects_otherwise || has_more)
}

/// The end of `MeshCoordinates` in `mesh_material.glsl`.
pub(super) fn rows(data: &MaterialData) -> [Vec4; 3] {
    let reflectance = ((data.ior - 1.0) / (data.ior + 1.0)).powi(2);
    [
        (data.specular_color * reflectance).extend(data.specular),
        data.sheen_color.extend(data.sheen_roughness),
        Vec4::X * data.transmission,
    ]
}
