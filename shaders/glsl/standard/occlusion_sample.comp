#version 450
// How much of each pixel's hemisphere the depth buffer hides, along a spiral that turns over 4x4 pixels.

#include <stagger/gbuffer.glsl>
#include <stagger/view.glsl>

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 1) uniform sampler2D depth;
layout(binding = 2) uniform usampler2D shape;
// The hidden share, and the logarithm of the distance, as two halves.
layout(binding = 3, r32ui) writeonly uniform uimage2D noisy;
layout(push_constant) uniform Settings {
    vec2 area;
    float radius;
    float strength;
};

const int TAPS = 8;
// Keeps a flat surface from hiding itself.
const float MIN_SINE = 0.1;

vec3 position_at(ivec2 pixel) {
    return view_position((vec2(pixel) + 0.5) / view.size, max(texelFetch(depth, pixel, 0).x, 1e-12));
}

void main() {
    uvec2 id = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(vec2(id), area))) return;
    ivec2 pixel = ivec2((vec2(id) + 0.25) / area * view.size);
    uvec2 packed_shape = texelFetch(shape, pixel, 0).xy;
    vec3 center = position_at(pixel);
    float hidden = 0.0;
    if (packed_shape.x != 0u) {
        vec3 normal = mat3(view.view_from_world) * unpack_geometric_normal(packed_shape);
        float projected = radius * view.clip_from_view[1][1] / (view.orthographic != 0u ? 1.0 : -center.z);
        float pixels = min(abs(projected), 0.4) * 0.5 * view.size.y;
        float phase = (float((id.x & 3u) * 4u + (id.y & 3u)) + 0.5) / 16.0;
        for (int tap = 0; tap < TAPS; tap++) {
            float angle = 2.0 * PI * (phase * 7.0 + float(tap) * 0.381966);
            vec2 other = vec2(pixel) + 0.5 + vec2(cos(angle), sin(angle)) * (1.0 + pixels * (float(tap) + phase) / float(TAPS));
            vec3 offset = (position_at(ivec2(clamp(other, vec2(0.0), view.size - 1.0))) - center) / radius;
            float squared = dot(offset, offset);
            hidden += saturate(dot(offset, normal) * inversesqrt(squared + 1e-6) - MIN_SINE) * saturate(2.0 - squared);
        }
    }
    hidden = saturate(hidden * strength * 2.5 / float(TAPS));
    imageStore(noisy, ivec2(id), uvec4(packHalf2x16(vec2(hidden, log2(abs(center.z) / radius + 1.0)))));
}
