#pragma once
// The fragment shader of a mesh, less the function `paint`, which the including file defines.
// Set 3 is that file's: binding 0 takes the material's parameters, and 1 and up its textures.

#include <stagger/mesh_draw.glsl>
#include <stagger/surface.glsl>

struct MeshFragment {
    vec2 uv0;
    vec2 uv1;
    vec4 color;
    // Unit vectors in the world, before the normal texture, and reversed on a back face.
    vec3 normal;
    vec4 tangent;  // Zero if the mesh has none.
};

// `surface` arrives as the stock material would draw it.
void paint(MeshFragment fragment, inout Surface surface);

layout(constant_id = 1) const bool MESH_MASKED = false;

layout(location = 0) in vec3 mesh_position;
layout(location = 1) in vec3 mesh_previous_position;
layout(location = 2) in vec3 mesh_normal;
layout(location = 3) in vec4 mesh_tangent;
layout(location = 4) in vec4 mesh_uvs;
layout(location = 5) in vec4 mesh_color;

vec3 mesh_unit(vec3 direction, vec3 otherwise) {
    float squared = dot(direction, direction);
    return squared > 1e-30 ? direction * inversesqrt(squared) : otherwise;
}

#ifndef UNTEXTURED
layout(set = 2, binding = 0) uniform sampler2D base_color_texture;
layout(set = 2, binding = 1) uniform sampler2D metallic_roughness_texture;
layout(set = 2, binding = 2) uniform sampler2D normal_texture;
layout(set = 2, binding = 3) uniform sampler2D occlusion_texture;
layout(set = 2, binding = 4) uniform sampler2D emissive_texture;
#ifdef LAYERED
layout(set = 2, binding = 5) uniform sampler2D specular_texture;
layout(set = 2, binding = 6) uniform sampler2D specular_color_texture;
layout(set = 2, binding = 7) uniform sampler2D sheen_color_texture;
layout(set = 2, binding = 8) uniform sampler2D sheen_roughness_texture;
layout(set = 2, binding = 9) uniform sampler2D transmission_texture;
layout(set = 2, binding = 10) uniform sampler2D glossiness_texture;
#endif

// For each slot, two rows that take both UV sets to its coordinates, then their offset.
layout(set = 2, binding = 16) uniform MeshCoordinates {
    vec4 rows[33];
    vec4 specular;  // These three are the factors of `Layers`.
    vec4 sheen;
    float transmission;
} mesh_coordinates;

bool mesh_has(int slot) {
    return (mesh_draw.flags & (1u << slot)) != 0u;
}

vec2 mesh_uv(int slot) {
    vec2 uv = vec2(dot(mesh_coordinates.rows[slot * 3], mesh_uvs), dot(mesh_coordinates.rows[slot * 3 + 1], mesh_uvs));
    return uv + mesh_coordinates.rows[slot * 3 + 2].xy;
}

// TAA averages several samples of a pixel, so each may be sharper. A mask loses its thin parts in coarse mips.
float mesh_mip_bias() {
    return MESH_MASKED || view.jitter != vec2(0.0) ? -1.0 : 0.0;
}

vec3 mesh_mapped_normal(MeshFragment fragment, float facing) {
    vec2 uv = mesh_uv(2);
    vec3 mapped = (texture(normal_texture, uv, mesh_mip_bias()).xyz * 2.0 - 1.0) * vec3(vec2(mesh_draw.normal_scale), 1.0);
    vec3 normal = fragment.normal;
    vec3 across = dFdx(mesh_position), down = dFdy(mesh_position);
    vec2 uv_across = dFdx(uv), uv_down = dFdy(uv);
    vec4 tangent = fragment.tangent;
    if (tangent.w == 0.0) {
        // The mesh has no tangents, so they come from how the coordinates run over the screen.
        float side = facing * sign(uv_across.x * uv_down.y - uv_across.y * uv_down.x);
        vec3 along_u = (across * uv_down.y - down * uv_across.y) * side;
        vec3 up_the_image = (across * uv_down.x - down * uv_across.x) * side;
        tangent = vec4(along_u, sign(dot(cross(normal, along_u), up_the_image)) * facing);
    }
    vec3 right = mesh_unit(tangent.xyz - normal * dot(normal, tangent.xyz), vec3(0.0));
    vec3 up = cross(normal, right) * tangent.w * facing;
    return mesh_unit(right * mapped.x + up * mapped.y + normal * mapped.z, normal);
}
#endif

#ifdef LAYERED
vec4 mesh_texel(sampler2D image, int slot) {
    return mesh_has(slot) ? texture(image, mesh_uv(slot), mesh_mip_bias()) : vec4(1.0);
}

Layers mesh_layers() {
    return Layers(
        mesh_coordinates.specular.rgb * mesh_texel(specular_color_texture, 6).rgb,
        mesh_coordinates.specular.a * mesh_texel(specular_texture, 5).a,
        mesh_coordinates.sheen.rgb * mesh_texel(sheen_color_texture, 7).rgb,
        mesh_coordinates.sheen.a * mesh_texel(sheen_roughness_texture, 8).a,
        mesh_coordinates.transmission * mesh_texel(transmission_texture, 9).r);
}
#endif

void main() {
    float facing = gl_FrontFacing ? 1.0 : -1.0;
    vec3 normal = mesh_unit(mesh_normal, vec3(0.0, 1.0, 0.0)) * facing;
    vec4 tangent = vec4(mesh_unit(mesh_tangent.xyz, vec3(0.0)) * facing, sign(mesh_tangent.w));
    // A multisampled pixel may be shaded outside its triangle.
    MeshFragment fragment = MeshFragment(mesh_uvs.xy, mesh_uvs.zw, clamp(mesh_color, 0.0, 1.0), normal, tangent);

    Surface surface = default_surface(mesh_position, normal);
    vec4 color = mesh_draw.base_color * fragment.color;
    surface.previous_position = mesh_previous_position;
    surface.metallic = mesh_draw.metallic;
    surface.roughness = mesh_draw.roughness;
    surface.emissive = mesh_draw.emissive;
    surface.unlit = (mesh_draw.flags & MESH_UNLIT) != 0u;
#ifndef UNTEXTURED
    if (mesh_has(0)) {
        color *= texture(base_color_texture, mesh_uv(0), mesh_mip_bias());
    }
    if (mesh_has(1)) {
        vec4 texel = texture(metallic_roughness_texture, mesh_uv(1), mesh_mip_bias());
        surface.roughness *= texel.g;
        surface.metallic *= texel.b;
    }
    if (mesh_has(2)) {
        surface.normal = mesh_mapped_normal(fragment, facing);
    }
    if (mesh_has(3)) {
        surface.occlusion = mix(1.0, texture(occlusion_texture, mesh_uv(3), mesh_mip_bias()).r, mesh_draw.occlusion_strength);
    }
    if (mesh_has(4)) {
        surface.emissive *= texture(emissive_texture, mesh_uv(4), mesh_mip_bias()).rgb;
    }
#endif
#ifdef LAYERED
    surface.layers = mesh_layers();
    surface.roughness = 1.0 - (1.0 - surface.roughness) * mesh_texel(glossiness_texture, 10).a;
#endif
    surface.base_color = color.rgb;
    surface.alpha = color.a;
    paint(fragment, surface);
    if (MESH_MASKED && surface.alpha < mesh_draw.alpha_cutoff) {
        discard;
    }
    surface.alpha = (mesh_draw.flags & MESH_BLENDED) != 0u ? clamp(surface.alpha, 0.0, 1.0) : 1.0;
    write_surface(surface);
}
