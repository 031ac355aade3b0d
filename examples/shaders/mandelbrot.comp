#version 460
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) writeonly buffer Pixels { uint pixels[]; };
layout(push_constant) uniform Picture { uvec2 size; };

const int STEPS = 48;

void main() {
    uvec2 pixel = gl_GlobalInvocationID.xy;
    if (any(greaterThanEqual(pixel, size))) return;
    vec2 c = (vec2(pixel) + 0.5 - 0.5 * vec2(size)) * 2.4 / float(size.y) - vec2(0.6, 0.0);
    vec2 z = c;
    int steps = 0;
    for (; steps < STEPS && dot(z, z) < 4.0; steps++) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
    }
    float glow = steps == STEPS ? 0.0 : sqrt(float(steps + 1) / STEPS);
    pixels[pixel.y * size.x + pixel.x] = packUnorm4x8(vec4(glow * glow, glow * glow, glow, 1.0));
}
