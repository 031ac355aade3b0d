#version 450
#include "egui_mesh.glsl"

layout(location = 0) in vec2 position;
layout(location = 1) in vec2 vertex_uv;
layout(location = 2) in vec4 vertex_tint;

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
    gl_Position = vec4((position * mesh.clip_per_pixel - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    uv = vertex_uv;
    tint = vertex_tint;
}
