#version 460
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;
layout(push_constant) uniform Rings { float count; };

void main() {
    float lit = step(0.5, fract(length(uv - 0.5) * count));
    result = vec4(vec3(1.0, 0.4, 0.1) * lit, 1.0);
}
