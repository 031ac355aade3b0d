#version 460

#include <stagger/view.glsl>
#include "cloth_look.glsl"

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec3 in_previous;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec3 previous;
layout(location = 3) out vec2 uv;

invariant gl_Position;

void main() {
    uint index = gl_VertexIndex;
    position = in_position;
    normal = in_normal;
    previous = in_previous;
    uv = vec2(index % look.columns, index / look.columns) / vec2(look.columns - 1, look.rows - 1);
    gl_Position = view.clip_from_world * vec4(in_position, 1.0);
}
