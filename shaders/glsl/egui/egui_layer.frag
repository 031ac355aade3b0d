#version 450
// Lays the encoded layer over a target that blends in linear light.
#include "egui_gamma.glsl"

layout(set = 1, binding = 0) uniform sampler2D layer;

layout(location = 0) in vec2 uv;

layout(location = 0) out vec4 color;

void main() {
    vec4 painted = textureLod(layer, uv, 0.0);
    // The alpha that gives what encoded blending would, both over black and over white.
    vec3 over_black = decode(painted.rgb);
    vec3 over_white = decode(min(painted.rgb + (1.0 - painted.a), 1.0));
    color = vec4(over_black, 1.0 - dot(over_white - over_black, vec3(0.2126, 0.7152, 0.0722)));
    if (painted == vec4(0.0)) discard;
}
