#pragma once
// What the mesh feature pushes for each draw.

layout(push_constant) uniform MeshDraw {
    vec4 base_color;
    vec3 emissive;
    float alpha_cutoff;
    float metallic;
    float roughness;
    float normal_scale;
    float occlusion_strength;
    uint flags;  // Bits 0 to 10: the slots that have a texture.
    uint frame;
    uint pose;  // These two count in vec4s.
    uint previous_pose;
    uint joints;  // None if the mesh is not skinned.
    uint targets;
    uint vertices;
    uint weights;  // Where the morph weights start in a pose.
} mesh_draw;

const uint MESH_UNLIT = 1u << 16;
const uint MESH_BLENDED = 1u << 17;
