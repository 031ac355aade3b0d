#version 460
#include <stagger/view.glsl>

layout(location = 0) in vec3 start;
layout(location = 1) in vec3 end;
layout(location = 2) in vec3 color;
layout(location = 3) in float width;
layout(location = 0) out vec3 glow;
layout(location = 1) out float across;

void main() {
    vec3 point = gl_VertexIndex < 2 ? start : end;
    across = float(gl_VertexIndex % 2) * 2.0 - 1.0;
    vec3 side = normalize(cross(end - start, to_viewer(point)));
    gl_Position = view.clip_from_world * vec4(point + side * across * width * 0.5, 1.0);
    glow = color;
}
