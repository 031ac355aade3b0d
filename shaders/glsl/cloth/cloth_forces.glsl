#pragma once
// What acts on one particle by itself: air, tethers and colliders.

#include "cloth_data.glsl"

// The share of the air's pressure that also pulls along the sheet, which is what makes a flag fly.
const float SKIN_FRICTION = 0.06;

vec3 unit_or(vec3 vector, vec3 fallback) {
    float squared = dot(vector, vector);
    return squared > 1e-24 ? vector * inversesqrt(squared) : fallback;
}

// Like a cosine of period 1. Drivers differ widely in their sines.
vec3 wave(vec3 phase) {
    vec3 ramp = abs(fract(phase) * 2.0 - 1.0);
    return ramp * ramp * (6.0 - 4.0 * ramp) - 1.0;
}

// Gusts are waves that cross the world. Each has a whole number of periods in 100 seconds, when the clock wraps.
vec3 wind_at(vec3 world, float seconds) {
    float along = dot(world, unit_or(weather.wind, vec3(0.0)));
    vec3 swell = wave(vec3(0.13, 0.37, 0.83) * seconds - vec3(0.03, 0.11, 0.29) * along);
    vec3 eddy = wave(vec3(0.71, 0.59, 0.97) * seconds - 0.37 * along + 0.23 * world.yzx + 0.17 * world.zxy);
    vec3 gust = weather.wind * dot(swell, vec3(0.5, 0.3, 0.2)) + 0.4 * length(weather.wind) * eddy;
    return weather.wind + weather.gusts * gust;
}

// Quadratic drag, integrated implicitly so that no wind makes a particle overtake the air.
vec3 blow(vec3 velocity, vec3 normal, vec3 wind, float drag) {
    vec3 relative = wind - velocity;
    vec2 rate = drag * length(relative) * weather.step_seconds * vec2(1.0, SKIN_FRICTION);
    vec2 share = rate / (1.0 + rate);
    vec3 across = normal * dot(relative, normal);
    return velocity + across * share.x + (relative - across) * share.y;
}

vec3 within_reach(vec3 position, uint pin, float reach, float progress) {
    vec3 center = mix(pins[pin].from.xyz, pins[pin].to.xyz, progress);
    vec3 offset = position - center;
    float away = length(offset);
    return away > reach ? center + offset * (reach / away) : position;
}

// Carries a pin's pull across the sheet at once, where links would take many iterations. A pinned particle's reach is 0.
vec3 tether(Cloth cloth, vec3 position, vec4 tethers, float progress) {
    if (tethers.z >= 0.0) {
        position = within_reach(position, cloth.first_pin + uint(tethers.y), tethers.w, progress);
        position = within_reach(position, cloth.first_pin + uint(tethers.x), tethers.z, progress);
    }
    return position;
}

// Friction takes back some of the slide from `start`.
vec3 collide(Cloth cloth, vec3 position, vec3 start) {
    for (uint index = cloth.first_collider; index < cloth.end_collider; index++) {
        Collider collider = colliders[index];
        vec3 offset = position - collider.a;
        vec3 normal = collider.b;
        if (collider.is_plane == 0u) {
            vec3 axis = collider.b - collider.a;
            offset -= axis * clamp(dot(offset, axis) / max(dot(axis, axis), 1e-12), 0.0, 1.0);
            // A particle on the very axis leaves it sideways.
            normal = unit_or(offset, unit_or(vec3(axis.y, -axis.x, 0.0), vec3(0.0, 1.0, 0.0)));
        }
        float depth = collider.radius + cloth.thickness - dot(offset, normal);
        if (depth > 0.0) {
            vec3 slide = position - start;
            slide -= normal * dot(slide, normal);
            position += normal * depth - slide * min(cloth.friction * depth / max(length(slide), 1e-12), 1.0);
        }
    }
    return position;
}
