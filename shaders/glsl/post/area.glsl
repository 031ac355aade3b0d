#pragma once
// The rendered part of an image, in texture coordinates. The rest is undefined and must never be filtered in.

struct Area {
    vec2 origin;
    vec2 extent;
    vec2 first;  // The centres of its corner texels.
    vec2 last;
};

vec2 point_in(Area area, vec2 uv) {
    return area.origin + uv * area.extent;
}

vec4 sample_within(sampler2D image, Area area, vec2 point) {
    return textureLod(image, clamp(point, area.first, area.last), 0.0);
}
