#version 460
layout(local_size_x = 32) in;
layout(binding = 0) writeonly buffer Heights { float heights[]; };
layout(push_constant) uniform Clock { float seconds; };

void main() {
    uint bar = gl_GlobalInvocationID.x;
    heights[bar] = 0.6 + 0.4 * sin(float(bar) * 0.4 - seconds * 3.0);
}
