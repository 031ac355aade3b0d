#version 450
// One mip of the environment cube: the sky under a GGX lobe, seen along the normal.

#include <stagger/material.glsl>
#include "sky.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 1, rgba16f) writeonly uniform image2DArray faces;
layout(push_constant) uniform Lobe {
    float roughness;
    uint samples;
};

vec3 cube_direction(vec2 at, uint face) {
    float side = (face & 1u) == 0u ? 1.0 : -1.0;
    if (face < 2u) return vec3(side, -at.y, -side * at.x);
    return face < 4u ? vec3(at.x, side, side * at.y) : vec3(side * at.x, -at.y, side);
}

void main() {
    // Every mip is a whole number of workgroups.
    float size = float(imageSize(faces).x);
    vec3 normal = normalize(cube_direction((vec2(gl_GlobalInvocationID.xy) + 0.5) / size * 2.0 - 1.0, gl_GlobalInvocationID.z));
    vec3 tangent = normalize(cross(normal, vec3(0.0, 1.0, 0.0)));
    mat3 basis = mat3(tangent, cross(normal, tangent), normal);
    float a2 = roughness * roughness * roughness * roughness;

    vec4 sum = vec4(0.0);
    for (uint index = 0u; index < samples; index++) {
        float share = (float(index) + 0.5) / float(samples);
        float cosine2 = (1.0 - share) / (1.0 - share + a2 * share);
        float up = 2.0 * cosine2 - 1.0;
        // The rest lie below the horizon.
        if (up <= 0.0) break;
        float turn = 2.0 * PI * fract(float(index) * 0.618034);
        vec3 direction = basis * vec3(sqrt(saturate(1.0 - up * up)) * vec2(cos(turn), sin(turn)), up);
        float spread = 1.0 - cosine2 + cosine2 * a2;
        float covered = 4.0 * PI * spread * spread / (max(a2, 1e-8) * float(samples));
        sum += vec4(sky_radiance(direction, max(2.0 * covered, 2.0 / (size * size))), 1.0) * up;
    }
    imageStore(faces, ivec3(gl_GlobalInvocationID), vec4(finite_radiance(sum.rgb / sum.a), 1.0));
}
