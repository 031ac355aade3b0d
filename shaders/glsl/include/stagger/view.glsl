#pragma once
// The view that is being drawn. Clip space has Y up and reversed depth: 1 is near, 0 is far.

layout(set = 0, binding = 0) uniform View {
    mat4 view_from_world;
    mat4 world_from_view;
    mat4 clip_from_view;  // These four include the jitter.
    mat4 view_from_clip;
    mat4 clip_from_world;
    mat4 world_from_clip;
    mat4 previous_clip_from_world;  // Last frame's, without jitter.
    vec3 position;
    float near;
    vec3 forward;
    float far;  // Infinite unless the view sets it.
    vec4 background;
    vec2 size;  // The pixels that are rendered.
    vec2 uv_scale;  // Their share of an image of the view's full size.
    vec2 jitter;  // In clip space.
    uint orthographic;
    uint frame;
} view;

// `uv` runs from 0 at the top left to 1 over the rendered area.
vec2 clip_from_uv(vec2 uv) {
    return vec2(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0);
}

vec2 uv_from_clip(vec2 clip) {
    return vec2(clip.x, -clip.y) * 0.5 + 0.5;
}

// At depth 0 an infinite view has no position, so callers test for the background first.
vec3 view_position(vec2 uv, float depth) {
    vec4 position = view.view_from_clip * vec4(clip_from_uv(uv), depth, 1.0);
    return position.xyz / position.w;
}

vec3 world_position(vec2 uv, float depth) {
    return (view.world_from_view * vec4(view_position(uv, depth), 1.0)).xyz;
}

// The unit vector from a point towards the viewer.
vec3 to_viewer(vec3 world) {
    return view.orthographic != 0u ? -view.forward : normalize(view.position - world);
}
