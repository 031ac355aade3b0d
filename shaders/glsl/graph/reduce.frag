#version 450
// Each pixel takes the mean, or the least, of every source texel that it overlaps.
#pragma variant(LEAST)
#pragma variant(LEAST, MULTISAMPLED)

#ifdef MULTISAMPLED
layout(binding = 0) uniform sampler2DMS source;
#else
layout(binding = 0) uniform sampler2D source;
#endif
layout(push_constant) uniform Areas { ivec4 from; ivec4 to; };  // Corner, then size.
layout(location = 0) out vec4 color;

void main() {
    // In units of 1 / to.zw of a source texel, so that the edges are exact.
    ivec2 start = (ivec2(gl_FragCoord.xy) - to.xy) * from.zw;
    ivec2 end = start + from.zw;
    ivec2 first = start / to.zw;
    ivec2 last = (end - 1) / to.zw;
#ifdef LEAST
    color = texelFetch(source, from.xy + first, 0);
#else
    color = vec4(0.0);
#endif
    for (int y = first.y; y <= last.y; y++) {
        for (int x = first.x; x <= last.x; x++) {
            ivec2 texel = ivec2(x, y);
#if defined(MULTISAMPLED)
            for (int index = 0; index < textureSamples(source); index++) {
                color = min(color, texelFetch(source, from.xy + texel, index));
            }
#elif defined(LEAST)
            color = min(color, texelFetch(source, from.xy + texel, 0));
#else
            vec2 share = vec2(min(end, (texel + 1) * to.zw) - max(start, texel * to.zw)) / vec2(from.zw);
            color += share.x * share.y * texelFetch(source, from.xy + texel, 0);
#endif
        }
    }
}
