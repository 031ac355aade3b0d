#version 450
// Adds reflected light to what the G-buffer pass left in scene colour.

#include <stagger/gbuffer.glsl>
#include <stagger/lighting.glsl>

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;
layout(binding = 16) uniform sampler2D depth;
layout(binding = 17) uniform sampler2D base;
layout(binding = 18) uniform usampler2D shape;
layout(binding = 19) uniform sampler2D occlusion;
layout(push_constant) uniform Occlusion { vec2 occlusion_area; };

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    uvec2 packed_shape = texelFetch(shape, pixel, 0).xy;
    if (packed_shape.x == 0u) discard;
    vec3 position = world_position(gl_FragCoord.xy / view.size, texelFetch(depth, pixel, 0).x);
    Surface surface = unpack_surface(position, texelFetch(base, pixel, 0), packed_shape);
    vec2 at = min(uv * occlusion_area, occlusion_area - 0.5) / vec2(textureSize(occlusion, 0));
    surface.occlusion = min(surface.occlusion, textureLod(occlusion, at, 0.0).x);
    color = vec4(shade(surface), 0.0);
}
