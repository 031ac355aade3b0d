#pragma once
// The lights of a view, as `Lighting::bind` binds them. Bindings 1 to 15 of set 0 are reserved for this file.

#include <stagger/material.glsl>
#include <stagger/view.glsl>

const uint DIRECTIONAL_LIGHT = 0u;
const uint SLABS = 32u;
// The share of a cascade's reach over which it fades into the next.
const float CASCADE_BLEND = 0.1;

struct Light {
    vec3 position;
    float inverse_range;
    vec3 color;  // Times the intensity.
    uint kind;  // Directional, point or spot.
    vec3 direction;
    uint first_map;
    float cone_scale;
    float cone_offset;
    uint maps;
};

struct ShadowMap {
    mat4 clip_from_world;
    float texel;  // Its width in the world; for a point or spot light, at a distance of 1.
    float layer;
    float reach;  // Where a cascade ends, from the camera's near plane.
};

layout(set = 0, binding = 1) uniform Lighting {
    mat4 slab_from_world;
    vec2 sky_turn;
    float sky_intensity;
    float sky_last_mip;
    uint words;
} lighting;
layout(set = 0, binding = 2) readonly buffer Lights { Light lights[]; };
// A bit for each light in each column, row and depth slice of the view.
layout(set = 0, binding = 3) readonly buffer SlabMasks { uint slab_masks[]; };
layout(set = 0, binding = 4) readonly buffer ShadowMaps { ShadowMap shadow_maps[]; };
layout(set = 0, binding = 5) uniform sampler2DArrayShadow cascade_depth;
layout(set = 0, binding = 6) uniform sampler2DArrayShadow local_depth;
layout(set = 0, binding = 7) uniform samplerCube environment;

// A tent filter over 4x4 texels, in four bilinear taps.
float filtered_shadow(sampler2DArrayShadow depth, uint map, vec3 position) {
    vec4 clip = shadow_maps[map].clip_from_world * vec4(position, 1.0);
    clip.xyz /= clip.w;
    float size = float(textureSize(depth, 0).x);
    vec2 texel = uv_from_clip(clip.xy) * size + 0.5;
    vec2 part = fract(texel);
    vec4 weights = vec4(3.0 - 2.0 * part, 1.0 + 2.0 * part);
    vec4 taps = (floor(texel).xyxy + vec4(2.0 - part, part) / weights + vec4(-1.5, -1.5, 0.5, 0.5)) / size;
    float lit = 0.0;
    for (int tap = 0; tap < 4; tap++) {
        bvec2 second = bvec2(tap & 1, tap & 2);
        vec2 weight = mix(weights.xy, weights.zw, second);
        vec4 at = vec4(mix(taps.xy, taps.zw, second), shadow_maps[map].layer, saturate(clip.z));
        lit += weight.x * weight.y * textureGrad(depth, at, vec2(0.0), vec2(0.0));
    }
    return lit / 16.0;
}

// Lifts a point until the filter's footprint clears its own slope. In texels, so it holds at any scale.
vec3 lifted(Surface surface, vec3 to_light, float texel) {
    float cosine = dot(surface.geometric_normal, to_light);
    float sine = sqrt(saturate(1.0 - cosine * cosine));
    float rounding = 1e-6 * dot(abs(surface.position) + abs(view.position), vec3(1.0));
    return surface.position + surface.geometric_normal * (texel * (0.3 + 2.3 * sine) + rounding);
}

float cascaded_shadow(Light light, Surface surface) {
    float depth = dot(surface.position - view.position, view.forward) - view.near;
    float lit = 0.0;
    float rest = 1.0;
    for (uint map = light.first_map; map < light.first_map + light.maps && rest > 0.0; map++) {
        float share = rest * saturate((1.0 - depth / shadow_maps[map].reach) / CASCADE_BLEND);
        if (share > 0.0) {
            lit += share * filtered_shadow(cascade_depth, map, lifted(surface, -light.direction, shadow_maps[map].texel));
            rest -= share;
        }
    }
    return lit + rest;
}

float local_shadow(Light light, Surface surface, vec3 to_light, float distance) {
    vec3 position = lifted(surface, to_light, shadow_maps[light.first_map].texel * distance);
    vec3 away = position - light.position;
    vec3 size = abs(away);
    uint face = size.x >= max(size.y, size.z) ? uint(away.x < 0.0)
        : size.y >= size.z ? 2u + uint(away.y < 0.0) : 4u + uint(away.z < 0.0);
    return filtered_shadow(local_depth, light.first_map + min(face, light.maps - 1u), position);
}

// The illuminance that a light brings to a surface that faces it, after range, cone and shadow.
vec3 incoming_light(uint index, Surface surface, out vec3 to_light) {
    Light light = lights[index];
    if (light.kind == DIRECTIONAL_LIGHT) {
        to_light = -light.direction;
        return dot(surface.normal, to_light) > 0.0 ? light.color * cascaded_shadow(light, surface) : vec3(0.0);
    }
    vec3 offset = light.position - surface.position;
    float squared = max(dot(offset, offset), 1e-12);
    to_light = offset * inversesqrt(squared);
    float reach = squared * light.inverse_range * light.inverse_range;
    float cone = saturate(dot(light.direction, -to_light) * light.cone_scale + light.cone_offset);
    float strength = dot(surface.normal, to_light) > 0.0 ? saturate(1.0 - reach * reach) * cone * cone / squared : 0.0;
    if (light.maps != 0u && strength > 0.0) {
        strength *= local_shadow(light, surface, to_light, sqrt(squared));
    }
    return light.color * strength;
}

// The cluster that holds a point, for `cluster_lights`.
uvec3 cluster_at(vec3 position) {
    vec4 slab = lighting.slab_from_world * vec4(position, 1.0);
    vec3 share = vec3(slab.xy / slab.w * 0.5 + 0.5, sqrt(max(slab.z, 0.0)));
    return (min(uvec3(saturate(share) * float(SLABS)), SLABS - 1u) + uvec3(0u, 1u, 2u) * SLABS) * lighting.words;
}

// A bit for each of the 32 lights from `32 * word` that may reach a cluster. There are `lighting.words` words.
uint cluster_lights(uvec3 cluster, uint word) {
    return slab_masks[cluster.x + word] & slab_masks[cluster.y + word] & slab_masks[cluster.z + word];
}

vec3 sky_from_world(vec3 direction) {
    vec2 turn = lighting.sky_turn;
    return vec3(turn.x * direction.x - turn.y * direction.z, direction.y, turn.y * direction.x + turn.x * direction.z);
}

// The sky as a surface of this roughness reflects it. At roughness 1 that is irradiance over pi.
vec3 sky_light(vec3 direction, float roughness) {
    return textureLod(environment, sky_from_world(direction), roughness * lighting.sky_last_mip).rgb * lighting.sky_intensity;
}

// All the light that a surface reflects towards the viewer, without what it emits.
vec3 shade(Surface surface) {
    vec3 to_eye = to_viewer(surface.position);
    surface = sanitized(surface, to_eye);
    vec3 color = vec3(0.0);
    if (lighting.sky_intensity > 0.0) {
        // A rough lobe leans from the mirror direction towards the normal.
        float lean = surface.roughness * surface.roughness;
        vec3 lobe = mix(reflect(-to_eye, surface.normal), surface.normal, lean * lean);
        vec3 radiance = sky_light(lobe, surface.roughness);
        color = surface.occlusion * reflected_environment(surface, to_eye, radiance, sky_light(surface.normal, 1.0));
    }
    uvec3 cluster = cluster_at(surface.position);
    for (uint word = 0u; word < lighting.words; word++) {
        for (uint mask = cluster_lights(cluster, word); mask != 0u; mask &= mask - 1u) {
            vec3 to_light;
            vec3 incoming = incoming_light(32u * word + uint(findLSB(mask)), surface, to_light);
            color += incoming * reflected(surface, to_eye, to_light);
        }
    }
    return finite_radiance(color);
}
