//! Materials on the GPU.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use bytemuck::{NoUninit, Pod, Zeroable};
use glam::{Vec3, Vec4};
use stagger_framework::{Buffer, Error, Image, Result, SamplerDesc, Shader};

use super::layers::{self, CORE_SLOTS};
use super::{Shared, textures};
use crate::model::{AlphaMode, MaterialData, TextureData, TextureSlot, UvSet, UvTransform};
use crate::shaders;

/// The sets of the stock slots, and of a shader's own parameters and textures.
pub(super) const SLOT_SET: u32 = 2;
pub(super) const OWN_SET: u32 = 3;

/// A material on the GPU. Clones share it, and it lives as long as any clone or object does.
#[derive(Clone)]
pub struct Material(pub(super) Arc<Inner>);

pub(super) struct Inner {
    pub name: Box<str>,
    pub number: u32,
    pub factors: Factors,
    /// Glass is blended whatever its data says, so it can be masked as well.
    pub alpha_mode: AlphaMode,
    pub is_masked: bool,
    pub double_sided: bool,
    pub shader: MaterialShader,
    pub textures: Vec<Texture>,
    /// The images that the game gave it, any of which a graph may track.
    pub tracked: Vec<Image>,
    /// How each slot is addressed; `None` if the shader reads no slot.
    pub coordinates: Option<Buffer>,
    /// Changed only by the update job, so that a frame in flight keeps its own.
    pub parameters: Option<Mutex<Vec<u8>>>,
}

#[derive(Clone)]
pub(super) struct Texture {
    pub set: u32,
    pub binding: u32,
    pub image: Arc<Image>,
    pub sampler: SamplerDesc,
}

/// The start of the block in `mesh_draw.glsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Factors {
    base_color: [f32; 4],
    emissive: [f32; 3],
    alpha_cutoff: f32,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    pub flags: u32,
}

impl Factors {
    pub const UNLIT: u32 = 1 << 16;
    const BLENDED: u32 = 1 << 17;

    fn new(data: &MaterialData, slots: u32) -> Self {
        let (alpha_cutoff, blended) = match data.alpha_mode {
            AlphaMode::Opaque => (0.0, 0),
            AlphaMode::Mask(cutoff) => (cutoff, 0),
            AlphaMode::Blend => (0.0, Self::BLENDED),
        };
        Self {
            base_color: data.base_color.into(),
            emissive: if data.unlit { Vec3::ZERO } else { data.emissive * data.emissive_strength }.into(),
            alpha_cutoff,
            metallic: data.metallic.clamp(0.0, 1.0),
            roughness: data.roughness.clamp(0.0, 1.0),
            normal_scale: data.normal_scale,
            occlusion_strength: data.occlusion_strength.clamp(0.0, 1.0),
            flags: slots | blended | if data.unlit { Self::UNLIT } else { 0 },
        }
    }

    fn is_finite(&self) -> bool {
        let words: &[f32] = bytemuck::cast_slice(std::slice::from_ref(self));
        words[..words.len() - 1].iter().all(|factor| factor.is_finite())
    }
}

/// The variants of a fragment shader that includes `<stagger/mesh_material.glsl>`.
#[derive(Clone, Debug)]
#[must_use]
pub struct MaterialShader {
    pub(super) forward: Shader,
    pub(super) gbuffer: Option<Shader>,
    /// For the prepass and for shadows.
    pub(super) masked: Option<[Shader; 2]>,
}

impl MaterialShader {
    /// From the variant with no define.
    pub fn new(forward: &Shader) -> Self {
        Self { forward: forward.clone(), gbuffer: None, masked: None }
    }

    /// With its `GBUFFER` variant. Without one, the material lights itself in a deferred graph too.
    pub fn gbuffer(self, gbuffer: &Shader) -> Self {
        Self { gbuffer: Some(gbuffer.clone()), ..self }
    }

    /// With its `PREPASS` and `SHADOW` variants, which [`AlphaMode::Mask`] needs.
    pub fn masked(self, prepass: &Shader, shadow: &Shader) -> Self {
        Self { masked: Some([prepass.clone(), shadow.clone()]), ..self }
    }

    fn stock(is_textured: bool, is_layered: bool, is_masked: bool) -> Self {
        if is_layered {
            Self::new(&shaders::MESH_FRAG_LAYERED).masked(&shaders::MESH_FRAG_PREPASS, &shaders::MESH_FRAG_SHADOW)
        } else if is_masked {
            Self::new(&shaders::MESH_FRAG)
                .gbuffer(&shaders::MESH_FRAG_GBUFFER)
                .masked(&shaders::MESH_FRAG_PREPASS, &shaders::MESH_FRAG_SHADOW)
        } else if is_textured {
            Self::new(&shaders::MESH_FRAG_UNMASKED).gbuffer(&shaders::MESH_FRAG_UNMASKED_GBUFFER)
        } else {
            Self::new(&shaders::MESH_FRAG_UNTEXTURED).gbuffer(&shaders::MESH_FRAG_UNTEXTURED_GBUFFER)
        }
    }
}

/// A material with more than its [`MaterialData`] can say; see [`Meshes::build_material`](super::Meshes::build_material).
///
/// An image given here may be one that passes write, such as a camera's target.
#[must_use]
pub struct MaterialBuilder<'a> {
    shared: &'a Shared,
    data: &'a MaterialData,
    shader: Option<MaterialShader>,
    textures: Vec<Texture>,
    parameters: Option<Vec<u8>>,
}

impl<'a> MaterialBuilder<'a> {
    pub(super) fn new(shared: &'a Shared, data: &'a MaterialData) -> Self {
        Self { shared, data, shader: None, textures: Vec::new(), parameters: None }
    }

    /// Fills a slot with an image that is on the GPU. If the data has a texture there, its UV set
    /// and transform still apply.
    pub fn image(self, slot: TextureSlot, image: &Image, sampler: SamplerDesc) -> Self {
        self.bind(SLOT_SET, slot as u32, image, sampler)
    }

    /// Shades the surface with a shader of your own.
    pub fn shader(self, shader: MaterialShader) -> Self {
        Self { shader: Some(shader), ..self }
    }

    /// Gives that shader a uniform block, at binding 0 of set 3.
    pub fn parameters<T: NoUninit>(self, value: &T) -> Self {
        Self { parameters: Some(bytemuck::bytes_of(value).to_vec()), ..self }
    }

    /// Gives that shader a texture, at this binding of set 3.
    pub fn texture(self, binding: u32, image: &Image, sampler: SamplerDesc) -> Self {
        self.bind(OWN_SET, binding, image, sampler)
    }

    fn bind(mut self, set: u32, binding: u32, image: &Image, sampler: SamplerDesc) -> Self {
        self.textures.retain(|texture| (texture.set, texture.binding) != (set, binding));
        self.textures.push(Texture { set, binding, image: Arc::new(image.clone()), sampler });
        self
    }

    /// Uploads it. Fails on a factor that is not finite, or a shader that reads what it was not given.
    pub fn build(self) -> Result<Material> {
        let data = self.data;
        self.upload().map_err(|error| error.context(format_args!("material `{}`", data.name)))
    }

    fn upload(self) -> Result<Material> {
        self.check()?;
        let Self { shared, data, shader, mut textures, parameters } = self;
        let device = &shared.device;
        let tracked = textures.iter().map(|texture| Image::clone(&texture.image)).collect();
        let given = textures.iter().filter(|texture| texture.set == SLOT_SET).map(|texture| 1 << texture.binding);
        let given: u32 = given.sum();
        let own = TextureSlot::ALL.iter().filter(|slot| data.texture(**slot).is_some()).map(|slot| 1 << *slot as u32);
        let slots = given | own.sum::<u32>();
        let factors = Factors::new(data, slots);
        let rows = TextureSlot::ALL.iter().flat_map(|slot| coordinate_rows(data.texture(*slot)));
        let rows: Vec<_> = rows.chain(layers::rows(data)).collect();
        if !factors.is_finite() || !rows.iter().all(|row| row.is_finite()) {
            return Err(Error::misuse("a factor or a texture transform is not finite"));
        }

        let is_layered = match &shader {
            Some(shader) => shader
                .forward
                .reflect()?
                .bindings
                .iter()
                .any(|it| (it.set, it.binding) == (SLOT_SET, CORE_SLOTS as u32)),
            None => layers::are_needed(data, slots),
        };
        let is_masked = matches!(data.alpha_mode, AlphaMode::Mask(_));
        let is_textured = slots != 0 || shader.is_some() || is_masked || is_layered;
        let read = if is_layered { TextureSlot::ALL } else { &TextureSlot::ALL[..CORE_SLOTS] };
        for &slot in read.iter().filter(|slot| is_textured && given & (1 << **slot as u32) == 0) {
            let (image, sampler) = match data.texture(slot) {
                Some(texture) => {
                    let name = format!("{} {slot:?}", data.name);
                    let image = shared.textures.get(device, name.trim(), &texture.image, slot.color_space())?;
                    (image, textures::sampler(device, texture.sampler))
                }
                None => (shared.textures.blank(device)?, SamplerDesc::NEAREST),
            };
            textures.push(Texture { set: SLOT_SET, binding: slot as u32, image, sampler });
        }
        Ok(Material(Arc::new(Inner {
            name: data.name.as_str().into(),
            number: shared.material_count.fetch_add(1, Relaxed),
            factors,
            alpha_mode: if is_layered && data.transmission > 0.0 { AlphaMode::Blend } else { data.alpha_mode },
            is_masked,
            double_sided: data.double_sided,
            shader: shader.unwrap_or_else(|| MaterialShader::stock(is_textured, is_layered, is_masked)),
            textures,
            tracked,
            coordinates: is_textured.then(|| device.create_buffer_with("texture transforms", &rows)).transpose()?,
            parameters: parameters.map(Mutex::new),
        })))
    }

    /// Bindings outlast a draw, so a shader would otherwise read those of the material before it.
    fn check(&self) -> Result {
        if let Some(texture) = self.textures.iter().find(|texture| !texture.image.belongs_to(&self.shared.device)) {
            return Err(Error::misuse(format_args!("image `{}` belongs to another device", texture.image.name())));
        }
        let Some(shader) = &self.shader else { return Ok(()) };
        if matches!(self.data.alpha_mode, AlphaMode::Mask(_)) && shader.masked.is_none() {
            return Err(Error::misuse("an alpha mask needs the variants that `MaterialShader::masked` takes"));
        }
        for variant in [&shader.forward].into_iter().chain(&shader.gbuffer).chain(shader.masked.iter().flatten()) {
            for wanted in variant.reflect()?.bindings.iter().filter(|wanted| wanted.set == OWN_SET) {
                let is_given = match &self.parameters {
                    Some(bytes) if wanted.binding == 0 => bytes.len() >= wanted.block_size as usize,
                    _ => {
                        self.textures.iter().any(|texture| (texture.set, texture.binding) == (OWN_SET, wanted.binding))
                    }
                };
                if !is_given {
                    return Err(Error::misuse(format_args!(
                        "shader `{}` reads `{}` (set 3, binding {}), which is missing or too small",
                        variant.name(),
                        wanted.name,
                        wanted.binding
                    )));
                }
            }
        }
        Ok(())
    }
}

/// One slot's part of `MeshCoordinates` in `mesh_material.glsl`.
fn coordinate_rows(texture: Option<&TextureData>) -> [Vec4; 3] {
    let matrix = texture.map_or(UvTransform::default(), |texture| texture.transform).matrix();
    let is_second = texture.is_some_and(|texture| texture.uv_set == UvSet::Second);
    let row = |index| {
        let row = matrix.matrix2.row(index);
        if is_second { Vec4::new(0.0, 0.0, row.x, row.y) } else { row.extend(0.0).extend(0.0) }
    };
    [row(0), row(1), matrix.translation.extend(0.0).extend(0.0)]
}

impl fmt::Debug for Material {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Material({:?})", self.0.name)
    }
}
