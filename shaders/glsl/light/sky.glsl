#pragma once
// A sky before it is filtered: a gradient with a glow around the sun, or a panorama.

#include <stagger/math.glsl>

layout(binding = 8) uniform Sky {
    vec3 zenith;
    uint is_panorama;
    vec3 horizon;
    vec3 ground;
    vec3 to_sun;
    vec3 sun;
} sky;
layout(binding = 9) uniform sampler2D panorama;

// `solid_angle` is how much of a panorama to average.
vec3 sky_radiance(vec3 direction, float solid_angle) {
    if (sky.is_panorama != 0u) {
        float around = length(direction.xz);
        vec2 uv = vec2(around > 0.0 ? atan(direction.x, -direction.z) / (2.0 * PI) + 0.5 : 0.5, atan(around, direction.y) / PI);
        vec2 size = vec2(textureSize(panorama, 0));
        float texel = 2.0 * PI * PI / (size.x * size.y);
        return textureLod(panorama, uv, 0.5 * log2(max(solid_angle / texel, 1.0))).rgb;
    }
    float haze = exp2(-8.0 * abs(direction.y));
    float from_sun = 1.0 - dot(direction, sky.to_sun);
    vec3 glow = sky.sun * (0.5 * exp2(-60.0 * from_sun) + (0.08 + 0.4 * haze) * exp2(-4.0 * from_sun));
    if (direction.y >= 0.0) return mix(sky.zenith, sky.horizon, haze) + glow;
    return mix(sky.ground, sky.horizon + glow, haze * haze);
}
