#pragma once

layout(push_constant) uniform Look {
    vec4 color;
    float roughness;
    float alpha_cutoff;
    uint columns;
    uint rows;
    uint is_transparent;
} look;
