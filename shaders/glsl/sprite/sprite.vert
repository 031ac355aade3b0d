#version 450
// A strip of four corners for each instance.
#include <stagger/view.glsl>
#include "flags.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in uint flags;
layout(location = 2) in vec4 size_and_pivot;
layout(location = 3) in vec4 tint;
layout(location = 4) in vec4 orientation;
layout(location = 5) in uvec4 rectangle;

layout(location = 0) out vec2 texel;
layout(location = 1) flat out vec4 texel_limits;
layout(location = 2) flat out vec4 premultiplied_tint;
layout(location = 3) flat out uint sprite_flags;

// The quaternion was rounded, so it is not quite of unit length.
vec3 rotate(vec4 q, vec3 v) {
    return v + cross(q.xyz, cross(q.xyz, v) + q.w * v) * (2.0 / max(dot(q, q), 1e-6));
}

void main() {
    vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
    vec3 offset = rotate(orientation, vec3((corner - size_and_pivot.zw) * size_and_pivot.xy * vec2(1.0, -1.0), 0.0));

    uint space = flags & SPACE;
    if (space == BILLBOARD) offset = mat3(view.world_from_view) * offset;
    if (space == UPRIGHT) {
        vec2 level = view.world_from_view[0].xz;
        level = dot(level, level) > 1e-12 ? normalize(level) : vec2(1.0, 0.0);
        offset.xz = offset.x * level + offset.z * vec2(-level.y, level.x);
    }
    gl_Position = space == SCREEN
        ? vec4(clip_from_uv((position.xy + vec2(offset.x, -offset.y)) / batch.viewport), 0.0, 1.0)
        : view.clip_from_world * vec4(position + offset, 1.0);

    vec4 box = vec4(rectangle);
    bvec2 flipped = notEqual(uvec2(flags) & uvec2(FLIP_X, FLIP_Y), uvec2(0u));
    texel = box.xy + box.zw * mix(corner, 1.0 - corner, flipped);
    texel_limits = vec4(box.xy + 0.5, box.xy + box.zw - 0.5);
    // Light that covers nothing is added, so both ways of blending share a pipeline and a batch.
    float alpha = clamp(tint.a, 0.0, 1.0);
    premultiplied_tint = vec4(tint.rgb * alpha, (flags & ADDITIVE) != 0u ? 0.0 : alpha);
    sprite_flags = flags;
}
