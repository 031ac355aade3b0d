#pragma once
// The bits of a sprite's flags, as `quad.rs` has them, and what a batch shares.

const uint SPACE = 3u, BILLBOARD = 1u, UPRIGHT = 2u, SCREEN = 3u;
const uint FLIP_X = 4u, FLIP_Y = 8u, NEAREST = 16u, ADDITIVE = 32u, MIPS = 64u;

layout(push_constant) uniform Batch {
    vec2 viewport;  // In pixels, whatever the render scale.
    vec2 texel;
    uint straight_alpha;
} batch;
