#version 450
// One direction of a Gaussian blur. The edge of the source's area repeats.

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Blur {
    ivec4 from;  // Corner, then size.
    ivec2 direction;
    int radius;
    float falloff;  // A tap at distance d weighs exp(falloff * d * d).
};
layout(location = 0) out vec4 color;

vec4 tap(int offset) {
    return texelFetch(source, from.xy + clamp(ivec2(gl_FragCoord.xy) + offset * direction, ivec2(0), from.zw - 1), 0);
}

void main() {
    vec4 sum = tap(0);
    float total = 1.0;
    for (int offset = 1; offset <= radius; offset++) {
        float weight = exp(falloff * float(offset * offset));
        sum += weight * (tap(-offset) + tap(offset));
        total += 2.0 * weight;
    }
    color = sum / total;
}
