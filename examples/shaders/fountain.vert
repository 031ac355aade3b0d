#version 460
#include <stagger/view.glsl>

layout(set = 1, binding = 0) readonly buffer Heights { float heights[]; };
layout(push_constant) uniform Fountain { vec3 position; } fountain;
layout(location = 0) out vec4 color;

// Each instance is one jet of a row that is a unit wide.
void main() {
    vec2 corner = vec2(gl_VertexIndex % 2, gl_VertexIndex / 2);
    float along = (float(gl_InstanceIndex) + corner.x * 0.7) / float(heights.length()) - 0.5;
    vec3 point = fountain.position + vec3(along, corner.y * heights[gl_InstanceIndex], 0.0);
    gl_Position = view.clip_from_world * vec4(point, 1.0);
    color = vec4(corner.y * 0.5, 0.3 + corner.y * 0.6, 1.0, 1.0);
}
