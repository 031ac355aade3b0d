#version 450
// Inks a pixel where the surface bends sharply between its neighbours. A step in depth is such a bend.

#include <stagger/view.glsl>

// Lines are one pixel wide on each side of an edge for every this many rows.
const float ROWS_A_PIXEL = 480.0;
// The cosines of the bends at which a line starts, and is solid.
const float FAINT = 0.9, SOLID = 0.75;

layout(binding = 1) uniform sampler2D depth;
layout(push_constant) uniform Ink { vec4 ink; };
layout(location = 0) out vec4 color;

vec3 point(vec2 pixel, float at_depth) {
    return view_position(pixel / view.size, at_depth);
}

float edge_along(vec2 step, vec3 middle) {
    vec2 first = gl_FragCoord.xy - step, second = gl_FragCoord.xy + step;
    if (any(lessThan(first, vec2(0.0))) || any(greaterThan(second, view.size))) return 0.0;
    vec2 depths = vec2(texelFetch(depth, ivec2(first), 0).x, texelFetch(depth, ivec2(second), 0).x);
    if (min(depths.x, depths.y) == 0.0) return 1.0;
    float straightness = dot(normalize(middle - point(first, depths.x)), normalize(point(second, depths.y) - middle));
    return 1.0 - smoothstep(SOLID, FAINT, straightness);
}

void main() {
    float own_depth = texelFetch(depth, ivec2(gl_FragCoord.xy), 0).x;
    if (own_depth == 0.0) discard;
    vec3 middle = point(gl_FragCoord.xy, own_depth);
    float width = max(round(view.size.y / ROWS_A_PIXEL), 1.0);
    float edge = max(edge_along(vec2(width, 0.0), middle), edge_along(vec2(0.0, width), middle));
    color = vec4(ink.rgb, ink.a * edge);
}
