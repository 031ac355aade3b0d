#pragma once
// What a material says about one point, and how that point reflects light. A shader that
// defines LAYERED also gets `Surface.layers`, and cannot write the G-buffer.

#include <stagger/math.glsl>
#ifdef LAYERED
#include <stagger/layers.glsl>
#endif

// In world space, with linear colours.
struct Surface {
    vec3 position;
    vec3 normal;
    vec3 base_color;
    float alpha;
    float metallic;
    float roughness;
    float occlusion;
    vec3 emissive;
    bool unlit;
    vec3 previous_position;  // Last frame's.
    vec3 geometric_normal;  // Before normal mapping. Shadow lookups are biased along it.
#ifdef LAYERED
    Layers layers;
#endif
};

// White, rough and not moving. Give the mesh's own normal here, and set `normal` to a mapped one afterwards.
Surface default_surface(vec3 position, vec3 normal) {
#ifdef LAYERED
    return Surface(position, normal, vec3(1.0), 1.0, 0.0, 1.0, 1.0, vec3(0.0), false, position, normal, NO_LAYERS);
#else
    return Surface(position, normal, vec3(1.0), 1.0, 0.0, 1.0, 1.0, vec3(0.0), false, position, normal);
#endif
}

// Below this a punctual light's highlight is narrower than a float can follow.
const float MIN_ROUGHNESS = 0.045;
const float DIELECTRIC_F0 = 0.04;
// Two of these still add up to a finite half float.
const float MAX_RADIANCE = 32000.0;

vec3 unit_or(vec3 direction, vec3 fallback) {
    float squared = dot(direction, direction);
    return squared > 1e-30 && squared < 1e30 ? direction * inversesqrt(squared) : fallback;
}

vec3 finite_radiance(vec3 color) {
    return mix(clamp(color, 0.0, MAX_RADIANCE), vec3(0.0), isnan(color));
}

// With unit normals and every factor in range.
Surface sanitized(Surface surface, vec3 to_eye) {
    surface.geometric_normal = unit_or(surface.geometric_normal, to_eye);
    surface.normal = unit_or(surface.normal, surface.geometric_normal);
    surface.base_color = saturate(surface.base_color);
    surface.metallic = saturate(surface.metallic);
    surface.roughness = clamp(surface.roughness, MIN_ROUGHNESS, 1.0);
    surface.occlusion = saturate(surface.occlusion);
#ifdef LAYERED
    surface.layers = sanitized_layers(surface.layers);
#endif
    return surface;
}

#ifdef LAYERED
// Blending can neither tint nor blur. So it passes the grey of the base colour, less as the surface
// gets rougher, and what is left of the colour is scattered.
float clear_share(Surface surface) {
    float grey = dot(surface.base_color, vec3(1.0 / 3.0));
    return surface.layers.transmission * (1.0 - surface.roughness * surface.roughness) * grey;
}

vec3 scattered_color(Surface surface) {
    return max(surface.base_color - clear_share(surface), 0.0);
}

// The share of what lies behind a surface that shows through it.
float transmitted(Surface surface, vec3 to_eye) {
    surface = sanitized(surface, to_eye);
    float edge = pow(saturate(1.0 - abs(dot(surface.normal, to_eye))), 5.0);
    return clear_share(surface) * (1.0 - surface.metallic) * (1.0 - largest(dielectric_fresnel(surface.layers, edge)));
}
#endif

// The metallic-roughness BRDF of glTF 2.0, appendix B, times the cosine at the light.
vec3 reflected(Surface surface, vec3 to_eye, vec3 to_light) {
    vec3 halfway = unit_or(to_eye + to_light, surface.normal);
    float n_l = saturate(dot(surface.normal, to_light));
    float n_v = max(abs(dot(surface.normal, to_eye)), 1e-4);
    float n_h = saturate(dot(surface.normal, halfway));
    float alpha = surface.roughness * surface.roughness;
    float a2 = alpha * alpha;

    float spread = (1.0 - n_h * n_h) + n_h * n_h * a2;
    float masking = n_l * sqrt(a2 + (1.0 - a2) * n_v * n_v) + n_v * sqrt(a2 + (1.0 - a2) * n_l * n_l);
    float specular = a2 / (PI * spread * spread) * 0.5 / masking;

    float edge = 1.0 - saturate(dot(to_eye, halfway));
    edge *= edge * edge * edge * edge;
    vec3 metal = specular * mix(surface.base_color, vec3(1.0), edge);
#ifdef LAYERED
    vec3 fresnel = dielectric_fresnel(surface.layers, edge);
    vec3 dielectric = (1.0 - largest(fresnel)) * scattered_color(surface) / PI + fresnel * specular;
    vec3 under = mix(dielectric, metal, surface.metallic) * (1.0 - largest(sheen_albedo(surface.layers, n_v)));
    return (under + sheen_lobe(surface.layers, n_l, n_v, n_h)) * n_l;
#else
    vec3 dielectric = mix(surface.base_color / PI, vec3(specular), mix(DIELECTRIC_F0, 1.0, edge));
    return mix(dielectric, metal, surface.metallic) * n_l;
#endif
}

// The light that leaves a surface under an environment, from that environment blurred around the
// mirror direction and around the normal. A white surface returns all of a uniform one.
vec3 reflected_environment(Surface surface, vec3 to_eye, vec3 radiance, vec3 irradiance) {
    // Karis's fit of the split-sum integral.
    vec4 fit = surface.roughness * vec4(-1.0, -0.0275, -0.572, 0.022) + vec4(1.0, 0.0425, 1.04, -0.04);
    float grazing = min(fit.x * fit.x, exp2(-9.28 * abs(dot(surface.normal, to_eye)))) * fit.x + fit.y;
    vec2 scale_bias = vec2(-1.04, 1.04) * grazing + fit.zw;

    // Metal in rgb and dielectric in a, with Fdez-Aguera's term for light that bounces more than once.
    vec4 f0 = vec4(surface.base_color, DIELECTRIC_F0);
    vec4 once = max(f0 * scale_bias.x + scale_bias.y, 0.0);
    vec4 again = (1.0 - scale_bias.x - scale_bias.y) * (f0 + (1.0 - f0) / 21.0);
    vec4 more = once * again / (1.0 - again);
    vec3 metal = once.rgb * radiance + more.rgb * irradiance;
#ifdef LAYERED
    Layers layers = surface.layers;
    vec3 coat = layers.specular * max(layers.reflectance * scale_bias.x + scale_bias.y, 0.0);
    vec3 coat_again = (1.0 - scale_bias.x - scale_bias.y) * mix(layers.reflectance, vec3(1.0), 1.0 / 21.0);
    vec3 coat_more = coat * coat_again / (1.0 - coat_again);
    vec3 diffuse = scattered_color(surface) * (1.0 - largest(coat + coat_more));
    vec3 under = mix(coat * radiance + (coat_more + diffuse) * irradiance, metal, surface.metallic);
    vec3 sheen = sheen_albedo(layers, abs(dot(surface.normal, to_eye)));
    return under * (1.0 - largest(sheen)) + sheen * irradiance;
#else
    vec3 dielectric = once.a * radiance + (more.a + surface.base_color * (1.0 - once.a - more.a)) * irradiance;
    return mix(dielectric, metal, surface.metallic);
#endif
}
