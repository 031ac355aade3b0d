#pragma once
// What the material extensions of glTF add to a surface. The G-buffer has no room for them.

#include <stagger/math.glsl>

struct Layers {
    vec3 reflectance;  // Of the dielectric, head on, before `specular`.
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    float transmission;
};

// With these a surface looks as it does without layers.
const Layers NO_LAYERS = Layers(vec3(0.04), 1.0, vec3(0.0), 0.0, 0.0);
const float MIN_SHEEN_ROUGHNESS = 0.07;

float largest(vec3 color) {
    return max(color.r, max(color.g, color.b));
}

Layers sanitized_layers(Layers layers) {
    return Layers(saturate(layers.reflectance), saturate(layers.specular), saturate(layers.sheen_color),
        clamp(layers.sheen_roughness, MIN_SHEEN_ROUGHNESS, 1.0), saturate(layers.transmission));
}

// `edge` is Schlick's fifth power.
vec3 dielectric_fresnel(Layers layers, float edge) {
    return layers.specular * mix(layers.reflectance, vec3(1.0), edge);
}

// The Charlie distribution with Ashikhmin's visibility, as KHR_materials_sheen gives them.
vec3 sheen_lobe(Layers layers, float n_l, float n_v, float n_h) {
    float sharpness = 1.0 / (layers.sheen_roughness * layers.sheen_roughness);
    float fibres = (2.0 + sharpness) * pow(max(1.0 - n_h * n_h, 1e-6), 0.5 * sharpness) / (2.0 * PI);
    return layers.sheen_color * fibres / (4.0 * (n_l + n_v - n_l * n_v));
}

// A least-squares fit of that lobe's integral over all directions of light.
vec3 sheen_albedo(Layers layers, float n_v) {
    float roughness = layers.sheen_roughness;
    float decay = 1.59 + 0.76 / roughness + 2.69 * n_v * (1.0 - roughness);
    return layers.sheen_color * min((1.23 - 0.69 * roughness) * exp2(-n_v * decay), 1.0);
}
