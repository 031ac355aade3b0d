#pragma once

layout(push_constant) uniform Mesh {
    vec2 clip_per_pixel;
    uint linear_texture;  // The game's images hold light, and egui's own hold encoded colour.
} mesh;
