#version 450
// Maps a range of any image's values onto black to white.
#pragma variant(UNSIGNED)
#pragma variant(SIGNED)
#pragma variant(SAMPLES)
#pragma variant(SAMPLES, UNSIGNED)
#pragma variant(SAMPLES, SIGNED)
#pragma variant(VOLUME)
#pragma variant(VOLUME, UNSIGNED)
#pragma variant(VOLUME, SIGNED)

#if defined(UNSIGNED)
#define TYPED(name) u##name
#elif defined(SIGNED)
#define TYPED(name) i##name
#else
#define TYPED(name) name
#endif

#if defined(SAMPLES)
layout(binding = 0) uniform TYPED(sampler2DMS) source;
#elif defined(VOLUME)
layout(binding = 0) uniform TYPED(sampler3D) source;
#else
layout(binding = 0) uniform TYPED(sampler2D) source;
#endif

layout(push_constant) uniform Shown {
    vec2 size;
    float black;
    float scale;
    int channel;  // Negative for red, green and blue together.
    int part;  // The sample, or the slice of a volume.
} shown;

layout(location = 0) in vec2 uv;

layout(location = 0) out vec4 color;

void main() {
    ivec2 texel = ivec2(min(uv * shown.size, shown.size - 1.0));
#if defined(SAMPLES)
    vec4 value = vec4(texelFetch(source, texel, shown.part));
#elif defined(VOLUME)
    vec4 value = vec4(texelFetch(source, ivec3(texel, shown.part), 0));
#else
    vec4 value = vec4(texelFetch(source, texel, 0));
#endif
    vec3 rgb = shown.channel < 0 ? value.rgb : vec3(value[shown.channel]);
    // By their bits, because a driver may assume that floats are finite.
    bool finite = all(lessThan(floatBitsToUint(rgb) & 0x7fffffffu, uvec3(0x7f800000u)));
    color = vec4(finite ? clamp((rgb - shown.black) * shown.scale, 0.0, 1.0) : vec3(1.0, 0.0, 1.0), 1.0);
}
