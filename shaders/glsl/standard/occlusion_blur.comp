#version 450
// Averages the 4x4 pixels over which the spiral turns, leaving out those at another depth.

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 1, r32ui) readonly uniform uimage2D noisy;
layout(binding = 2, rgba8) writeonly uniform image2D occlusion;
layout(push_constant) uniform Settings { vec2 area; };

void main() {
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
    if (any(greaterThanEqual(vec2(pixel), area))) return;
    float depth = unpackHalf2x16(imageLoad(noisy, pixel).x).y;
    vec2 sum = vec2(0.0);
    for (int tap = 0; tap < 16; tap++) {
        ivec2 at = clamp(pixel + ivec2(tap & 3, tap >> 2) - 2, ivec2(0), ivec2(area) - 1);
        vec2 other = unpackHalf2x16(imageLoad(noisy, at).x);
        sum += vec2(other.x, 1.0) * max(1.0 - 6.0 * abs(other.y - depth), 0.0);
    }
    imageStore(occlusion, pixel, vec4(1.0 - sum.x / max(sum.y, 1.0)));
}
