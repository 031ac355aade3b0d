#version 450
#include <stagger/view.glsl>

layout(push_constant) uniform Style {
    uint on_top;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color;

layout(location = 0) flat out vec4 line_color;

void main() {
    gl_Position = view.clip_from_world * vec4(position, 1.0);
    if (on_top != 0u) {
        // Drawn after anti-aliasing, where nothing would average the jitter away.
        gl_Position.xy -= view.jitter * gl_Position.w;
    } else {
        // A little nearer, so that a line on a surface shows.
        gl_Position.z *= view.orthographic != 0u ? 1.00001 : 1.002;
    }
    line_color = color;
}
