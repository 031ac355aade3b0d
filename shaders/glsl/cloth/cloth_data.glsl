#pragma once
// What the solver reads and writes. The structures mirror features/src/cloth/gpu.rs.
// Simulated positions are relative to the cloth's origin: far from it, a substep is less than a float resolves.

struct Particle {
    vec4 position;  // w is 0 if it is pinned, else 1.
    vec4 velocity;
    vec4 start;  // Where the substep began.
    vec4 tethers;  // Two pins, the nearer first, and how far from each it may go. Negative with no pins.
    vec4 drawn;  // These three are the vertex, in world space.
    vec4 normal;
    vec4 previous;
};

struct Cloth {
    mat4 carry;  // From last frame's space to this one's, or for a new cloth from the flat sheet's.
    vec3 origin;
    uint substeps;
    vec2 spacing;
    uint columns;
    uint rows;
    vec4 softness;  // Compliance x particle mass / substep^2: stretch, shear, bend along rows and along columns.
    float keep;  // The share of velocity that damping leaves in a substep.
    float drag;
    float thickness;
    float friction;
    uint source;  // Its first particle in `last`, or for a new cloth in `new_tethers`.
    uint target;
    uint is_new;
    uint first_pin;
    uint first_collider;
    uint end_collider;
    uint warm_up_passes;
};

// A pin moves from where the simulation left it to where its anchor is now.
struct Pin {
    vec4 from;
    vec4 to;
};

// A capsule from a to b, or a plane through a with the normal b.
struct Collider {
    vec3 a;
    float radius;
    vec3 b;
    uint is_plane;
};

layout(binding = 0) readonly buffer Last { Particle last[]; };
layout(binding = 1) coherent buffer Particles { Particle particles[]; };
layout(binding = 2) readonly buffer Cloths { Cloth cloths[]; };
layout(binding = 3) readonly buffer Pins { Pin pins[]; };
layout(binding = 4) readonly buffer Colliders { Collider colliders[]; };
layout(binding = 5) readonly buffer NewTethers { vec4 new_tethers[]; };

layout(push_constant) uniform Weather {
    vec3 gravity;
    float step_seconds;
    vec3 wind;
    float gusts;
    uint first_step;
    uint steps;
    float leftover;  // Seconds of this frame that fill no whole step.
    uint warm_up;  // 0 in the frame's own pass. Those that follow it, for new cloths, count down to 1.
} weather;
