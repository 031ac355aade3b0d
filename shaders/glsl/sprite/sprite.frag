#version 450
#include "flags.glsl"

layout(set = 1, binding = 0) uniform sampler2D atlas;

layout(location = 0) in vec2 texel;
layout(location = 1) flat in vec4 texel_limits;
layout(location = 2) flat in vec4 tint;
layout(location = 3) flat in uint flags;

layout(location = 0) out vec4 color;

void main() {
    // Staying within the centres of the outer texels keeps the atlas's other pictures out of the filter.
    vec2 inside = clamp(texel, texel_limits.xy, texel_limits.zw);
    if ((flags & NEAREST) != 0u) {
        color = texelFetch(atlas, ivec2(inside), 0);
    } else if ((flags & MIPS) != 0u) {
        // The flags are the same all over a triangle, so derivatives are defined here.
        color = texture(atlas, texel * batch.texel);
    } else {
        color = textureLod(atlas, inside * batch.texel, 0.0);
    }
    if (batch.straight_alpha != 0u) color.rgb *= color.a;
    color *= tint;
}
