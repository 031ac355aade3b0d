//! Materials with shaders of their own, one of which shows what the stock material worked out.

use std::f32::consts::PI;
use std::sync::LazyLock;

use stagger_features::mesh::MaterialShader;
use stagger_features::model::{AlphaMode, TextureSlot};
use stagger_framework::{SamplerDesc, Shader};

use super::*;

const PROBE_TEXT: &str = "#version 450
#include <stagger/mesh_material.glsl>
layout(set = 3, binding = 0) uniform Probe { uint shown; };
layout(set = 3, binding = 1) uniform sampler2D own;
void paint(MeshFragment fragment, inout Surface surface) {
    vec4 texel = texture(own, fragment.uv0);
    vec3 factors = vec3(surface.metallic, surface.roughness, surface.occlusion);
    surface.base_color = shown == 0u ? surface.normal * 0.5 + 0.5 : shown == 1u ? factors : texel.rgb;
    surface.alpha = shown == 3u ? 0.0 : 1.0;
    surface.unlit = true;
}";
pub const NORMAL: u32 = 0;
const FACTORS: u32 = 1;
const OWN_TEXTURE: u32 = 2;
const HOLE: u32 = 3;

fn compile(variant: &str) -> Shader {
    let spirv = stagger_shaders::Build::new().define(variant, 1).compile_text("probe.frag", PROBE_TEXT).unwrap();
    Shader::from_spirv("probe.frag", &spirv).unwrap()
}

static PROBE: LazyLock<MaterialShader> = LazyLock::new(|| MaterialShader::new(&compile("FORWARD")));

fn build(
    device: &Device,
    meshes: &Meshes,
    data: &MaterialData,
    shader: &MaterialShader,
    shown: u32,
) -> Result<Material> {
    let own = device.create_texture("own", &ImageDesc::new((1, 1), Format::R8G8B8A8_UNORM), &[0, 255, 0, 255])?;
    meshes.build_material(data).shader(shader.clone()).parameters(&shown).texture(1, &own, SamplerDesc::NEAREST).build()
}

pub fn probe(device: &Device, meshes: &Meshes, data: &MaterialData, shown: u32) -> Material {
    build(device, meshes, data, &PROBE, shown).unwrap()
}

pub fn shown_normal(x: f32, y: f32, z: f32) -> Vec3 {
    Vec3::new(x, y, z).normalize() * 0.5 + 0.5
}

#[test]
fn normals_follow_scale_mirroring_back_faces_and_the_normal_texture() {
    on_devices(|device, meshes| {
        let plain = MaterialData::default().with_double_sided(true);
        // Right by 0.48, up by 0.6 and out by 0.64.
        let mapped = plain.clone().with_texture(TextureSlot::Normal, strip(&[[189, 204, 209, 255]], Wrap::Repeat));
        let mut halved = mapped.clone();
        halved.normal_scale = 0.5;
        let leaning = || quad().with_normals(vec![Vec3::new(1.0, 0.0, 1.0); 4]).unwrap();
        let framed =
            |sign| quad().with_normals(vec![Vec3::Z; 4]).unwrap().with_tangents(vec![Vec3::X.extend(sign); 4]).unwrap();
        let scale = |x, y, z| Affine3A::from_scale(Vec3::new(x, y, z));
        let (same, mirror, away) = (Affine3A::IDENTITY, scale(-1.0, 1.0, 1.0), Affine3A::from_rotation_y(PI));
        let cases = [
            (leaning(), &plain, scale(1.0, 1.0, 3.0), shown_normal(3.0, 0.0, 1.0)),
            (leaning(), &plain, mirror, shown_normal(-1.0, 0.0, 1.0)),
            (leaning(), &plain, away, shown_normal(1.0, 0.0, 1.0)),
            (leaning(), &plain, scale(1.0, 1.0, 0.0), shown_normal(0.0, 0.0, 1.0)),
            (framed(1.0), &mapped, same, shown_normal(0.48, 0.6, 0.64)),
            (framed(-1.0), &mapped, same, shown_normal(0.48, -0.6, 0.64)),
            (framed(1.0), &mapped, mirror, shown_normal(-0.48, 0.6, 0.64)),
            (framed(1.0), &mapped, away, shown_normal(0.48, -0.6, 0.64)),
            (framed(1.0), &halved, same, shown_normal(0.24, 0.3, 0.64)),
            // Without tangents the result is the same.
            (quad(), &mapped, same, shown_normal(0.48, 0.6, 0.64)),
            (quad(), &mapped, mirror, shown_normal(-0.48, 0.6, 0.64)),
            (quad(), &mapped, away, shown_normal(0.48, -0.6, 0.64)),
            (quad().with_uvs(UvSet::First, vec![Vec2::ZERO; 4]).unwrap(), &mapped, same, shown_normal(0.0, 0.0, 1.0)),
        ];
        let _objects: Vec<_> = ((0..).zip(&cases))
            .map(|(at, (mesh, data, transform, _))| {
                meshes.spawn(&meshes.mesh(mesh).unwrap(), &probe(device, meshes, data, NORMAL), cell(at) * *transform)
            })
            .collect();
        assert_cells(&Row::new(device, meshes, Path::Forward).still(), &cases.each_ref().map(|case| case.3));
    });
}

#[test]
fn a_shader_gets_the_stock_factors_its_own_texture_and_new_parameters_on_both_paths() {
    on_devices(|device, meshes| {
        let texture = strip(&[[51, 102, 204, 255]], Wrap::Repeat);
        let mut data = MaterialData::default().with_metallic(0.5).with_roughness(0.5);
        data.occlusion_strength = 0.5;
        let data = data
            .with_texture(TextureSlot::MetallicRoughness, texture.clone())
            .with_texture(TextureSlot::Occlusion, texture);
        let filling = build(device, meshes, &data, &PROBE.clone().gbuffer(&compile("GBUFFER")), FACTORS).unwrap();
        let (quad, lighting_itself) = (meshes.mesh(&quad()).unwrap(), probe(device, meshes, &data, FACTORS));
        let _objects = [meshes.spawn(&quad, &filling, cell(0)), meshes.spawn(&quad, &lighting_itself, cell(1))];
        let change = |packet: &mut MeshPacket| {
            packet.set_parameters(&filling, &OWN_TEXTURE);
            Ok(())
        };
        let mut row = Row::new(device, meshes, Path::Deferred);
        let factors = Vec3::new(0.4, 0.2, 0.6);
        assert_cells(&row.still(), &[factors, factors]);
        assert_cells(&row.shoot(&change), &[GREEN, factors]);
        row.0.renderer.set_resource(support::plain(Path::Forward));
        assert_cells(&row.still(), &[GREEN, factors]);
    });
}

#[test]
fn a_shader_cuts_its_own_holes_and_is_refused_without_what_it_reads() {
    on_devices(|device, meshes| {
        let data = MaterialData::default().with_alpha_mode(AlphaMode::Mask(0.5));
        let refusal = |result: Result<Material>| result.unwrap_err().to_string();
        assert!(refusal(build(device, meshes, &data, &PROBE, HOLE)).contains("`MaterialShader::masked`"));
        let shader = PROBE.clone().masked(&compile("PREPASS"), &compile("SHADOW"));
        assert!(
            refusal(meshes.build_material(&data).shader(shader.clone()).parameters(&HOLE).build()).contains("`own`")
        );

        let quad = meshes.mesh(&quad()).unwrap();
        let [hole, solid] = [HOLE, NORMAL].map(|shown| build(device, meshes, &data, &shader, shown).unwrap());
        let _objects = [meshes.spawn(&quad, &hole, cell(0)), meshes.spawn(&quad, &solid, cell(1))];
        let too_large = |packet: &mut MeshPacket| {
            packet.set_parameters(&hole, &[NORMAL; 2]);
            Ok(())
        };
        let mut bare = Bare::new(device, meshes, Path::Forward);
        assert!(bare.try_frame(&too_large).unwrap_err().to_string().contains("parameters of 8 bytes"));
        bare.still().assert_motion(&[(1, 0.0)]);
        assert_eq!(bare.shadowed(), [1]);
    });
}
