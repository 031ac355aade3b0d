use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::{ColorSpace, ImageData, SamplerData};

/// A metallic-roughness material. Each factor multiplies its texture, and colours are linear.
///
/// The default is white, rough and not metal. (glTF's default material, which the loader gives to
/// primitives that name none, is white rough metal.)
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaterialData {
    /// For tools and messages; may be empty.
    pub name: String,
    /// Colour and alpha. Vertex colours multiply it too.
    pub base_color: Vec4,
    /// 0 for a dielectric, 1 for a metal.
    pub metallic: f32,
    /// Perceptual roughness, 0 to 1.
    pub roughness: f32,
    /// Emitted colour, before `emissive_strength`.
    pub emissive: Vec3,
    /// Multiplies `emissive`.
    pub emissive_strength: f32,
    /// Multiplies X and Y of the normal texture.
    pub normal_scale: f32,
    /// 0 ignores the occlusion texture, 1 applies it fully.
    pub occlusion_strength: f32,
    /// What alpha means.
    pub alpha_mode: AlphaMode,
    /// Whether back faces are drawn, with their normals reversed.
    pub double_sided: bool,
    /// Whether the base colour is shown as it is, without lighting.
    pub unlit: bool,
    /// The strength of a dielectric's reflection, 0 to 1.
    pub specular: f32,
    /// Multiplies what a dielectric reflects head on. It may be above 1.
    pub specular_color: Vec3,
    /// The index of refraction, which sets that reflectance: 4% at the default of 1.5, and all at 0.
    pub ior: f32,
    /// The colour of a layer of fibres, as on velvet. Black for none.
    pub sheen_color: Vec3,
    /// Their perceptual roughness, 0 to 1.
    pub sheen_roughness: f32,
    /// How much of a dielectric is glass, 0 to 1. Above 0 it is blended, without refraction.
    pub transmission: f32,
    textures: [Option<TextureData>; TextureSlot::ALL.len()],
}

impl Default for MaterialData {
    fn default() -> Self {
        Self {
            name: String::new(),
            base_color: Vec4::ONE,
            metallic: 0.0,
            roughness: 1.0,
            emissive: Vec3::ZERO,
            emissive_strength: 1.0,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            double_sided: false,
            unlit: false,
            specular: 1.0,
            specular_color: Vec3::ONE,
            ior: 1.5,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            transmission: 0.0,
            textures: Default::default(),
        }
    }
}

impl MaterialData {
    /// Sets the linear colour and alpha.
    pub fn with_base_color(mut self, rgba: impl Into<Vec4>) -> Self {
        self.base_color = rgba.into();
        self
    }

    /// Sets how metallic the surface is.
    pub fn with_metallic(mut self, metallic: f32) -> Self {
        self.metallic = metallic;
        self
    }

    /// Sets the perceptual roughness.
    pub fn with_roughness(mut self, roughness: f32) -> Self {
        self.roughness = roughness;
        self
    }

    /// Sets the emitted colour and its multiplier.
    pub fn with_emissive(mut self, color: impl Into<Vec3>, strength: f32) -> Self {
        self.emissive = color.into();
        self.emissive_strength = strength;
        self
    }

    /// Sets what alpha means.
    pub fn with_alpha_mode(mut self, mode: AlphaMode) -> Self {
        self.alpha_mode = mode;
        self
    }

    /// Sets whether back faces are drawn.
    pub fn with_double_sided(mut self, double_sided: bool) -> Self {
        self.double_sided = double_sided;
        self
    }

    /// Sets whether lighting is left out.
    pub fn with_unlit(mut self, unlit: bool) -> Self {
        self.unlit = unlit;
        self
    }

    /// Sets the strength and the tint of a dielectric's reflection.
    pub fn with_specular(mut self, strength: f32, color: impl Into<Vec3>) -> Self {
        self.specular = strength;
        self.specular_color = color.into();
        self
    }

    /// Sets the index of refraction.
    pub fn with_ior(mut self, ior: f32) -> Self {
        self.ior = ior;
        self
    }

    /// Sets the colour and roughness of the sheen.
    pub fn with_sheen(mut self, color: impl Into<Vec3>, roughness: f32) -> Self {
        self.sheen_color = color.into();
        self.sheen_roughness = roughness;
        self
    }

    /// Sets how much of a dielectric is glass.
    pub fn with_transmission(mut self, transmission: f32) -> Self {
        self.transmission = transmission;
        self
    }

    /// Fills a slot, or with `None` empties it.
    pub fn with_texture(mut self, slot: TextureSlot, texture: impl Into<Option<TextureData>>) -> Self {
        self.textures[slot as usize] = texture.into();
        self
    }

    /// The texture in a slot.
    pub fn texture(&self, slot: TextureSlot) -> Option<&TextureData> {
        self.textures[slot as usize].as_ref()
    }
}

/// What a material's alpha means.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum AlphaMode {
    /// Alpha is ignored.
    Opaque,
    /// Opaque where alpha is at least this cutoff, absent elsewhere.
    Mask(f32),
    /// Blended over what is behind.
    Blend,
}

/// The use that a material makes of a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureSlot {
    /// Colour and alpha.
    BaseColor,
    /// Roughness in green, metalness in blue.
    MetallicRoughness,
    /// A tangent-space normal, with green pointing up the image.
    Normal,
    /// Ambient occlusion in red.
    Occlusion,
    /// Emitted colour.
    Emissive,
    /// The strength of a dielectric's reflection in alpha.
    Specular,
    /// The tint of that reflection.
    SpecularColor,
    /// The colour of the sheen.
    SheenColor,
    /// The roughness of the sheen in alpha.
    SheenRoughness,
    /// Transmission in red.
    Transmission,
    /// In alpha, a factor of one minus the roughness.
    Glossiness,
}

impl TextureSlot {
    /// Every slot, in the order of `slot as usize`.
    pub const ALL: &[Self] = &[
        Self::BaseColor,
        Self::MetallicRoughness,
        Self::Normal,
        Self::Occlusion,
        Self::Emissive,
        Self::Specular,
        Self::SpecularColor,
        Self::SheenColor,
        Self::SheenRoughness,
        Self::Transmission,
        Self::Glossiness,
    ];

    /// How an image in this slot is encoded. One image may serve slots of both kinds.
    pub fn color_space(self) -> ColorSpace {
        match self {
            Self::BaseColor | Self::Emissive | Self::SpecularColor | Self::SheenColor => ColorSpace::Srgb,
            // Alpha is linear either way, and these often share an image with a colour.
            Self::Specular | Self::SheenRoughness | Self::Glossiness => ColorSpace::Srgb,
            Self::MetallicRoughness | Self::Normal | Self::Occlusion | Self::Transmission => ColorSpace::Linear,
        }
    }
}

/// One of a mesh's two sets of texture coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UvSet {
    /// Set 0.
    #[default]
    First,
    /// Set 1.
    Second,
}

/// An image and the way a material reads it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureData {
    /// Textures of one loaded image share the `Arc`, so its address can key an upload.
    pub image: Arc<ImageData>,
    /// Filtering and wrapping.
    pub sampler: SamplerData,
    /// The coordinates that address it.
    pub uv_set: UvSet,
    /// Applied to the coordinates before sampling.
    pub transform: UvTransform,
}

impl TextureData {
    /// With the default sampler, on the first set of coordinates.
    pub fn new(image: impl Into<Arc<ImageData>>) -> Self {
        Self {
            image: image.into(),
            sampler: SamplerData::default(),
            uv_set: UvSet::First,
            transform: UvTransform::default(),
        }
    }

    /// Sets filtering and wrapping.
    pub fn with_sampler(self, sampler: SamplerData) -> Self {
        Self { sampler, ..self }
    }

    /// Chooses the set of coordinates.
    pub fn with_uv_set(self, uv_set: UvSet) -> Self {
        Self { uv_set, ..self }
    }

    /// Sets the transform of the coordinates.
    pub fn with_transform(self, transform: UvTransform) -> Self {
        Self { transform, ..self }
    }
}

/// Scales, then rotates, then offsets texture coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct UvTransform {
    /// Added last.
    pub offset: Vec2,
    /// Radians, counter-clockwise as seen on the image, where V points down.
    pub rotation: f32,
    /// Applied first.
    pub scale: Vec2,
}

impl Default for UvTransform {
    fn default() -> Self {
        Self { offset: Vec2::ZERO, rotation: 0.0, scale: Vec2::ONE }
    }
}

impl UvTransform {
    /// Takes a mesh's coordinates to those that are sampled.
    pub fn matrix(&self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}
