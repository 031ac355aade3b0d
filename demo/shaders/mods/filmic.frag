#version 450

#include <stagger/tonemap.glsl>

const vec3 LUMINANCE = vec3(0.2126, 0.7152, 0.0722);
const float MIDDLE_GREY = 0.18;
// Red is the steepest layer and blue the flattest, which cools shadows and warms highlights.
const vec3 CONTRAST = vec3(1.85, 1.5, 1.15);
const vec3 SHOWN_GREY = vec3(0.2, 0.19, 0.165);
const vec3 BLACK = vec3(0.001, 0.004, 0.007);
// The share of each colour that exposes the other layers, so that bright colours burn out to white.
const float CROSSTALK = 0.12;
const float VIGNETTE = 1.1;

layout(binding = 1) uniform sampler2D scene;
layout(binding = 2) uniform sampler2D glow;
layout(push_constant) uniform Grade {
    vec2 scene_area;  // The texels that were rendered.
    vec2 glow_area;
    float exposure;
    float glow_share;
};

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 shown;

vec4 sample_area(sampler2D image, vec2 area) {
    return finite_color(textureLod(image, min(uv * area, area - 0.5) / vec2(textureSize(image, 0)), 0.0));
}

void main() {
    vec4 color = sample_area(scene, scene_area);
    vec3 light = mix(color.rgb, sample_area(glow, glow_area).rgb, clamp(glow_share, 0.0, 1.0));
    float falloff = 1.0 + VIGNETTE * dot(uv - 0.5, uv - 0.5);
    light *= exposure / (falloff * falloff);
    light = clamp(mix(light, vec3(dot(light, LUMINANCE)), CROSSTALK), 1e-6, 65504.0);
    vec3 odds = pow(light / MIDDLE_GREY, CONTRAST) * SHOWN_GREY / (1.0 - SHOWN_GREY);
    shown = vec4(mix(BLACK, vec3(1.0), odds / (1.0 + odds)), min(color.a, 1.0));
}
