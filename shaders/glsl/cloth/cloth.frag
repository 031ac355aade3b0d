#version 460
#pragma variant(GBUFFER)
#pragma variant(PREPASS)
#pragma variant(SHADOW)

#include <stagger/surface.glsl>
#include "cloth_look.glsl"

// A constant, so that a solid cloth keeps early depth tests.
layout(constant_id = 0) const bool MASKED = false;

layout(set = 1, binding = 0) uniform sampler2D pattern;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec3 previous;
layout(location = 3) in vec2 uv;

void main() {
    vec4 color = look.color * texture(pattern, uv);
    if (MASKED && color.a < look.alpha_cutoff) {
        discard;
    }
    // The normals on either side of a sharp fold can cancel.
    vec3 front = dot(normal, normal) > 1e-12 ? normalize(normal) : vec3(0.0, 1.0, 0.0);
    Surface surface = default_surface(position, gl_FrontFacing ? front : -front);
    surface.base_color = color.rgb;
    surface.alpha = look.is_transparent != 0u ? color.a : 1.0;
    surface.metallic = 0.0;
    surface.roughness = look.roughness;
    surface.previous_position = previous;
    write_surface(surface);
}
