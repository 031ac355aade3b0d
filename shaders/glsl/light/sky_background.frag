#version 450

#include <stagger/lighting.glsl>
#include "sky.glsl"

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float SUN_RADIUS = 0.015;
const float SUN_BRIGHTNESS = 40.0;

void main() {
    vec3 ray = view.orthographic != 0u ? view.forward : mat3(view.world_from_view) * view_position(uv, 1.0);
    vec3 direction = sky_from_world(normalize(ray));
    // The disc is left out of image-based light, where a directional light stands for it.
    float disc = 1.0 - smoothstep(0.7 * SUN_RADIUS, SUN_RADIUS, distance(direction, sky.to_sun));
    vec3 radiance = sky_radiance(direction, 0.0) + sky.sun * (direction.y > 0.0 ? SUN_BRIGHTNESS * disc : 0.0);
    color = vec4(finite_radiance(radiance * lighting.sky_intensity), 1.0);
}
