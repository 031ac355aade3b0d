#version 450
// Applies a frame's moves to the retained instances. No two moves name one object.

#include "mesh_instance.glsl"

layout(local_size_x = 128) in;

struct Move {
    uint index;  // All ones if the move is void.
    uint generation;
    float rows[12];
};

layout(binding = 1) readonly buffer Moves { Move moves[]; };
layout(binding = 2) buffer Instances { Instance instances[]; };
layout(push_constant) uniform Scatter { uint count; uint frame; };

vec4 row(uint move, int first) {
    return vec4(moves[move].rows[first], moves[move].rows[first + 1], moves[move].rows[first + 2], moves[move].rows[first + 3]);
}

void main() {
    uint move = gl_GlobalInvocationID.x;
    if (move >= count || moves[move].index == ~0u) {
        return;
    }
    uint index = moves[move].index;
    uint generation = moves[move].generation;
    mat3x4 transform = mat3x4(row(move, 0), row(move, 4), row(move, 8));
    mat3x4 previous = instances[index].transform;
    // By its bits, since a driver may assume that no float is infinite or NaN.
    uvec4 exponents = floatBitsToUint(previous[0]) & 0x7f800000u;
    exponents = max(exponents, floatBitsToUint(previous[1]) & 0x7f800000u);
    exponents = max(exponents, floatBitsToUint(previous[2]) & 0x7f800000u);
    if (instances[index].generation != generation || any(equal(exponents, uvec4(0x7f800000u)))) {
        previous = transform;
    }
    instances[index] = Instance(transform, previous, frame, generation);
}
