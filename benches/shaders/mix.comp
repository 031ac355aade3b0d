#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, rgba8) uniform writeonly image2D result;
layout(binding = 1) uniform texture2D previous;
layout(binding = 2) uniform texture2D halfway;

// Whole numbers modulo a prime: exact on any driver, and one wrong input spoils the last image.
void main() {
    ivec2 at = ivec2(gl_GlobalInvocationID.xy);
    uvec4 a = uvec4(texelFetch(previous, at, 0) * 255.0 + 0.5);
    uvec4 b = uvec4(texelFetch(halfway, at, 0) * 255.0 + 0.5);
    imageStore(result, at, vec4((3u * a + b + 1u) % 251u) / 255.0);
}
