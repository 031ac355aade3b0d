#version 450
// One step of the chain, down or up: four bilinear taps on the diagonals.
#pragma variant(FIRST)
#include <stagger/tonemap.glsl>
#include "area.glsl"

layout(binding = 1) uniform sampler2D source;

layout(push_constant) uniform Step {
    Area area;
    vec2 reach;
    float share;  // Of the result in what the target ends up with.
    float spike_limit;
};

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 blurred;

vec3 tap(float x, float y) {
    vec4 color = sample_within(source, area, point_in(area, uv) + reach * vec2(x, y));
#ifdef FIRST
    color = finite_color(color);
#endif
    return color.rgb;
}

void main() {
    mat4x3 taps = mat4x3(tap(-1.0, -1.0), tap(1.0, -1.0), tap(-1.0, 1.0), tap(1.0, 1.0));
    vec4 weights = vec4(0.25);
#ifdef FIRST
    // A spike misses at least one tap, so the dimmest tells it from a wide bright area, which keeps its energy.
    vec4 peaks = vec4(peak_of(taps[0]), peak_of(taps[1]), peak_of(taps[2]), peak_of(taps[3]));
    float limit = spike_limit + 8.0 * min(min(peaks.x, peaks.y), min(peaks.z, peaks.w));
    weights *= limit / max(peaks, limit);
#endif
    // Rounding must not carry the largest half float over to infinity.
    blurred = vec4(min(taps * weights, 65000.0), share);
}
