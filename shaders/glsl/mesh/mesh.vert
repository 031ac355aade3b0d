#version 450
#pragma variant(BARE)
#pragma variant(DEFORMED)
#pragma variant(BARE, DEFORMED)
// BARE gives positions alone. DEFORMED applies morph targets and then a skin.

#include <stagger/mesh_draw.glsl>
#include <stagger/view.glsl>
#include "mesh_instance.glsl"

layout(constant_id = 0) const bool MOTION = false;
layout(constant_id = 2) const bool POINTS = false;

layout(set = 1, binding = 0) readonly buffer Instances { Instance instances[]; };

layout(location = 0) in vec3 position;
layout(location = 6) in uint object;
layout(location = 0) out vec3 out_position;
layout(location = 1) out vec3 out_previous_position;
invariant gl_Position;

#ifndef BARE
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec4 uvs;
layout(location = 4) in vec4 color;
layout(location = 2) out vec3 out_normal;
layout(location = 3) out vec4 out_tangent;
layout(location = 4) out vec4 out_uvs;
layout(location = 5) out vec4 out_color;
#endif

#ifdef DEFORMED
// A pose is three rows for each joint, then the morph weights.
layout(set = 1, binding = 1) readonly buffer Poses { vec4 poses[]; };
// Blocks of an entry for each vertex: joints and their weights if it is skinned, then each target's
// offsets of position, normal and tangent.
layout(set = 1, binding = 2) readonly buffer Deformation { vec4 deformation[]; };

vec4 vertex_entry(uint block) {
    return deformation[block * mesh_draw.vertices + uint(gl_VertexIndex)];
}

vec3 morphed(vec3 value, uint pose, uint kind) {
    uint first = (mesh_draw.joints == 0u ? 0u : 2u) + kind;
    for (uint target = 0u; target < mesh_draw.targets; target++) {
        float weight = poses[pose + mesh_draw.weights + target / 4u][target % 4u];
        if (weight != 0.0) {
            value += weight * vertex_entry(first + target * 3u).xyz;
        }
    }
    return value;
}

mat3x4 skin(uint pose) {
    if (mesh_draw.joints == 0u) {
        return mat3x4(1.0);
    }
    uvec4 rows = pose + uvec4(vertex_entry(0u)) * 3u;
    vec4 weights = vertex_entry(1u);
    mat3x4 blended = mat3x4(0.0);
    for (int joint = 0; joint < 4; joint++) {
        blended += weights[joint] * mat3x4(poses[rows[joint]], poses[rows[joint] + 1u], poses[rows[joint] + 2u]);
    }
    return blended;
}
#endif

vec3 unit_or_zero(vec3 direction) {
    return direction * inversesqrt(max(dot(direction, direction), 1e-30));
}

void main() {
    mat3x4 transform = instances[object].transform;
    vec3 local = position;
#ifdef DEFORMED
    mat3x4 skinning = skin(mesh_draw.pose);
    local = vec4(morphed(position, mesh_draw.pose, 0u), 1.0) * skinning;
#endif
    vec3 world = vec4(local, 1.0) * transform;
    gl_Position = view.clip_from_world * vec4(world, 1.0);
    if (POINTS) {
        // TAA would fade a point that hops between pixels.
        gl_Position.xy -= view.jitter * gl_Position.w;
    }
    gl_PointSize = 1.0;
    out_position = world;
    out_previous_position = world;
    if (MOTION) {
#ifdef DEFORMED
        local = vec4(morphed(position, mesh_draw.previous_pose, 0u), 1.0) * skin(mesh_draw.previous_pose);
#endif
        bool moved = instances[object].moved == mesh_draw.frame;
        out_previous_position = vec4(local, 1.0) * (moved ? instances[object].previous : transform);
    }

#ifndef BARE
    mat3 rows = mat3(transform);
    vec3 local_normal = normal;
    vec3 local_tangent = tangent.xyz;
#ifdef DEFORMED
    rows = mat3(skinning) * rows;
    local_normal = morphed(normal, mesh_draw.pose, 1u);
    local_tangent = morphed(tangent.xyz, mesh_draw.pose, 2u);
#endif
    // Only directions matter, and the products below would leave the range of a float at extreme scales.
    vec3 largest = max(max(abs(rows[0]), abs(rows[1])), abs(rows[2]));
    rows *= 1.0 / max(max(largest.x, largest.y), max(largest.z, 1e-30));
    // Cofactors are the inverse transpose times the determinant, and exist at a scale of zero too.
    mat3 cofactors = mat3(cross(rows[1], rows[2]), cross(rows[2], rows[0]), cross(rows[0], rows[1]));
    float handedness = dot(rows[0], cofactors[0]) < 0.0 ? -1.0 : 1.0;
    out_normal = unit_or_zero(local_normal * cofactors) * handedness;
    out_tangent = vec4(unit_or_zero(local_tangent * rows), tangent.w * handedness);
    out_uvs = uvs;
    out_color = color;
#endif
}
