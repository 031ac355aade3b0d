#pragma once
// The G-buffer's encoding. `base` is base colour and occlusion. `shape` is the normal in x, and the
// geometric normal, roughness and metallic in y; zero in x means that there is nothing to light.

#include <stagger/material.glsl>

// Signed normalised packing never gives this, so flipping by it keeps zero free.
const uint NORMAL_FLIP = 0x80008000u;

vec2 folded(vec2 point) {
    return (1.0 - abs(point.yx)) * mix(vec2(-1.0), vec2(1.0), greaterThanEqual(point, vec2(0.0)));
}

vec2 to_octahedron(vec3 normal) {
    normal /= dot(abs(normal), vec3(1.0));
    return normal.z >= 0.0 ? normal.xy : folded(normal.xy);
}

vec3 from_octahedron(vec2 point) {
    float z = 1.0 - abs(point.x) - abs(point.y);
    return normalize(vec3(z >= 0.0 ? point : folded(point), z));
}

uvec2 pack_shape(Surface surface) {
    uint geometric = packSnorm4x8(vec4(to_octahedron(surface.geometric_normal), 0.0, 0.0));
    uint factors = packUnorm4x8(vec4(0.0, 0.0, surface.roughness, surface.metallic));
    return uvec2(packSnorm2x16(to_octahedron(surface.normal)) ^ NORMAL_FLIP, geometric | factors);
}

vec3 unpack_geometric_normal(uvec2 shape) {
    return from_octahedron(unpackSnorm4x8(shape.y).xy);
}

Surface unpack_surface(vec3 position, vec4 base, uvec2 shape) {
    Surface surface = default_surface(position, unpack_geometric_normal(shape));
    surface.normal = from_octahedron(unpackSnorm2x16(shape.x ^ NORMAL_FLIP));
    surface.base_color = base.rgb;
    surface.occlusion = base.a;
    surface.roughness = unpackUnorm4x8(shape.y).z;
    surface.metallic = unpackUnorm4x8(shape.y).w;
    return surface;
}
