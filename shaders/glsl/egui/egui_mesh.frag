#version 450
// Writes encoded, premultiplied colour, which is what egui expects to be blended.
#include "egui_gamma.glsl"
#include "egui_mesh.glsl"

layout(set = 1, binding = 0) uniform sampler2D picture;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;

layout(location = 0) out vec4 color;

void main() {
    color = texture(picture, uv);
    if (mesh.linear_texture != 0u) {
        color = clamp(color, 0.0, 1.0);
        color.rgb = color.a > 0.0 ? encode(min(color.rgb / color.a, 1.0)) * color.a : encode(color.rgb);
    }
    color *= tint;
}
