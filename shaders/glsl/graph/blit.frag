#version 450
// Bilinear by hand: not every format can be filtered, and no tap may leave the source's area.

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Areas { ivec4 from; ivec4 to; };  // Corner, then size.
layout(location = 0) out vec4 color;

vec4 tap(ivec2 texel) {
    return texelFetch(source, from.xy + clamp(texel, ivec2(0), from.zw - 1), 0);
}

void main() {
    vec2 pixel = gl_FragCoord.xy - vec2(to.xy);
    if (from.zw == to.zw) {
        color = tap(ivec2(pixel));
        return;
    }
    vec2 position = pixel * vec2(from.zw) / vec2(to.zw) - 0.5;
    ivec2 first = ivec2(floor(position));
    vec2 share = position - vec2(first);
    vec4 top = mix(tap(first), tap(first + ivec2(1, 0)), share.x);
    vec4 bottom = mix(tap(first + ivec2(0, 1)), tap(first + 1), share.x);
    color = mix(top, bottom, share.y);
}
