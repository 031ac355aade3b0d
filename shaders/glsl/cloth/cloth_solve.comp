#version 460
// A frame of XPBD for one cloth in each workgroup, with one iteration in each small substep.
//
// The constraints are coloured by line: even strips, odd strips, rows, columns. Lines of one colour
// share no particle, so an invocation sweeps one in registers, and no result depends on timing.

#include "cloth_forces.glsl"

const uint INVOCATIONS = 64;
const float MAX_SPEED = 100.0;

layout(local_size_x = INVOCATIONS) in;

Cloth cloth;

// An invocation owns the same particles in every such loop, so two of them need no barrier between.
#define FOR_OWN_PARTICLES(index) \
    for (uint index = gl_LocalInvocationIndex; index < cloth.columns * cloth.rows; index += INVOCATIONS)
#define PARTICLE(index) particles[cloth.target + (index)]

void synchronize() {
    memoryBarrierBuffer();
    barrier();
}

void solve_link(inout vec4 a, inout vec4 b, float rest, float softness) {
    vec3 offset = b.xyz - a.xyz;
    float span = length(offset);
    vec3 pull = offset * ((span - rest) / max(span * (a.w + b.w + softness), 1e-12));
    a.xyz += pull * a.w;
    b.xyz -= pull * b.w;
}

void solve_bend(inout vec4 a, inout vec4 b, inout vec4 c, float softness) {
    vec3 pull = (a.xyz - 2.0 * b.xyz + c.xyz) / max(a.w + 4.0 * b.w + c.w + softness, 1e-6);
    a.xyz -= pull * a.w;
    b.xyz += pull * (2.0 * b.w);
    c.xyz -= pull * c.w;
}

// The diagonals between `row` and the next.
void sweep_strip(uint row) {
    uint top = row * cloth.columns, bottom = top + cloth.columns;
    float rest = length(cloth.spacing);
    vec4 top_left = PARTICLE(top).position, bottom_left = PARTICLE(bottom).position;
    for (uint column = 1; column < cloth.columns; column++, top++, bottom++) {
        vec4 top_right = PARTICLE(top + 1).position, bottom_right = PARTICLE(bottom + 1).position;
        solve_link(top_left, bottom_right, rest, cloth.softness.y);
        solve_link(bottom_left, top_right, rest, cloth.softness.y);
        PARTICLE(top).position = top_left;
        PARTICLE(bottom).position = bottom_left;
        top_left = top_right;
        bottom_left = bottom_right;
    }
    PARTICLE(top).position = top_left;
    PARTICLE(bottom).position = bottom_left;
}

// Stretch and bend along a row or a column.
void sweep_line(uint index, uint stride, uint count, float rest, float bend) {
    vec4 a = PARTICLE(index).position, b = PARTICLE(index + stride).position;
    for (uint done = 2; done < count; done++, index += stride) {
        vec4 c = PARTICLE(index + 2 * stride).position;
        solve_bend(a, b, c, bend);
        solve_link(a, b, rest, cloth.softness.x);
        PARTICLE(index).position = a;
        a = b;
        b = c;
    }
    solve_link(a, b, rest, cloth.softness.x);
    PARTICLE(index).position = a;
    PARTICLE(index + stride).position = b;
}

void solve_constraints() {
    for (uint parity = 0; parity < 2; parity++) {
        for (uint row = 2 * gl_LocalInvocationIndex + parity; row + 1 < cloth.rows; row += 2 * INVOCATIONS) {
            sweep_strip(row);
        }
        synchronize();
    }
    for (uint axis = 0; axis < 2; axis++) {
        bool is_row = axis == 0;
        uvec2 strides = is_row ? uvec2(1, cloth.columns) : uvec2(cloth.columns, 1);
        uvec2 counts = is_row ? uvec2(cloth.columns, cloth.rows) : uvec2(cloth.rows, cloth.columns);
        vec2 link = is_row ? vec2(cloth.spacing.x, cloth.softness.z) : vec2(cloth.spacing.y, cloth.softness.w);
        for (uint line = gl_LocalInvocationIndex; line < counts.y; line += INVOCATIONS) {
            sweep_line(line * strides.y, strides.x, counts.x, link.x, link.y);
        }
        synchronize();
    }
}

// Left, right, above and below; at an edge, the particle itself.
uvec4 neighbors(uint index) {
    uint column = index % cloth.columns, row = index / cloth.columns;
    uvec4 inside = uvec4(column > 0, column + 1 < cloth.columns, row > 0, row + 1 < cloth.rows);
    return uvec4(index - inside.x, index + inside.y, index - inside.z * cloth.columns, index + inside.w * cloth.columns);
}

vec3 normal_between(vec4 left, vec4 right, vec4 above, vec4 below) {
    return unit_or(cross(right.xyz - left.xyz, above.xyz - below.xyz), vec3(0.0, 0.0, 1.0));
}

// Where pins and colliders allow a particle to be.
vec3 confine(vec4 position, vec4 tethers, float progress) {
    vec3 tethered = tether(cloth, position.xyz, tethers, progress);
    return position.w > 0.0 ? collide(cloth, tethered, tethered) : tethered;
}

void load(uint index) {
    vec4 position, tethers;
    vec3 velocity = vec3(0.0);
    if (cloth.is_new != 0u) {
        tethers = new_tethers[cloth.source + index];
        vec2 place = vec2(index % cloth.columns, index / cloth.columns) * cloth.spacing;
        position = vec4(place.x, -place.y, 0.0, tethers.z == 0.0 ? 0.0 : 1.0);
    } else {
        position = last[cloth.source + index].position;
        velocity = last[cloth.source + index].velocity.xyz;
        tethers = last[cloth.source + index].tethers;
    }
    position.xyz = (cloth.carry * vec4(position.xyz, 1.0)).xyz;
    // Colliders and teleported pins jump between frames. Making way for them here gives no velocity.
    if (weather.steps > 0) {
        position.xyz = confine(position, tethers, 0.0);
    }
    PARTICLE(index).position = position;
    PARTICLE(index).velocity.xyz = mat3(cloth.carry) * velocity;
    PARTICLE(index).tethers = tethers;
}

void apply_wind(uint index, float seconds) {
    uvec4 near = neighbors(index);
    vec3 normal = normal_between(
        PARTICLE(near.x).position, PARTICLE(near.y).position, PARTICLE(near.z).position, PARTICLE(near.w).position);
    vec3 wind = wind_at(cloth.origin + PARTICLE(index).position.xyz, seconds);
    PARTICLE(index).velocity.xyz = blow(PARTICLE(index).velocity.xyz, normal, wind, cloth.drag);
}

void predict(uint index, float substep, float progress) {
    vec4 position = PARTICLE(index).position;
    PARTICLE(index).start.xyz = position.xyz;
    if (position.w > 0.0) {
        position.xyz += (PARTICLE(index).velocity.xyz * cloth.keep + weather.gravity * substep) * substep;
    } else {
        uint pin = cloth.first_pin + uint(PARTICLE(index).tethers.x);
        position.xyz = mix(pins[pin].from.xyz, pins[pin].to.xyz, progress);
    }
    PARTICLE(index).position.xyz = position.xyz;
}

void settle(uint index, float substep, float progress) {
    vec4 position = PARTICLE(index).position;
    vec3 start = PARTICLE(index).start.xyz;
    if (position.w > 0.0) {
        position.xyz = collide(cloth, tether(cloth, position.xyz, PARTICLE(index).tethers, progress), start);
    }
    vec3 velocity = (position.xyz - start) / substep;
    PARTICLE(index).position.xyz = position.xyz;
    PARTICLE(index).velocity.xyz = velocity * (MAX_SPEED / max(length(velocity), MAX_SPEED));
}

// The vertex runs on by the leftover time, so motion is smooth at any frame rate.
void place_vertex(uint index) {
    vec4 position = PARTICLE(index).position;
    position.xyz += PARTICLE(index).velocity.xyz * weather.leftover;
    vec3 drawn = cloth.origin + confine(position, PARTICLE(index).tethers, 1.0);
    PARTICLE(index).drawn.xyz = drawn;
    PARTICLE(index).previous.xyz = drawn;
    if (cloth.is_new == 0u) {
        PARTICLE(index).previous.xyz = last[cloth.source + index].drawn.xyz;
    }
}

void main() {
    cloth = cloths[gl_WorkGroupID.x];
    float substep = weather.step_seconds / float(cloth.substeps);
    float frame_seconds = float(weather.steps) * weather.step_seconds + weather.leftover;

    if (weather.warm_up > cloth.warm_up_passes) {
        return;
    }
    if (weather.warm_up == 0) {
        FOR_OWN_PARTICLES(index) load(index);
    }
    for (uint done = 0; done < weather.steps * cloth.substeps; done++) {
        if (done % cloth.substeps == 0) {
            synchronize();
            float seconds = float(weather.first_step + done / cloth.substeps) * weather.step_seconds;
            FOR_OWN_PARTICLES(index) apply_wind(index, seconds);
            synchronize();
        }
        float progress = float(done + 1) * substep / frame_seconds;
        FOR_OWN_PARTICLES(index) predict(index, substep, progress);
        synchronize();
        solve_constraints();
        FOR_OWN_PARTICLES(index) settle(index, substep, progress);
    }
    FOR_OWN_PARTICLES(index) place_vertex(index);
    synchronize();
    FOR_OWN_PARTICLES(index) {
        uvec4 near = neighbors(index);
        PARTICLE(index).normal.xyz = normal_between(
            PARTICLE(near.x).drawn, PARTICLE(near.y).drawn, PARTICLE(near.z).drawn, PARTICLE(near.w).drawn);
    }
}
