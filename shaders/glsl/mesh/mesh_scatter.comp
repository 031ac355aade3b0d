#version 450
// Applies a frame's moves to the retained instances. No two moves name one object.

#include "mesh_instance.glsl"

layout(local_size_x = 128) in;

struct Move {
    uint index;  // All ones if the move is void.
    uint generation;
    float rows[12];
};

struct RigidMove {
    uint index;
    uint generation;
    float rotation[4];
    float translation[3];
};

layout(binding = 1) readonly buffer GeneralMoves { Move general[]; };
layout(binding = 2) readonly buffer RigidMoves { RigidMove rigid[]; };
layout(binding = 3) readonly buffer DueMoves { Move due[]; };
layout(binding = 4) buffer Instances { Instance instances[]; };
layout(push_constant) uniform Scatter { uint general_count; uint rigid_count; uint due_count; uint frame; };

mat3x4 rows_of(Move move) {
    float m[12] = move.rows;
    return mat3x4(m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8], m[9], m[10], m[11]);
}

mat3x4 rows_of(RigidMove move) {
    vec3 axis = vec3(move.rotation[0], move.rotation[1], move.rotation[2]);
    float w = move.rotation[3];
    vec3 s = 2.0 * w * axis;
    mat3 turn = mat3(w * w - dot(axis, axis)) + 2.0 * outerProduct(axis, axis) + mat3(0, s.z, -s.y, -s.z, 0, s.x, s.y, -s.x, 0);
    return transpose(mat4x3(turn[0], turn[1], turn[2], vec3(move.translation[0], move.translation[1], move.translation[2])));
}

void apply(uint index, uint generation, mat3x4 transform) {
    if (index == ~0u) {
        return;
    }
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

void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i < general_count) {
        apply(general[i].index, general[i].generation, rows_of(general[i]));
    }
    if (i < rigid_count) {
        apply(rigid[i].index, rigid[i].generation, rows_of(rigid[i]));
    }
    if (i < due_count) {
        apply(due[i].index, due[i].generation, rows_of(due[i]));
    }
}
