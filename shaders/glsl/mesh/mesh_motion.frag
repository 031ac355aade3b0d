#version 450
// The prepass of a surface without holes, which needs nothing of its material.

#define PREPASS 1
#include <stagger/surface.glsl>

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 previous_position;

void main() {
    Surface surface = default_surface(position, vec3(0.0, 1.0, 0.0));
    surface.previous_position = previous_position;
    write_surface(surface);
}
