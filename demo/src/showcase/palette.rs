//! The few materials that the whole scene shares.

use stagger_features::mesh::{Material, Meshes};
use stagger_features::model::{AlphaMode, ImageData, MaterialData, TextureData, TextureSlot};
use stagger_framework::Result;

use super::textures::{hash, noise, paint};

pub struct Palette {
    pub sandstone: Material,
    pub paving: Material,
    pub brass: Material,
    pub copper: Material,
    pub silver: Material,
    pub iron: Material,
    pub glass: Material,
    /// Unlit, so it shows its vertex colours as they are.
    pub painted: Material,
    pub ember: Material,
    pub starlight: Material,
}

impl Palette {
    pub fn new(meshes: &Meshes) -> Result<Self> {
        let grain = paint((128, 128), |x, y| {
            let shade = 0.68 + 0.3 * noise(x, y, [3, 7], 4) + 0.07 * hash((x * 128.0) as u32, (y * 128.0) as u32);
            [shade, shade * 0.99, shade * 0.97, 1.0]
        });
        let grain = TextureData::new(ImageData::new(128, 128, grain)?);
        let plain = |[red, green, blue]: [f32; 3], metallic, roughness| {
            let data = MaterialData::default().with_base_color([red, green, blue, 1.0]);
            data.with_metallic(metallic).with_roughness(roughness)
        };
        let stone = |color, roughness| plain(color, 0.0, roughness).with_texture(TextureSlot::BaseColor, grain.clone());
        let glowing = |color: [f32; 3], strength| plain([0.0; 3], 0.0, 1.0).with_emissive(color, strength);
        let glass = plain([0.0; 3], 1.0, 0.1).with_base_color([0.2, 0.8, 0.9, 0.55]).with_alpha_mode(AlphaMode::Blend);
        Ok(Self {
            sandstone: meshes.material(&stone([0.68, 0.58, 0.48], 0.85))?,
            paving: meshes.material(&stone([0.6, 0.55, 0.5], 0.4))?,
            brass: meshes.material(&plain([1.0, 0.72, 0.32], 1.0, 0.27))?,
            copper: meshes.material(&plain([0.95, 0.48, 0.32], 1.0, 0.2))?,
            silver: meshes.material(&plain([0.93, 0.93, 0.92], 1.0, 0.08))?,
            iron: meshes.material(&plain([0.1, 0.095, 0.1], 1.0, 0.42))?,
            glass: meshes.material(&glass)?,
            painted: meshes.material(&MaterialData::default().with_unlit(true))?,
            ember: meshes.material(&glowing([1.0, 0.3, 0.03], 2.5))?,
            starlight: meshes.material(&glowing([0.1, 0.7, 1.0], 36.0))?,
        })
    }
}
