#version 450
#include <stagger/tonemap.glsl>
#include "area.glsl"

// As `ToneMapper` numbers them.
layout(constant_id = 0) const uint CURVE = 0;
layout(constant_id = 1) const bool GLOWS = false;

layout(binding = 1) uniform sampler2D scene;
layout(binding = 2) uniform sampler2D glow;

layout(push_constant) uniform Grade {
    Area scene_area;
    Area glow_area;
    float exposure;
    float glow_share;
};

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 shown;

void main() {
    vec4 color = finite_color(sample_within(scene, scene_area, point_in(scene_area, uv)));
    vec3 light = color.rgb;
    if (GLOWS) light = mix(light, sample_within(glow, glow_area, point_in(glow_area, uv)).rgb, glow_share);
    light = min(light * exposure, 65504.0);

    if (CURVE == 0) light = tonemap_pbr_neutral(light);
    if (CURVE == 2) light = tonemap_reinhard(light);
    if (CURVE == 3) light = tonemap_filmic(light);
    shown = clamp(vec4(light, color.a), 0.0, 1.0);
}
