//! One shader, in a variant for each way to read and to write. It hashes all that it is given.

use std::sync::OnceLock;

use stagger_framework::Shader;

use crate::support::shader;

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Color,
    NewImage,
    ChangedImage,
    NewBuffer,
    ChangedBuffer,
}

const GLSL: &str = "
#extension GL_EXT_multiview : enable
layout(push_constant) uniform Push { uint salt; int mips; int layers; int side; };
#if SAMPLED
layout(binding = 0) uniform usampler2DArray image;
layout(binding = 1) readonly buffer Words { uvec4 words[4]; };
// SwiftShader's texelFetch takes the wrong level from a view of several that starts after the first.
#define TEXEL(at, mip) textureLod(image, vec3((vec2(at.xy) + 0.5) / float(n), at.z), float(mip)).x
#else
layout(binding = 0, r32ui) readonly uniform uimage2DArray image;
layout(binding = 1) uniform Words { uvec4 words[4]; };
#define TEXEL(at, mip) imageLoad(image, at).x
#endif

uint digest() {
    uint hash = salt;
    for (int mip = 0; mip < mips; mip++) {
        int n = side >> mip;
        for (int i = 0; i < layers * n * n; i++) hash = hash * 31u + TEXEL(ivec3(i % n, i / n % n, i / (n * n)), mip);
    }
    for (int i = 0; i < 4; i++) hash = (((hash * 31u + words[i].x) * 31u + words[i].y) * 31u + words[i].z) * 31u + words[i].w;
    return hash;
}

#if OUTPUT == 0
layout(location = 0) out uint color;
void main() { color = digest() + uint(gl_ViewIndex * 16 + int(gl_FragCoord.y) * 4 + int(gl_FragCoord.x)); }
#else
layout(local_size_x = 4, local_size_y = 4) in;
#if OUTPUT <= 2
layout(binding = 2, r32ui) uniform uimage2DArray target;
#else
layout(binding = 2) buffer Target { uint target[]; };
#endif
void main() {
    ivec3 at = ivec3(gl_GlobalInvocationID);
    int index = at.z * 16 + at.y * 4 + at.x;
    uint value = digest() + uint(index);
#if OUTPUT <= 2
    if (any(greaterThanEqual(at, imageSize(target)))) return;
#if OUTPUT == 2
    value += 7u * imageLoad(target, at).x;
#endif
    imageStore(target, at, uvec4(value));
#elif OUTPUT == 3
    target[index] = value;
#else
    target[index] = value + 7u * target[index];
#endif
}
#endif";

/// With `sampled` it reads a sampled image and a storage buffer, else a storage image and a uniform buffer.
pub fn hasher(output: Output, sampled: bool) -> &'static Shader {
    static VARIANTS: [[OnceLock<&Shader>; 2]; 5] = [const { [const { OnceLock::new() }; 2] }; 5];
    let (number, sampled) = (output as usize, usize::from(sampled));
    VARIANTS[number][sampled].get_or_init(|| {
        let name = if output == Output::Color { "hash.frag" } else { "hash.comp" };
        shader(name, &format!("#define OUTPUT {number}\n#define SAMPLED {sampled}\n{GLSL}"))
    })
}

/// What the shader's `digest` gives.
pub fn digest(salt: u32, words: impl IntoIterator<Item = u32>) -> u32 {
    words.into_iter().fold(salt, |hash, word| hash.wrapping_mul(31).wrapping_add(word))
}
