#pragma once
// Tone curves. Each takes linear Rec. 709 light that is finite and not negative, and gives linear values from 0 to 1.

// NaN and negative values become 0, and infinity the largest half float. It reads bits because compilers may assume away isnan.
vec4 finite_color(vec4 color) {
    uvec4 bits = floatBitsToUint(color);
    return mix(uintBitsToFloat(min(bits, floatBitsToUint(65504.0))), vec4(0.0), greaterThan(bits, uvec4(0x7f800000u)));
}

float peak_of(vec3 color) {
    return max(color.r, max(color.g, color.b));
}

// Khronos PBR Neutral, with the constants of its specification.
vec3 tonemap_pbr_neutral(vec3 light) {
    const float FRESNEL = 0.04, KNEE = 0.8 - FRESNEL, HEADROOM = 1.0 - KNEE, DESATURATION = 0.15;
    float toe = min(min(light.r, light.g), min(light.b, 2.0 * FRESNEL));
    vec3 diffuse = light - toe * (1.0 - toe / (4.0 * FRESNEL));
    // At the knee the shoulder changes nothing, so it needs no branch.
    float peak = max(peak_of(diffuse), KNEE);
    float shown = 1.0 - HEADROOM * HEADROOM / (peak - KNEE + HEADROOM);
    float saturation = 1.0 / (1.0 + DESATURATION * (peak - shown));
    return shown * mix(vec3(1.0), diffuse / peak, saturation);
}

// Reinhard's x / (1 + x) on the brightest channel, which keeps hue and saturation.
vec3 tonemap_reinhard(vec3 light) {
    return light / (1.0 + peak_of(light));
}

// Krzysztof Narkowicz's rational fit to the ACES film curve.
vec3 tonemap_filmic(vec3 light) {
    vec3 squared = light * light;
    return min((2.51 * squared + 0.03 * light) / (2.43 * squared + 0.59 * light + 0.14), 1.0);
}
