#version 450
// Lights the G-buffer in flat bands, with the stock lights and their shadows.

#include <stagger/gbuffer.glsl>
#include <stagger/lighting.glsl>

const vec3 LUMINANCE = vec3(0.2126, 0.7152, 0.0722);
const vec3 SHADE_TINT = vec3(0.95, 0.75, 1.35);
const float SATURATION = 1.3;
const float HATCH_LINES = 120.0;

layout(location = 0) out vec4 color;
layout(binding = 16) uniform sampler2D depth;
layout(binding = 17) uniform sampler2D base;
layout(binding = 18) uniform usampler2D shape;

// A light's colour at a flat strength: all or nothing of a sun, and a lamp's falloff in steps of three times.
vec3 banded(Light light, vec3 incoming) {
    float strength = dot(incoming, LUMINANCE);
    if (light.kind == DIRECTIONAL_LIGHT) return light.color * step(0.5 * dot(light.color, LUMINANCE), strength);
    return strength < 0.15 ? vec3(0.0) : incoming / strength * pow(3.0, round(log(strength) / log(3.0)));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    uvec2 packed_shape = texelFetch(shape, pixel, 0).xy;
    if (packed_shape.x == 0u) discard;
    vec3 position = world_position(gl_FragCoord.xy / view.size, texelFetch(depth, pixel, 0).x);
    Surface surface = unpack_surface(position, texelFetch(base, pixel, 0), packed_shape);
    vec3 to_eye = to_viewer(position);
    vec3 paint = saturate(mix(vec3(dot(surface.base_color, LUMINANCE)), surface.base_color, SATURATION));
    float gloss = step(surface.roughness, 0.6);
    // Only on what faces sideways, or a floor would be all rim towards the horizon.
    float rim = step(dot(surface.normal, to_eye), 0.35) * step(surface.normal.y, 0.95);

    vec3 direct = vec3(0.0), highlights = vec3(0.0);
    uvec3 cluster = cluster_at(position);
    for (uint word = 0u; word < lighting.words; word++) {
        for (uint mask = cluster_lights(cluster, word); mask != 0u; mask &= mask - 1u) {
            uint index = 32u * word + uint(findLSB(mask));
            vec3 to_light;
            vec3 incoming = incoming_light(index, surface, to_light);
            float facing = dot(surface.normal, to_light);
            vec3 light = banded(lights[index], incoming) * (0.45 * step(0.08, facing) + 0.4 * step(0.45, facing)) / PI;
            float alignment = dot(surface.normal, unit_or(to_light + to_eye, surface.normal));
            direct += light;
            highlights += light * (gloss * step(0.995 - 0.05 * surface.roughness, alignment) + 0.25 * rim);
        }
    }

    vec3 shade = sky_light(vec3(0.0, 1.0, 0.0), 1.0) * SHADE_TINT;
    float spacing = max(round(view.size.y / HATCH_LINES), 3.0);
    bool is_hatched = dot(direct, LUMINANCE) < 0.25 * dot(shade, LUMINANCE) && mod(float(pixel.x + pixel.y), 1.5 * spacing) < 0.5 * spacing;
    color = vec4(finite_radiance(paint * (direct + shade * (is_hatched ? 0.55 : 1.0)) + highlights), 0.0);
}
