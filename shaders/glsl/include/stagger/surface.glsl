#pragma once
// For fragment shaders: fill a `Surface`, and `write_surface` writes what the variant's phase needs.
//
//   no define   lit colour, premultiplied by alpha   Opaque, Transparent
//   GBUFFER     the G-buffer                         GBufferFill
//   PREPASS     motion                               DepthPrepass
//   SHADOW      nothing                              Shadow

#include <stagger/material.glsl>
#include <stagger/view.glsl>

vec2 surface_motion(Surface surface) {
    vec4 now = view.clip_from_world * vec4(surface.position, 1.0);
    vec4 before = view.previous_clip_from_world * vec4(surface.previous_position, 1.0);
    // What was behind the camera came from off the screen.
    if (!(before.w > 0.0)) return vec2(2.0);
    return clamp(uv_from_clip(now.xy / now.w - view.jitter) - uv_from_clip(before.xy / before.w), -2.0, 2.0);
}

vec3 emitted(Surface surface) {
    return finite_radiance(surface.unlit ? surface.base_color : surface.emissive);
}

#if defined(SHADOW)

void write_surface(Surface surface) {}

#elif defined(PREPASS)

layout(location = 0) out vec2 out_motion;

void write_surface(Surface surface) {
    out_motion = surface_motion(surface);
}

#elif defined(GBUFFER)

#include <stagger/gbuffer.glsl>

layout(location = 0) out vec4 out_color;
layout(location = 1) out vec4 out_base;
layout(location = 2) out uvec2 out_shape;
layout(location = 3) out vec2 out_motion;

void write_surface(Surface surface) {
    out_color = vec4(emitted(surface), 1.0);
    out_motion = surface_motion(surface);
    surface = sanitized(surface, to_viewer(surface.position));
    out_base = vec4(surface.base_color, surface.occlusion);
    out_shape = surface.unlit ? uvec2(0u) : pack_shape(surface);
}

#else

#include <stagger/lighting.glsl>

layout(location = 0) out vec4 out_color;

void write_surface(Surface surface) {
    vec3 color = emitted(surface);
    if (!surface.unlit) color += shade(surface);
    out_color = vec4(color, 1.0) * saturate(surface.alpha);
#ifdef LAYERED
    out_color.a *= 1.0 - transmitted(surface, to_viewer(surface.position));
#endif
}

#endif
