#version 450
// Blends this frame's jittered samples into the history, found by motion and clamped to what is near each pixel now.
#include <stagger/tonemap.glsl>
#include <stagger/view.glsl>
#include "area.glsl"

layout(binding = 1) uniform sampler2D scene;
layout(binding = 2) uniform sampler2D depth;
layout(binding = 3) uniform sampler2D motion;
layout(binding = 4) uniform sampler2D history;

layout(push_constant) uniform Past {
    Area area;
    vec2 size;  // Of the whole image.
    uint valid;
} past;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 resolved;

// Motion beyond this is `NO_MOTION`.
const float UNWRITTEN = 1000.0;
// Neighbours that differ by less than this share need no anti-aliasing.
const float SMOOTH = 0.03;

ivec2 neighbour(int x, int y) {
    return clamp(ivec2(gl_FragCoord.xy) + ivec2(x, y), ivec2(0), ivec2(view.size) - 1);
}

// Colours are compared as integers, which order as light does and give NaN a place.
void widen(inout ivec4 low, inout ivec4 high, int x, int y) {
    ivec4 bits = floatBitsToInt(texelFetch(scene, neighbour(x, y), 0));
    low = min(low, bits);
    high = max(high, bits);
}

vec4 finite_from_bits(ivec4 bits) {
    return intBitsToFloat(clamp(bits, 0, floatBitsToInt(65504.0)));
}

// A texel and its depth.
vec3 nearer(vec3 best, int x, int y) {
    ivec2 texel = neighbour(x, y);
    float z = texelFetch(depth, texel, 0).r;
    return z > best.z ? vec3(texel, z) : best;
}

// The motion of the nearest surface around, so that an outline's partly covered pixels follow its object.
vec2 pixel_motion() {
    vec3 nearest = nearer(vec3(neighbour(0, 0), 0.0), 0, 0);
    nearest = nearer(nearer(nearer(nearer(nearest, -1, -1), 1, -1), -1, 1), 1, 1);
    vec2 written = texelFetch(motion, ivec2(nearest.xy), 0).xy;
    if (nearest.z > 0.0 && abs(written.x) < UNWRITTEN) return written;

    // Left homogeneous, this also holds for a sky at infinity.
    vec2 clip = clip_from_uv(uv);
    vec4 before = view.previous_clip_from_world * (view.world_from_clip * vec4(clip, nearest.z, 1.0));
    return before.w > 0.0 ? uv_from_clip(clip - view.jitter) - uv_from_clip(before.xy / before.w) : vec2(UNWRITTEN);
}

vec4 history_texel(vec2 texel) {
    return sample_within(history, past.area, texel / past.size);
}

// Bilinear filtering would blur a moving picture a little more each frame. This is a Catmull-Rom filter without its corners.
vec4 history_at(vec2 where) {
    vec2 texel = point_in(past.area, where) * past.size;
    vec2 base = floor(texel - 0.5) + 0.5, t = texel - base, s = 1.0 - t;
    vec2 before = -0.5 * t * s * s, after = -0.5 * s * t * t, inner = 1.0 - before - after;
    vec2 middle = base + t * (0.5 + t * (2.0 - 1.5 * t)) / inner;
    vec4 centre = history_texel(middle);
    vec4 arms = vec4(before.x, after.x, before.y, after.y) * inner.yyxx;
    float arm_sum = dot(arms, vec4(1.0));
    if (arm_sum > -0.002) return centre;

    mat4 ends = mat4(
        history_texel(vec2(base.x - 1.0, middle.y)), history_texel(vec2(base.x + 2.0, middle.y)),
        history_texel(vec2(middle.x, base.y - 1.0)), history_texel(vec2(middle.x, base.y + 2.0)));
    return (centre * inner.x * inner.y + ends * arms) / (inner.x * inner.y + arm_sum);
}

void main() {
    vec4 now = finite_color(texelFetch(scene, ivec2(gl_FragCoord.xy), 0));
    resolved = now;
    if (past.valid == 0u) return;

    ivec4 low = floatBitsToInt(now), high = low;
    widen(low, high, 0, -1);
    widen(low, high, -1, 0);
    widen(low, high, 1, 0);
    widen(low, high, 0, 1);
    // Most of a picture is smooth, and there the clamp would leave almost nothing of the history.
    if (all(lessThanEqual(finite_from_bits(high) * (1.0 - SMOOTH), finite_from_bits(low)))) return;

    vec2 moved = pixel_motion(), where = uv - moved;
    // Written so that NaN fails it.
    if (!all(lessThanEqual(abs(where - 0.5), vec2(0.5)))) return;

    widen(low, high, -1, -1);
    widen(low, high, 1, -1);
    widen(low, high, -1, 1);
    widen(low, high, 1, 1);
    vec4 then = clamp(history_at(where), finite_from_bits(low), finite_from_bits(high));

    // Fast motion hides aliasing and shows trails, so it keeps less history.
    float fresh = min(0.1 + 0.02 * length(moved * view.size), 0.3);
    // Light above white counts for less, or one bright sample would flash through the average.
    vec2 weights = vec2(fresh, 1.0 - fresh) / max(vec2(peak_of(now.rgb), peak_of(then.rgb)), 1.0);
    resolved = finite_color(mix(then, now, weights.x / (weights.x + weights.y)));
}
